"""Finding the seed for a given tile set."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import generate, solve
from pats_exact.compiling.frames import EXHAUSTED, FOUND
from pats_exact.model.generators import grown
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.model.simulator import check
from pats_exact.model.tiles import TileTable
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job
from pats_exact.search.seed_inference.inference import infer
from pats_exact.search.seed_inference.setup import SeedSearch
from searching import checked_count


@given(naive.grids(cells=9, colours=2), st.integers(0, 99))
def test_a_seed_is_found_exactly_when_there_is_one(grid, seed):
    north, east, colour = np.random.default_rng(seed).integers(2, size=(3, 2, 2))
    tiles = sorted((colour[s, w], north[s, w], east[s, w], s, w) for s, w in np.ndindex(2, 2))
    seeds = (
        np.split(np.array(each), [grid.shape[1]]) for each in np.ndindex(*[2] * sum(grid.shape))
    )
    possible = any((colour.flat[grown(north, east, *each)] == grid).all() for each in seeds)
    search = SeedSearch(Problem(grid), TileTable(np.array(tiles)[:, 0], np.array(tiles)[:, 1:]))
    assert search.run() == (FOUND if possible else EXHAUSTED)
    if possible:
        assert (np.array(tiles)[search.partition(), 0] == grid).all()
        assert naive.constructible(search.partition())


@pytest.mark.parametrize(("flips", "most"), [([], 4), ([(100, 40)], 30)])
def test_a_windows_tiles_reach_the_whole_and_defects_cost_little(flips, most):
    grid, window = generate("sierpinski:128").grid.copy(), Window(0, 0, 16, 16)
    small = solve("sierpinski:16")
    for cell in flips:
        grid[cell] ^= 1
    job = Job.of(Problem(grid))
    list(infer(job, window, check(small.question, small.system), Source("inference"), repairs=4))
    assert checked_count(job) <= most
