"""Lower bounds on many-coloured patterns, beside CaDiCaL and CP-SAT: one core, equal time."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row, Scale, table
from pats_exact import Pattern, generate, solve

_METHODS = {"bnb": "bnb", "CaDiCaL": "sat", "CP-SAT": "cpsat"}


def _patterns() -> Iterator[tuple[str, Pattern]]:
    for spec in (
        "circuit:24x16,seed=1000",
        "circuit:40x20,seed=1001",
        "pascal:64,modulus=7",
        "planted:32,glues=6,colours=12,seed=1000",
        "random:12,colours=16,seed=1000",
    ):
        yield spec, generate(spec)
    squares = [generate("random:6", random_seed=1000 + n).grid + 2 * n for n in range(4)]
    yield "four random 6x6 in different colours", Pattern(np.block([squares[:2], squares[2:]]))


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(2, 10)
    for name, pattern in list(_patterns())[: scale.pick(2, None)]:
        results = {
            heading: solve(pattern, method=method, time_limit=limit, workers=1)
            for heading, method in _METHODS.items()
        }
        bounds = {heading: result.lower_bound for heading, result in results.items()}
        if max(bounds.values()) > min(result.tile_count for result in results.values()):
            raise RuntimeError(f"the solvers disagree on {name}")
        yield {"Pattern": name, "Colours": len(pattern.colours), **bounds}


def summary(rows: list[Row]) -> str:
    return table(rows[0], (row.values() for row in rows))
