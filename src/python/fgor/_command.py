"""Where the binary is, and its command line."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Union

Option = Union[str, float, bool, "os.PathLike[str]", None]


def find_binary() -> str:
    """The binary that came in the same wheel. Without a wheel, it is the one on the path."""
    try:
        installed = metadata.files("fgor") or []
    except metadata.PackageNotFoundError:
        installed = []
    for file in installed:
        if file.name in ("fgor", "fgor.exe") and os.path.isfile(file.locate()):
            return os.fspath(file.locate())
    found = shutil.which("fgor")
    if found is None:
        raise FileNotFoundError("the program fgor is neither installed with this module nor on the path")
    return found


def arguments(methods: str | Sequence[str], options: Mapping[str, Option]) -> list[str]:
    words = [f"--method={method}" for method in ([methods] if isinstance(methods, str) else methods)]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not False and value is not None:
            words.append(f"{flag}={value}")
    return words
