"""The default method, on one core, on patterns that a rule drew."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row, Scale, number, outcome, table
from pats_exact import Pattern, generate, solve

# Each with the number of tiles in the rule that draws it.
_RULES = {
    "pascal:48,modulus=4": 16,
    "pascal:64,modulus=7": 49,
    "pascal:100,modulus=13": 169,
    "pascal:48,modulus=4,colours=2": 16,
    "automaton:64,rule=110,seed=1000": 8,
    "automaton:512,rule=54,seed=1000": 8,
    "multiplication:64,factor=17": 34,
    "multiplication:200,factor=29": 58,
    "planted:32,glues=4,seed=1000": 16,
    "planted:32,glues=4,seed=1001": 16,
    "planted:128,glues=4,seed=1002": 16,
    "planted:1024,glues=3,seed=1000": 9,
}


def patterns(scale: Scale) -> Iterator[tuple[str, Pattern, object]]:
    for spec, tiles in list(_RULES.items())[:: scale.pick(3, 1)]:
        yield spec, generate(spec), tiles
    motif = generate("random:7,seed=1000").grid
    yield "a 7x7 wallpaper, 140x140", Pattern(np.tile(motif, (20, 20))), 49
    for spec in ("sierpinski:64", "automaton:256,rule=30,seed=1000"):
        flawed = np.array(generate(spec).rows, int)
        flawed[20, 37] ^= 1
        yield f"{spec} with a flipped cell", Pattern(flawed), ""


def measure(scale: Scale) -> Iterator[Row]:
    for name, pattern, tiles in patterns(scale):
        result = solve(pattern, time_limit=scale.pick(3, 10), workers=1)
        source = result.stats.tiles_from
        yield {"pattern": name, "rule": tiles, **outcome(result), "tiles_from": source}


def summary(rows: list[Row]) -> str:
    def line(row: Row) -> list[object]:
        figures = row["rule"], row["tiles"], row["lower_bound"], number(row["seconds"])
        return [row["pattern"], *figures, row["tiles_from"]]

    header = ["Pattern", "Its rule", "Tiles", "Lower bound", "Seconds", "Tile set from"]
    return table(header, map(line, rows))
