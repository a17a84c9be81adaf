"""The user's functions, as the messages of the protocol for programs."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Prices = NDArray[np.float64]
# An answer is (cost, usage) or (cost, usage, values), or a dict with the protocol's keys.
Answer = Union[tuple[float, ArrayLike], tuple[float, ArrayLike, ArrayLike], Mapping[str, ArrayLike]]
Agent = Callable[[Prices], Answer]
Feasible = Callable[[Prices], Optional[float]]


def numbers(given: ArrayLike) -> list[float]:
    # SciPy's sparse arrays have this method, and NumPy cannot convert them.
    dense = getattr(given, "toarray", lambda: given)()
    flat: list[float] = np.asarray(dense, dtype=float).ravel().tolist()
    return flat


def spelled(answer: Answer, agent: str) -> dict[str, Any]:
    if isinstance(answer, (tuple, list)) and len(answer) in (2, 3):
        answer = dict(zip(("cost", "usage", "values"), answer))
    if not isinstance(answer, Mapping):
        raise TypeError(f"agent {agent} must return (cost, usage), not {answer!r:.80}")
    given = {key: value for key, value in answer.items() if value is not None}
    return {
        key: np.asarray(value, dtype=float).item() if key in ("cost", "bound") else numbers(value)
        for key, value in given.items()
    }


class Functions:
    def __init__(
        self,
        functions: Agent | Sequence[Agent],
        equal: ArrayLike = (),
        at_most: ArrayLike = (),
        agents: Sequence[str] = (),
        maximize: bool = False,
        title: str = "",
        names: Sequence[str] = (),
        feasible: Feasible | None = None,
    ) -> None:
        self.functions = [functions] if callable(functions) else list(functions)
        self.agents = [str(name) for name in agents] or [str(place + 1) for place in range(len(self.functions))]
        if not self.functions or len(self.agents) != len(self.functions):
            raise ValueError(f"there are {len(self.functions)} functions and {len(self.agents)} agents")
        self.feasible = feasible
        self.first_line = json.dumps(
            {
                "format": 2,
                "split": True,
                "equal": numbers(equal),
                "at_most": numbers(at_most),
                "agents": self.agents,
                "maximize": bool(maximize),
                "title": title,
                "names": [str(name) for name in names],
            }
        )

    def reply(self, request: str) -> str:
        asked = json.loads(request)
        prices = np.array(asked["prices"], dtype=float)
        places = asked.get("agents", range(len(self.functions)))
        # Each function gets a copy, which it may change.
        answers = [spelled(self.functions[place](prices.copy()), self.agents[place]) for place in places]
        cost = self.feasible(prices) if self.feasible is not None and 0 in places else None
        return json.dumps({"answers": answers, "feasible": None if cost is None else float(cost)})
