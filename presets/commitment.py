"""Unit commitment: which power plants run in each hour, and at what output.

    fgor --program "python3 commitment.py"

Each hour's demand is priced. A plant then plans its own day, by a recursion over how long it has been on or off.
Supply must be at least the demand. The rows are `at_most` rows, so both are negated, and a price is what a MWh earns.
"""

import json
import sys
from typing import NamedTuple


class Plant(NamedTuple):
    """An hour at the output P costs fixed + linear·P + quadratic·P²."""

    name: str
    least: float
    most: float
    fixed: float
    linear: float
    quadratic: float
    start_up: float
    # Once it has been switched on or off, it stays so for this many hours.
    stays: int


class Plan(NamedTuple):
    priced_cost: float
    cost: float
    outputs: list[float]


PLANTS = [
    Plant("coal 1", 150, 450, 950, 16.0, 0.0006, 4000, 8),
    Plant("coal 2", 120, 400, 900, 17.5, 0.0008, 3500, 6),
    Plant("gas 1", 40, 180, 500, 19.5, 0.004, 700, 4),
    Plant("gas 2", 30, 150, 450, 21.0, 0.005, 600, 3),
    Plant("oil", 15, 90, 350, 25.0, 0.008, 200, 2),
    Plant("turbine", 10, 60, 300, 29.0, 0.01, 40, 1),
]
DEMAND = [520, 490, 480, 500, 560, 680, 840, 990, 1080, 1120, 1150, 1170]
DEMAND += [1130, 1060, 1010, 1000, 1070, 1200, 1270, 1210, 1050, 870, 700, 580]


def best_day(plant: Plant, prices: list[float]) -> Plan:
    # A state is whether the plant is on, and for how many hours it has been so. It begins off, and free to start.
    plans = {(False, plant.stays): Plan(0.0, 0.0, [])}
    for price in prices:
        output = min(max((price - plant.linear) / (2 * plant.quadratic), plant.least), plant.most)
        running = plant.fixed + plant.linear * output + plant.quadratic * output**2
        later: dict[tuple[bool, int], Plan] = {}
        for (was_on, hours), plan in plans.items():
            states = [(was_on, min(hours + 1, plant.stays))]
            if hours == plant.stays:
                states.append((not was_on, 1))
            for state in states:
                is_on = state[0]
                made = output if is_on else 0.0
                cost = (running if is_on else 0.0) + (plant.start_up if is_on and not was_on else 0.0)
                longer = Plan(plan.priced_cost + cost - price * made, plan.cost + cost, [*plan.outputs, made])
                later[state] = min(later.get(state, longer), longer)
        plans = later
    return min(plans.values())


def main() -> None:
    first_line = {
        "format": 1,
        "title": "Unit commitment",
        "agents": [plant.name for plant in PLANTS],
        "at_most": [-demand for demand in DEMAND],
        "names": [f"hour {hour + 1}" for hour in range(len(DEMAND))],
    }
    print(json.dumps(first_line), flush=True)
    for line in sys.stdin:
        prices = json.loads(line)["prices"]
        days = [best_day(plant, prices) for plant in PLANTS]
        answers = [{"cost": day.cost, "usage": [-made for made in day.outputs], "values": day.outputs} for day in days]
        print(json.dumps({"answers": answers}), flush=True)


main()
