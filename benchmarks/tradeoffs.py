"""What more tiles buy: the simulated yield along a front. It needs rgrow."""

from collections.abc import Iterator

from benchmarks.common import Row, Scale, table
from pats_exact import simulate, tradeoff

_SHARES = 1, 1.25, 1.5, 2  # of the fewest tiles


def measure(scale: Scale) -> Iterator[Row]:
    for spec in ["circuit:20x12,seed=1000", "circuit:24x16,seed=1001", "random:12,seed=1000"]:
        sets = tradeoff(spec, time_limit=scale.pick(5, 20)).tile_sets
        for share in _SHARES:
            most = share * sets[0].result.tile_count
            result, reliability, rivals, _ = [s for s in sets if s.result.tile_count <= most][-1]
            found = simulate(result, runs=scale.pick(30, 200)).yield_
            figures = {"rivals": rivals, "reliability": reliability, "yield": found}
            yield {"pattern": spec, "tiles": result.tile_count, **figures}


def summary(rows: list[Row]) -> str:
    names = "rivals", "reliability", "yield"
    lines = ([row["pattern"], row["tiles"], *(f"{row[n]:.2f}" for n in names)] for row in rows)
    return table(["Pattern", "Tiles", *map(str.capitalize, names)], lines)
