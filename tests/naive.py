"""Slow, plain twins of the product's algorithms. Grids are lists of rows, row 0 south."""

import csv
from itertools import product
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

CORPUS = Path(__file__).parent / "corpus"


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


def constructible(partition):
    """Give every side its own glue, rename glues until neighbours match, compare inputs."""
    parts = set(np.ravel(partition).tolist())
    glue = {key: key for key in product(parts, "NESW")}
    for (y, x), part in np.ndenumerate(partition):
        for inside, place, out, into in ((y, (y - 1, x), "N", "S"), (x, (y, x - 1), "E", "W")):
            if inside:
                old, new = glue[partition[place], out], glue[part, into]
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
