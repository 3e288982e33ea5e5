"""This checkout against another commit: the same patterns in turn, on one worker.

`NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` apply to both, to compile them for another processor.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import HERE, Row, Scale, groups, number, other_commit, python_in, table


def _solve(checkout: Path, spec: str, limit: int) -> Row:
    options = "--method", "bnb", "--workers", 1, "--time-limit", limit, "--json", "--quiet"
    result = json.loads(python_in(checkout, "-m", "pats_exact", "solve", spec, *options))
    bounds = {"lower": result["lower_bound"], "upper": result["tile_count"]}
    return {**bounds, "seconds": result["stats"]["seconds"]}


def measure(scale: Scale) -> Iterator[Row]:
    with other_commit(scale) as other:
        for size, seeds in (("7x7", scale.seeds(3, 11)), ("8x8", scale.seeds(0, 5))):
            for seed in seeds:
                spec = f"random:{size},seed={seed}"
                then, now = (_solve(checkout, spec, 60) for checkout in (other, HERE))
                if max(then["lower"], now["lower"]) > min(then["upper"], now["upper"]):
                    raise RuntimeError(f"the two commits disagree on {spec}")
                yield {
                    "size": size,
                    "seed": seed,
                    **{f"then_{key}": value for key, value in then.items()},
                    **{f"now_{key}": value for key, value in now.items()},
                }


def summary(rows: list[Row]) -> str:
    """A run that was cut off counts with its time limit."""
    lines = []
    for (size,), runs in groups(rows, "size"):
        means = [geometric_mean(run[f"{w}_seconds"] for run in runs) for w in ("then", "now")]
        cut = [sum(run[f"{w}_lower"] < run[f"{w}_upper"] for run in runs) for w in ("then", "now")]
        gain = number(means[0] / means[1])
        lines.append([size, len(runs), *map(number, means), gain, f"{cut[0]} and {cut[1]}"])
    header = ["Size", "Patterns", "Then, s", "Now, s", "Times as fast", "Cut off at 60 s"]
    return table(header, lines)
