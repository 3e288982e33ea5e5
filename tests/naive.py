"""Slow, plain twins of the product's algorithms. Grids are lists of rows, row 0 south."""

import csv
import os
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

CORPUS = Path(__file__).parent / "corpus"
POSIX = os.name == "posix"
posix_only = pytest.mark.skipif(not POSIX, reason="uses signals, devices or a POSIX shell")


def corpus(*groups):
    """(path, tile count) for the patterns of these groups."""
    with open(CORPUS / "expected.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert {row["group"] for row in rows} >= set(groups)
    return [(CORPUS / row["file"], int(row["tiles"])) for row in rows if row["group"] in groups]


@st.composite
def grids(draw, cells=9, colours=3):
    width = draw(st.integers(1, min(cells, 6)))
    height = draw(st.integers(1, min(6, cells // width)))
    flat = st.lists(st.integers(0, colours - 1), min_size=width * height, max_size=width * height)
    return np.array(draw(flat), np.int32).reshape(height, width)


def noise(width, height, seed, colours=2):
    return np.random.RandomState(seed).randint(colours, size=(height, width)).astype(np.int32)


def canonical(partition):
    numbers = {}
    return tuple(numbers.setdefault(part, len(numbers)) for part in np.ravel(partition).tolist())


def refinements(colours):
    """Every partition whose parts have one colour each."""
    partial = [((), ())]
    for colour in np.ravel(colours).tolist():
        partial = [
            ((*cells, part), shades if part < len(shades) else (*shades, colour))
            for cells, shades in partial
            for part in range(len(shades) + 1)
            if part == len(shades) or shades[part] == colour
        ]
    return [np.reshape(cells, np.shape(colours)) for cells, _ in partial]


def constructible(partition, periods=(0, 0)):
    """Give every side its own glue, rename glues until neighbours match, compare inputs."""
    parts = set(np.ravel(partition).tolist())
    glue = {key: key for key in product(parts, "NESW")}
    for (y, x), part in np.ndenumerate(partition):
        for inside, place, out, into in ((y, (y - 1, x), "N", "S"), (x, (y, x - 1), "E", "W")):
            if inside:
                old, new = glue[partition[place], out], glue[part, into]
                glue = {key: new if value == old else value for key, value in glue.items()}
    for arm, period, side in zip((partition[0], partition[:, 0]), periods, "SW", strict=True):
        for first, later in zip(arm, arm[period:] if period else (), strict=False):
            old, new = glue[first, side], glue[later, side]
            glue = {key: new if value == old else value for key, value in glue.items()}
    return len({(glue[part, "S"], glue[part, "W"]) for part in parts}) == len(parts)


def solutions(colours):
    return [canonical(each) for each in refinements(colours) if constructible(each)]


def minimum(colours):
    return min(max(each) + 1 for each in solutions(colours))


def grown(record):
    """The rows, north first, that a parsed result file grows."""
    tiles = {(tile["south"], tile["west"]): tile for tile in record["tiles"]}
    assert len(tiles) == len(record["tiles"]) == record["tile_count"]
    below, rows = list(record["seed"]["south"]), []
    for west in record["seed"]["west"]:
        rows.insert(0, [])
        for x in range(len(below)):
            tile = tiles[below[x], west]
            rows[0].append(tile["colour"])
            below[x], west = tile["north"], tile["east"]
    return rows


def name(value):
    """A short test id."""
    return getattr(value, "stem", str(value))


def closure(colours, placed):
    """The cells that have a tile once the forced merges are made; None on a contradiction."""
    placed = dict(placed)
    while True:
        glue = {key: key for key in product(set(placed.values()), "NESW")}
        for (y, x), tile in placed.items():
            for near, out, into in (((y - 1, x), "N", "S"), ((y, x - 1), "E", "W")):
                if near in placed:
                    old, new = glue[placed[near], out], glue[tile, into]
                    glue = {key: new if value == old else value for key, value in glue.items()}
        tiles = {(glue[tile, "S"], glue[tile, "W"]): tile for tile in placed.values()}
        shades = {(tile, colours[cell]) for cell, tile in placed.items()}
        if not len(tiles) == len(shades) == len(set(placed.values())):
            return None
        inputs = {
            (y, x): (glue[placed[y - 1, x], "N"], glue[placed[y, x - 1], "E"])
            for y, x in np.ndindex(colours.shape)
            if (y, x) not in placed and (y - 1, x) in placed and (y, x - 1) in placed
        }
        forced = {cell: tiles[key] for cell, key in inputs.items() if key in tiles}
        if not forced:
            return placed
        placed |= forced


def refutes(colours, limit, cells):
    """Whether these cells, in pre-order, are a tree proof as docs/certificates.md defines it."""
    cells = list(reversed(cells))

    def closed(placed):
        cell = divmod(cells.pop(), colours.shape[1]) if cells else None
        if cell is None or cell in placed or cell[0] >= len(colours):
            return False
        count = len(set(placed.values()))
        lacking = set(colours.flat) - {colours[each] for each in [*placed, cell]}
        tiles = range(count + (count + 1 + len(lacking) <= limit))
        children = (closure(colours, {**placed, cell: tile}) for tile in tiles)
        return all(closed(child) for child in children if child is not None)

    return closed({}) and not cells
