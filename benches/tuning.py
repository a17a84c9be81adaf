"""`fgor tune` beside Optuna's TPE, on tours, for the same numbers of calls.

    python3 benches/tuning.py FGOR "python3 one-tree.py {}" FOLDER

FOLDER holds TSPLIB files and `family.csv`, whose columns are `name`, `best_bound` and `use` (`seen` or `unseen`).
Both tune `zero+level` on the seen instances. Optuna is told each best bound, and `fgor tune` is not.
"""

import csv
import json
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import optuna

FGOR, PROGRAM, FOLDER = sys.argv[1], sys.argv[2], Path(sys.argv[3])
ROUNDS = 50
BUDGETS = [2_000, 5_000, 10_000]
SEEDS = range(1, 6)
LEAST_GAP = 1e-4

Family = list[dict[str, str]]


def fgor(command: str, family: Family, *options: str) -> dict[str, Any]:
    files = [str(FOLDER / f"{instance['name']}.tsp") for instance in family]
    words = [FGOR, command, "--program", PROGRAM, *files, *options, "--max-iter", str(ROUNDS), "--format", "json"]
    summary: dict[str, Any] = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    return summary


def mean_gaps(family: Family, methods: list[str]) -> list[float]:
    options = [word for method in methods for word in ("-m", method)]
    return [
        statistics.geometric_mean(
            max(LEAST_GAP, 1 - run["bound"] / float(instance["best_bound"]))
            for run, instance in zip(method["runs"], family, strict=True)
        )
        for method in fgor("compare", family, *options)["methods"]
    ]


def by_optuna(seen: Family, seed: int) -> list[str]:
    """Its best setting within each budget."""
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    tried = []
    calls_of_a_trial = len(seen) * (ROUNDS + 1)
    for _ in range(max(BUDGETS) // calls_of_a_trial):
        trial = study.ask()
        method = (
            f"zero+level:gamma={trial.suggest_float('gamma', 0.03, 30, log=True)}x"
            f",patience={trial.suggest_int('patience', 1, 50, log=True)}"
            f",growth={trial.suggest_float('growth', 0.003, 1, log=True)}"
            f",deflect={trial.suggest_float('deflect', 0, 0.95)}"
        )
        [gap] = mean_gaps(seen, [method])
        study.tell(trial, gap)
        tried.append((gap, method))
    return [min(tried[: calls // calls_of_a_trial])[1] for calls in BUDGETS]


def by_fgor(seen: Family, seed: int) -> list[str]:
    options = ["-m", "zero+level", "--search-seed", str(seed), "--calls"]
    return [fgor("tune", seen, *options, str(calls))["tuning"]["method"] for calls in BUDGETS]


def main() -> None:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    with open(FOLDER / "family.csv") as file:
        family = list(csv.DictReader(file))
    seen = [instance for instance in family if instance["use"] == "seen"]
    unseen = [instance for instance in family if instance["use"] == "unseen"]
    for name, tune in [("Optuna", by_optuna), ("fgor", by_fgor)]:
        settings = [tune(seen, seed) for seed in SEEDS]
        for place, calls in enumerate(BUDGETS):
            default, *gaps = mean_gaps(unseen, ["zero+level", *(found[place] for found in settings)])
            ratios = [gap / default for gap in gaps]
            print(f"{name}, {calls} calls: median {statistics.median(ratios):.3f}, worst {max(ratios):.3f}", flush=True)


if __name__ == "__main__":
    main()
