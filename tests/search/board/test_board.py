"""The board kernel, against brute force and against the lattice."""

import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import generate, is_constructible
from pats_exact.compiling.frames import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE, split
from pats_exact.model.partitions import solves
from pats_exact.model.problem import Problem
from pats_exact.search.board.setup import BoardSearch, Sampler, starting_at
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from searching import ENGINES, PLENTY, leaves


@pytest.mark.parametrize("engine", ENGINES)
@given(naive.grids(cells=9), st.integers(1, 9))
def test_pruning_loses_no_solution_within_the_limit(engine, grid, limit):
    expected = sorted(each for each in naive.solutions(grid) if max(each) < limit)
    assert leaves(ENGINES[engine](grid, limit), merges=3) == expected


@pytest.mark.parametrize(
    ("width", "height", "limit"), [(5, 5, 6), (4, 6, 6), (12, 2, 4), (3, 4, 9)]
)
@pytest.mark.parametrize("seed", range(4))
def test_both_kernels_list_the_same_solutions(width, height, limit, seed):
    grid = naive.noise(width, height, seed, colours=2 + (limit > 8))
    assert leaves(BoardSearch(Problem(grid), limit)) == leaves(
        Descent(Lattice(Problem(grid)), limit)
    )


@pytest.mark.parametrize("size", ["9x8", "13x11", "16x16", "70x3", "3x70", "63x4"])
@pytest.mark.parametrize("seed", range(3))
def test_boards_of_several_words_agree_with_the_lattice(size, seed):
    grid = generate(f"planted:{size},glues=2,colours=3,seed={seed}").grid
    for limit in (2, 3, 4):
        board, lattice = (ENGINES[name](grid, limit) for name in ENGINES)
        outcome = board.run(PLENTY, effort=100)[0]
        assert outcome == lattice.run(PLENTY, effort=100)[0] != PAUSED
        assert outcome == EXHAUSTED or is_constructible(board.partition()[::-1])
    assert outcome == FOUND


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(3))
def test_split_and_replayed_frames_cover_the_tree_once(engine, seed):
    grid, start = naive.noise(4, 4, seed), ENGINES[engine]
    pieces, found = [WHOLE_TREE], []
    while pieces:
        search = start(grid, 5, pieces.pop())
        outcome, _ = search.run(25)
        if outcome == FOUND:
            found.append(naive.canonical(search.partition()))
        if outcome != EXHAUSTED:
            pieces += split(search.frames()) or [search.frames()]
    assert sorted(found) == leaves(start(grid, 5))
    assert found


@pytest.mark.parametrize(("side", "limit"), [(6, 7), (9, 7)])
def test_a_sample_sizes_up_the_tree(side, limit):
    grid, outcome, merges = naive.noise(side, side, 3), PAUSED, 0
    search = BoardSearch(Problem(grid), limit)
    while outcome != EXHAUSTED:
        outcome, more = search.run(PLENTY)
        merges += more
    assert merges / 2 < Sampler(Problem(grid), limit).estimate(300)[0] < merges * 2
    size, spent = Sampler(Problem(grid), limit).estimate(300, most=1000)
    assert (size, spent <= 1000) == (math.inf, True)


@pytest.mark.parametrize("start", range(0, 20, 3))
def test_every_start_gives_the_same_solutions(start):
    grid = naive.noise(5, 4, 1)
    found = leaves(BoardSearch(Problem(grid), 6, starting_at(Problem(grid), 6, start)))
    assert found == leaves(Descent(Lattice(Problem(grid)), 6))
    assert found


@pytest.mark.parametrize(("side", "colours"), [(5, 17), (6, 22), (7, 40), (8, 64)])
@pytest.mark.parametrize("compact", [False, True])
def test_wide_sets_list_the_same_solutions_as_the_lattice(side, colours, compact):
    problem = Problem(naive.noise(side, side, 1, colours))
    for limit in itertools.count(problem.colour_count):
        found = leaves(BoardSearch(problem, limit, compact=compact))
        assert found == leaves(Descent(Lattice(problem), limit))
        if found:
            break
    assert limit > 15


@pytest.mark.parametrize("periods", [(0, 0), (1, 1), (20, 3)])
def test_a_board_of_a_thousand_cells_agrees_with_the_lattice(periods):
    problem = Problem(generate("pascal:32x31").grid, periods)
    assert leaves(BoardSearch(problem, 5)) == leaves(Descent(Lattice(problem), 5)) == []
    search = BoardSearch(problem, 9)
    assert search.run(PLENTY, effort=1000)[0] == FOUND
    assert solves(search.partition(), problem)
