"""The simulator."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import CheckError, Pattern, Result, Tile, TileSystem, solve
from pats_exact.model.question import Question
from pats_exact.model.simulator import EMPTY, check, grow, model_of
from pats_exact.storage.result_file import result_json

PATTERN = Pattern(["01", "11"])
TILES = [Tile("1", 0, 0, 0, 0), Tile("0", 0, 0, 0, 1)]


@pytest.mark.parametrize("self_assembling", [False, True])
def test_the_tile_on_each_cell(self_assembling):
    system = TileSystem(TILES, [0, 0], [0, 1])
    assert check(Question.of(PATTERN), system, self_assembling).tolist() == [[0, 0], [1, 0]]


@pytest.mark.parametrize(
    ("tiles", "west", "fault"),
    [
        (TILES, [0, 7], r"stops at cell x=0, y=1 .* south 0 and west 7"),
        (TILES, [1, 0], r"cell x=0, y=0 .* gets tile 1, coloured '0'"),
        (TILES, [0], "the seed is 2x1"),
        ([*TILES, Tile("1", 5, 5, 0, 1)], [0, 1], "tiles 1 and 2 have the same south and west"),
        ([*TILES, Tile("1", 5, 5, 5, 5)], [0, 1], "tile 2 is never used"),
        ([], [0, 1], "stops at cell x=0, y=0"),
    ],
)
def test_the_first_fault_is_named(tiles, west, fault):
    with pytest.raises(CheckError, match=fault):
        check(Question.of(PATTERN), TileSystem(tiles, [0, 0], west))


def test_growth_has_no_direction():
    model = model_of(TileSystem([Tile("a", 0, 0, 0, 0)], [0] * 3, [0] * 3))
    # Two tiles that touch at a corner fill the site to their south-west, and no more.
    assembly = grow(replace(model, seed=np.array([[0, 1, 2, 0], [0, 2, 1, 0]]))).reshape(3, 3)
    assert np.argwhere(assembly != EMPTY).tolist() == [[1, 1], [1, 2], [2, 1], [2, 2]]


def test_rivals_for_a_site_are_reported():
    model = model_of(TileSystem([Tile("a", 0, 0, 0, 0), Tile("b", 1, 1, 0, 0)], [0], [0]))
    with pytest.raises(CheckError, match="two tile types can attach at cell x=0, y=0"):
        grow(model)


@given(naive.grids(cells=16), st.data())
def test_a_changed_glue_is_judged_as_by_plain_growth(grid, data):
    result = solve(grid, workers=1)
    tiles = list(result.tiles)
    index = data.draw(st.integers(0, len(tiles) - 1))
    side = data.draw(st.sampled_from(["north", "east"]))
    tiles[index] = tiles[index]._replace(**{side: data.draw(st.integers(0, 3))})
    system = TileSystem(tiles, result.system.seed_south, result.system.seed_west)
    try:
        rows = naive.grown(json.loads("".join(result_json(Result(result.question, system, 1)))))
    except KeyError:
        rows = None
    try:
        check(result.question, system)
        fault = ""
    except CheckError as error:
        fault = str(error)
    assert (rows == result.pattern.rows) == (not fault or "never used" in fault)
