"""Tile counts on patterns without a hidden rule, beside the paper's search and CP-SAT."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row, Scale, table
from pats_exact import Pattern, generate, solve


def patterns() -> Iterator[tuple[str, Pattern]]:
    for spec in ("circuit:24x16,seed=1000", "circuit:40x20,seed=1001", "random:300x5,seed=1000"):
        yield spec, generate(spec)
    y, x = np.indices((36, 36))
    squares, cross = np.maximum(abs(x - 15), abs(y - 20)) % 5 == 0, abs(x - 9) == abs(y - 12)
    yield "a drawing of squares and a cross, 36x36", Pattern(squares ^ cross)
    particles = 1 + generate("random:6,colours=3,seed=1000").grid
    yield "an array of 36 particles, 24x24", Pattern(np.kron(particles, np.pad([[1]], (1, 2))))


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(2, 10)
    runs = {
        f"auto, {limit / 10:g} s": ("auto", limit / 10),
        f"auto, {limit} s": ("auto", limit),
        f"paper, {limit} s": ("paper", limit),
        f"CP-SAT, {limit} s": ("cpsat", limit),
    }
    for name, pattern in list(patterns())[: scale.pick(2, None)]:
        results = {
            heading: solve(pattern, method=method, time_limit=seconds, workers=1)
            for heading, (method, seconds) in runs.items()
        }
        counts = {heading: result.tile_count for heading, result in results.items()}
        yield {"Pattern": name, "Bound": max(r.lower_bound for r in results.values()), **counts}


def summary(rows: list[Row]) -> str:
    return table(rows[0], (row.values() for row in rows))
