"""Dual decomposition with your own Python functions as the agents.

An agent is a function from a NumPy array of prices to ``(cost, usage)``. It minimises ``cost + prices @ usage``.

    fgor.explore(one_tree, equal=[2] * cities)        # the dashboard, in this terminal
    result = fgor.run(items, at_most=hours)           # the JSON summary, as a dict
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from ._command import Option
from ._messages import Agent, Feasible, Functions
from ._session import Error, serve

__all__ = ["Agent", "Error", "compare", "explore", "run", "tune"]

Instance = TypeVar("Instance")


def explore(
    functions: Agent | Sequence[Agent],
    /,
    *,
    equal: ArrayLike = (),
    at_most: ArrayLike = (),
    agents: Sequence[str] = (),
    maximize: bool = False,
    title: str = "",
    names: Sequence[str] = (),
    methods: str | Sequence[str] = (),
    feasible: Feasible | None = None,
    **options: Option,
) -> None:
    """Opens the dashboard in this terminal, and returns when you quit. The keywords are those of `run`."""
    program = Functions(functions, equal, at_most, agents, maximize, title, names, feasible)
    serve([program], None, methods, options)


def run(
    functions: Agent | Sequence[Agent],
    /,
    *,
    equal: ArrayLike = (),
    at_most: ArrayLike = (),
    agents: Sequence[str] = (),
    maximize: bool = False,
    title: str = "",
    names: Sequence[str] = (),
    methods: str | Sequence[str] = (),
    feasible: Feasible | None = None,
    **options: Option,
) -> dict[str, Any]:
    """Runs the methods to their end, and returns what ``fgor run --format json`` prints.

    The agents' usages must add up to exactly ``equal``, and then to at most ``at_most``. ``feasible`` is a function of
    the prices that returns the cost of a whole solution, or None. Any other keyword is an option of the command, with
    ``_`` for ``-``, such as ``max_iter=500``. An exception in one of your functions is raised again here.
    Then, and on Ctrl-C, the files are still written, and the exception's ``summary`` has the rounds so far.
    """
    program = Functions(functions, equal, at_most, agents, maximize, title, names, feasible)
    summary: dict[str, Any] = json.loads(serve([program], "run", methods, options))
    return summary


def on_a_family(
    command: str, described: Iterable[Mapping[str, Any]], methods: str | Sequence[str], options: Mapping[str, Option]
) -> dict[str, Any]:
    family = [Functions(**arguments) for arguments in described]
    if not family:
        raise ValueError("there are no instances")
    summary: dict[str, Any] = json.loads(serve(family, command, methods, options))
    return summary


def tune(
    make: Callable[[Instance], Mapping[str, Any]],
    instances: Iterable[Instance],
    /,
    *,
    methods: str | Sequence[str] = (),
    **options: Option,
) -> dict[str, Any]:
    """Searches for a setting that holds on the next instance, and returns what ``fgor tune --format json`` prints.

    ``make`` turns an instance into the arguments of `run` that state it, as a dict with the agents under
    ``functions``. The setting is ``result["tuning"]["method"]``.
    """
    return on_a_family("tune", map(make, instances), methods, options)


def compare(
    make: Callable[[Instance], Mapping[str, Any]],
    instances: Iterable[Instance],
    /,
    *,
    methods: str | Sequence[str] = (),
    **options: Option,
) -> dict[str, Any]:
    """Runs each method on each instance, and returns what ``fgor compare --format json`` prints.

    ``make`` is as in `tune`. In the result, the instances are named by their places, from 0.
    """
    return on_a_family("compare", map(make, instances), methods, options)
