"""The default method on patterns beyond proof: noise, drawn shapes and hidden rules."""

import math
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from benchmarks.common import Row, Scale, number, outcome, table
from pats_exact import Pattern, generate, solve


def _patterns(scale: Scale) -> Iterator[tuple[str, Pattern]]:
    seeds = scale.seeds(1, 3)
    specs = [f"random:32,seed={seed}" for seed in seeds[:2]]
    specs += [f"planted:32,glues={glues},seed={seed}" for glues in (3, 4) for seed in seeds]
    yield from ((spec, generate(spec)) for spec in specs)

    y, x = np.indices((32, 32))
    yield "rings, 32x32", Pattern(np.hypot(x - 15.5, y - 15.5) // 4 % 2)
    pascal = [[math.comb(a + b, a) % 5 for a in range(32)] for b in reversed(range(32))]
    yield "Pascal mod 5, 32x32", Pattern(pascal)
    letters = Image.new("1", (56, 22))
    ImageDraw.Draw(letters).text((28, 11), "DNA", 1, ImageFont.load_default(24), anchor="mm")
    yield "the letters DNA, 56x22", Pattern(np.array(letters))


def measure(scale: Scale) -> Iterator[Row]:
    for name, pattern in _patterns(scale):
        result = solve(pattern, time_limit=scale.pick(3, 20))
        yield {"pattern": name, **outcome(result), "tiles_from": result.stats.tiles_from}


def summary(rows: list[Row]) -> str:
    return table(
        ["Pattern", "Tiles", "Lower bound", "Seconds", "Tile set from"],
        (
            [r["pattern"], r["tiles"], r["lower_bound"], number(r["seconds"]), r["tiles_from"]]
            for r in rows
        ),
    )
