"""Where the binary is, and its command line."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

Option = Union[str, float, bool, "os.PathLike[str]", ArrayLike, None]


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


def spelled(value: Option) -> str:
    """A whole number that is written as a float, such as 1e3, is passed on as a whole number."""
    is_whole = isinstance(value, (float, np.floating)) and float(value).is_integer() and abs(float(value)) < 2**53
    return str(int(float(str(value)))) if is_whole else str(value)


def arguments(methods: str | Sequence[str], options: Mapping[str, Option], scratch: Path) -> list[str]:
    """A list of prices may be too long for a command line, so it goes through a file in `scratch`."""
    words = [f"--method={method}" for method in ([methods] if isinstance(methods, str) else methods)]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is False or value is None:
            continue
        elif name == "prices" and not isinstance(value, (str, os.PathLike)):
            path = scratch / "prices.csv"
            path.write_text(",".join(map(repr, np.asarray(value, dtype=float).ravel().tolist())))
            words.append(f"{flag}={path}")
        elif isinstance(value, (list, tuple)):
            words += [f"{flag}={spelled(each)}" for each in value]
        else:
            words.append(f"{flag}={spelled(value)}")
    return words
