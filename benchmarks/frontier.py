"""Random two-colour 8x8, the largest size within reach of a proof, on every core."""

from collections.abc import Iterator

from benchmarks.common import Row, Scale, number, outcome, table
from pats_exact import solve


def measure(scale: Scale) -> Iterator[Row]:
    for seed in scale.seeds(1, 10):
        result = solve(f"random:8x8,seed={seed}", time_limit=scale.pick(15, 30))
        yield {"seed": seed, **outcome(result)}


def summary(rows: list[Row]) -> str:
    def line(row: Row) -> list[object]:
        minimum = row["tiles"] if row["finished"] else f"{row['lower_bound']} or more (cut off)"
        return [row["seed"], minimum, number(row["merges"]), number(row["seconds"])]

    return table(["Seed", "Minimum", "Merges", "Seconds"], map(line, rows))
