"""Seconds to the fewest tiles for several examples, beside CaDiCaL and CP-SAT, on one core.

The oracles add the examples in doubling batches. `tasks/` has the tasks and their minima.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import Row, Scale, groups, number, outcome, shown, table
from pats_exact import solve

_TASKS = Path(__file__).parent / "tasks"
_METHODS = ("bnb", "sat", "cpsat")
_SLOW = 0.4  # seconds for CaDiCaL, from which a task counts toward the mean


def measure(scale: Scale) -> Iterator[Row]:
    with open(_TASKS / "expected.tsv") as file:
        tasks = list(csv.DictReader(file, delimiter="\t"))
    for task in tasks[:: scale.pick(7, 1)]:
        for method in _METHODS:
            result = solve(
                _TASKS / task["file"],
                examples=True,
                drawn_seed="--drawn-seed" in task["flags"],
                dont_care="?" if "--dont-care" in task["flags"] else None,
                method=method,
                workers=1,
                time_limit=30,
            )
            if not result.lower_bound <= int(task["tiles"]) <= result.tile_count:
                raise RuntimeError(f"{method} contradicts the minimum of {task['file']}")
            known = {"task": Path(task["file"]).stem, "examples": len(result.examples)}
            yield {**known, "minimum": task["tiles"], "method": method, **outcome(result)}


def summary(rows: list[Row]) -> str:
    tasks = list(groups(rows, "task", "examples", "minimum"))
    lines = [[*task, *(shown([run], "seconds") for run in runs)] for task, runs in tasks]
    ratios = [
        sat["seconds"] / bnb["seconds"] for _, (bnb, sat, _) in tasks if sat["seconds"] > _SLOW
    ]
    mean = number(geometric_mean(ratios or [1]))
    return table(["Task", "Examples", "Tiles", "`bnb`, s", "CaDiCaL, s", "CP-SAT, s"], lines) + (
        f"\nOn the {len(ratios)} tasks that take CaDiCaL over {_SLOW} s, `bnb` is {mean}"
        " times as fast.\n"
    )
