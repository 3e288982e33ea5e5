"""The simulated yield of the most and the least reliable minimal set. It needs rgrow."""

from collections.abc import Iterator
from statistics import mean

from benchmarks.common import Row, Scale, table
from pats_exact import enumerate_sets, simulate

_FIGURES = "first_reliability", "last_reliability", "first_yield", "last_yield"


def measure(scale: Scale) -> Iterator[Row]:
    for seed in scale.seeds(2, 10):
        found = enumerate_sets(f"random:6,seed={seed}")
        ends = found.tile_sets[0], found.tile_sets[-1]
        yields = (simulate(each.result, runs=scale.pick(100, 2000)).yield_ for each in ends)
        figures = dict(zip(_FIGURES, (*(each.reliability for each in ends), *yields), strict=True))
        yield {"seed": seed, "tiles": found.tile_count, "sets": len(found.tile_sets), **figures}


def summary(rows: list[Row]) -> str:
    means = {name: mean(row[name] for row in rows) for name in _FIGURES}
    lines = (
        [row["seed"], row["tiles"], row["sets"], *(f"{row[name]:.3f}" for name in _FIGURES)]
        for row in (*rows, {"seed": "mean", "tiles": "", "sets": "", **means})
    )
    header = ["Reliability, first", "Last", "Yield, first", "Last"]
    return table(["Seed", "Tiles", "Minimal sets", *header], lines)
