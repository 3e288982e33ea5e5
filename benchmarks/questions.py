"""Seconds to a minimum with don't-care cells or a repeating seed, beside CaDiCaL, on one core."""

from collections.abc import Iterator
from typing import Any

from benchmarks.common import Row, Scale, groups, outcome, shown, table
from pats_exact import solve

_QUESTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "7x7, a third of the cells don't-care": ("random:7,colours=3", {"dont_care": "2"}),
    "5x5, uniform seed": ("random:5", {"seed_period": 1}),
    "6x6, seed period 2x3": ("random:6", {"seed_period": (2, 3)}),
    "7x7, uniform seed": ("random:7", {"seed_period": 1}),
}


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(2, 10)
    for name, (spec, question) in _QUESTIONS.items():
        for seed in scale.seeds(1, 3):
            results = {
                method: solve(
                    f"{spec},seed={seed}", method=method, time_limit=limit, workers=1, **question
                )
                for method in ("bnb", "sat")
            }
            if max(r.lower_bound for r in results.values()) > min(
                r.tile_count for r in results.values()
            ):
                raise RuntimeError(f"the solvers disagree on {name}, seed {seed}")
            for method, result in results.items():
                yield {"question": name, "seed": seed, "method": method, **outcome(result)}


def summary(rows: list[Row]) -> str:
    lines = []
    for (name,), runs in groups(rows, "question"):
        ours, theirs = (each for _, each in groups(runs, "method"))
        lines.append(
            [name, shown(ours, "lower_bound"), shown(ours, "seconds"), shown(theirs, "seconds")]
        )
    return table(["Question", "Tiles", "bnb, s", "CaDiCaL, s"], lines)
