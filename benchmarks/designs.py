"""Cold starts against starts from a design, on one core.

A design is a table of the random rule that draws its pattern, with or without its colours. A padded
one has each tile four times, for even and odd columns and rows, as a cautious designer might.
"""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.common import Row, Scale, table
from pats_exact import Pattern, solve

_SIDE = 48
_CASES = (  # glues on each axis, padded, coloured
    (4, True, True),
    (5, True, True),
    (7, False, True),
    (5, False, False),
    (6, False, False),
    (3, True, False),
    (4, True, False),
)


def _case(glues: int, padded: bool, coloured: bool, seed: int) -> tuple[Pattern, list[str]]:
    """A two-colour pattern that a random rule grows, and the lines of that rule's table."""
    random, size = np.random.default_rng(seed), glues * glues
    north, east = (random.permutation(size).reshape(glues, glues) % glues for _ in "ne")
    colours = random.permutation(size).reshape(glues, glues) % 2
    below, rows = random.integers(glues, size=_SIDE), list[list[int]]()
    for west in random.integers(glues, size=_SIDE):
        rows.insert(0, [])
        for x, south in enumerate(below):
            rows[0].append(colours[south, west])
            below[x], west = north[south, west], east[south, west]
    lines = [
        f"{north[s, w]}/{y ^ padded},{east[s, w]}/{x ^ padded},{s}/{y},{w}/{x},"
        + (str(colours[s, w]) if coloured else "")
        for s, w, x, y in product(range(glues), range(glues), *[range(1 + padded)] * 2)
    ]
    return Pattern(rows), lines


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(5, 10)
    for glues, padded, coloured in _CASES[: scale.pick(1, None)]:
        pattern, lines = _case(glues, padded, coloured, scale.seeds(1, 1)[0])
        with tempfile.TemporaryDirectory() as folder:
            design = Path(folder, "d.csv")
            design.write_text("\n".join(["n,e,s,w,colour", *lines]))
            run = partial(solve, pattern, workers=1, time_limit=limit, notify=lambda remark: None)
            cold, warm = run(), run(warm_start=design)
        yield {
            "rule": f"{glues**2} tiles" + (", padded" if padded else ""),
            "design": f"{len(lines)} tiles, {'with' if coloured else 'without'} colours",
            "cold": cold.tile_count,
            "warm": warm.tile_count,
            "fitted": "yes" if warm.origin else "not in time",
        }


def summary(rows: list[Row]) -> str:
    header = ["Rule", "Design", "Cold", "Warm", "Fitted"]
    return table(header, (row.values() for row in rows))
