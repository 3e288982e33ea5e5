"""Merges and seconds to a proof, with and without each warm start."""

from collections.abc import Iterator

from benchmarks.common import Row, Scale, groups, outcome, shown, table
from pats_exact import solve


def measure(scale: Scale) -> Iterator[Row]:
    for method, size in (("bnb", "6x6"), ("paper", "4x5")):
        for seed in scale.seeds(1, 7):
            spec = f"random:{size},seed={seed}"
            starts = {"none": None, "beam": "beam", "sat": "sat", "cpsat": "cpsat"}
            for name, start in (*starts.items(), ("a minimal result", solve(spec))):
                result = solve(spec, method=method, warm_start=start, workers=1, time_limit=20)
                yield {
                    "method": method,
                    "size": size,
                    "start": name,
                    "seed": seed,
                    **outcome(result),
                }


def summary(rows: list[Row]) -> str:
    return table(
        ["Method", "Size", "Warm start", "Median merges", "Median seconds"],
        (
            [*label, shown(runs, "merges"), shown(runs, "seconds")]
            for label, runs in groups(rows, "method", "size", "start")
        ),
    )
