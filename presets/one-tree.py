"""Held and Karp's bound on the shortest tour of some cities.

    fgor --program "python3 one-tree.py"             60 random cities
    fgor --program "python3 one-tree.py FILE.tsp"    a TSPLIB file of points in the plane

A 1-tree is a spanning tree on all cities but the first, with two edges to that one. Every tour is a 1-tree in
which each city has two edges. So we price that rule, and the one agent finds the cheapest 1-tree at those prices.
"""

import json
import math
import random
import sys
from pathlib import Path

Edge = tuple[int, int]


def read_cities() -> list[list[float]]:
    if len(sys.argv) < 2:
        draw = random.Random(1)
        return [[1000 * draw.random(), 1000 * draw.random()] for _ in range(60)]
    lines = Path(sys.argv[1]).read_text().split("NODE_COORD_SECTION")[1].splitlines()
    return [[float(word) for word in line.split()[1:]] for line in lines if len(line.split()) == 3]


CITIES = read_cities()
COUNT = len(CITIES)
DISTANCE = [[int(math.dist(one, other) + 0.5) for other in CITIES] for one in CITIES]


def cheapest_one_tree(prices: list[float]) -> list[Edge]:
    """Prim's algorithm, where an edge costs its length plus the prices of its two cities."""

    def priced(edge: Edge) -> float:
        return DISTANCE[edge[0]][edge[1]] + prices[edge[0]] + prices[edge[1]]

    edges = sorted(((0, city) for city in range(1, COUNT)), key=priced)[:2]
    # For each city outside the tree, this holds the cost of its cheapest edge into the tree, and that edge's other end.
    outside = {city: (priced((1, city)), 1) for city in range(2, COUNT)}
    while outside:
        joined = min(outside, key=outside.__getitem__)
        edges.append((outside.pop(joined)[1], joined))
        for city, (cost, _) in outside.items():
            if priced((joined, city)) < cost:
                outside[city] = (priced((joined, city)), joined)
    return edges


def length_of_a_good_tour() -> int:
    """Reverses stretches of a tour for as long as that shortens it."""
    order = list(range(COUNT))
    has_gained = True
    while has_gained:
        has_gained = False
        for start in range(1, COUNT - 1):
            for end in range(start + 1, COUNT):
                before, first, last, after = order[start - 1], order[start], order[end], order[(end + 1) % COUNT]
                if DISTANCE[before][last] + DISTANCE[first][after] < DISTANCE[before][first] + DISTANCE[last][after]:
                    order[start : end + 1] = reversed(order[start : end + 1])
                    has_gained = True
    return sum(DISTANCE[order[place - 1]][order[place]] for place in range(COUNT))


def main() -> None:
    names = [f"city {city + 1}" for city in range(COUNT)]
    print(json.dumps({"format": 1, "title": "A tour's 1-tree", "equal": [2] * COUNT, "names": names}), flush=True)
    tour = length_of_a_good_tour()
    for line in sys.stdin:
        edges = cheapest_one_tree(json.loads(line)["prices"])
        ends = [city for edge in edges for city in edge]
        # A row that is named twice is used twice.
        answer = {"cost": sum(DISTANCE[one][other] for one, other in edges), "rows": ends, "usage": [1] * len(ends)}
        print(json.dumps({"answers": [answer], "feasible": tour}), flush=True)


main()
