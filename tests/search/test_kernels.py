"""The paper's claims, and each kernel, against naive twins."""

import math
import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import generate, is_constructible, most_general_assignment
from pats_exact.model.rules import grown
from pats_exact.search.engines.beam import Beam
from pats_exact.search.engines.board import BoardSearch, Sampler, starting_at
from pats_exact.search.engines.descent import Descent
from pats_exact.search.engines.lattice import Lattice, columns, diagonals
from pats_exact.search.engines.seeds import SeedSearch
from pats_exact.search.engines.tables import TableBeam, Tariff
from pats_exact.search.kernels import belief_kernel
from pats_exact.search.kernels.batches import RUNS
from pats_exact.search.kernels.frames import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE, split

PLENTY = 10**12
ENGINES = {
    "board": BoardSearch,
    "lattice": lambda grid, limit, frames=WHOLE_TREE: Descent(Lattice(grid), limit, frames),
}


def leaves(search, merges=PLENTY):
    found, outcome = [], PAUSED
    while outcome != EXHAUSTED:
        outcome, _ = search.run(merges)
        if outcome == FOUND:
            found.append(naive.canonical(search.partition()))
    return sorted(found)


@given(naive.grids(cells=6, colours=1))
def test_constructibility_agrees_with_brute_force(grid):
    for partition in naive.refinements(grid):
        assert is_constructible(partition[::-1]) == naive.constructible(partition)


def test_most_general_assignment_equates_only_what_touches():
    system = most_general_assignment(["ab"], [["red", "red"]])
    a, b = system.tiles
    assert a.colour == b.colour == "red"
    assert a.east == b.west
    assert len({a.west, a.east, b.east}) == 3
    assert len({a.south, a.north, b.south, b.north}) == 4


@given(naive.grids(cells=8), st.integers(0, 99))
def test_the_unbounded_tree_has_each_constructible_refinement_once(grid, shuffle):
    search = Descent(Lattice(grid, seed=shuffle), limit=grid.size, shuffle=shuffle)
    assert leaves(search) == sorted(naive.solutions(grid))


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
    assert leaves(BoardSearch(grid, limit)) == leaves(Descent(Lattice(grid), limit))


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


@given(naive.grids(cells=36), st.integers(1, 99))
def test_undo_restores_the_state(grid, shuffle):
    lattice = Lattice(grid)
    arrays = [lattice.state.parts, lattice.state.glues, lattice.state.ports, lattice.state.cliques]
    tallies = ["parts", "clique", "bound", "unions", "trail"]
    before = [array.copy() for array in arrays], lattice.counts[tallies].item()
    search = Descent(lattice, grid.size, shuffle=shuffle)
    for _ in range(5):
        search.run(100)
    search.restart()
    search.run(0)
    assert all(map(np.array_equal, arrays, before[0]))
    assert lattice.counts[tallies].item() == before[1]


@given(naive.grids(cells=36), st.data())
def test_any_merges_leave_a_constructible_refinement(grid, data):
    lattice = Lattice(grid)
    cells = st.lists(st.integers(0, grid.size - 1), min_size=20, max_size=20)
    lattice.join(np.array(data.draw(cells)), np.array(data.draw(cells)))
    partition = lattice.partition()
    assert naive.constructible(partition)
    assert np.array_equal(grid.ravel()[partition], grid)
    assert len(np.unique(partition)) == lattice.count


@given(naive.grids(cells=8))
def test_a_beam_that_keeps_everything_is_exact(grid):
    lattice = Lattice(grid, diagonals)
    beam = Beam(lattice, 5000, grid.size)
    while beam.remaining:
        beam.run(PLENTY)
    assert lattice.count == naive.minimum(grid)


@pytest.mark.parametrize(("up", "across"), [(2, 2), (2, 3)])
def test_belief_propagation_is_exact_on_a_row(up, across):
    random, row = np.random.default_rng(0), np.array([[0, 1, 1]], np.int32)
    rule = random.random((2, up * across, up + across, RUNS), np.float32)
    ahead, back = np.ones((2, 2, 4, up + across, RUNS), np.float32)
    usage, fit = np.zeros_like(rule), np.zeros((1, 3, RUNS), np.float32)
    scratch = np.zeros((3, up * across, RUNS), np.float32)
    belief_kernel.propagate(row, up, rule, ahead, back, usage, fit, scratch)

    expected = np.zeros(rule.shape)
    for glues in np.ndindex(*[up] * 6, *[across] * 4):
        south, north, beside = glues[:3], glues[3:6], glues[6:]
        entries = [
            (row[0, x], across * south[x] + beside[x], side)
            for x in range(3)
            for side in (north[x], up + beside[x + 1])
        ]
        weight = np.prod([rule[each] for each in entries], axis=0)
        for entry in entries:
            expected[entry] += weight
    expected *= 6 / expected.sum(axis=(0, 1, 2))
    assert np.allclose(usage * rule, expected, atol=1e-4)


@given(naive.grids(cells=6), st.sampled_from([diagonals, columns]))
def test_a_table_beam_that_keeps_everything_is_exact(grid, sweep):
    beam = TableBeam(grid, sweep, 30_000, grid.size, Tariff(most=(6, 6)))
    while beam.run():
        pass
    assert naive.canonical(beam.partition()) in naive.solutions(grid)
    assert beam.partition().max() + 1 == naive.minimum(grid)


@given(naive.grids(cells=9, colours=2), st.integers(0, 99))
def test_a_seed_is_found_exactly_when_there_is_one(grid, seed):
    north, east, colour = np.random.default_rng(seed).integers(2, size=(3, 2, 2))
    tiles = sorted((colour[s, w], north[s, w], east[s, w], s, w) for s, w in np.ndindex(2, 2))
    seeds = (
        np.split(np.array(each), [grid.shape[1]]) for each in np.ndindex(*[2] * sum(grid.shape))
    )
    possible = any((colour.flat[grown(north, east, *each)] == grid).all() for each in seeds)
    search = SeedSearch(grid, np.array(tiles))
    assert search.run() == (FOUND if possible else EXHAUSTED)
    if possible:
        assert (np.array(tiles)[search.partition(), 0] == grid).all()
        assert naive.constructible(search.partition())


def test_kernels_stay_within_their_arrays(tmp_path):
    script = """
from pats_exact import solve
for method in ("auto", "paper", "greedy"):
    for spec in ("random:1x9", "random:5", "random:9,colours=20", "planted:40x12"):
        print(solve(spec, method=method, max_merges=200_000, workers=2).tile_count)
print(solve("planted:70x66", max_merges=300_000).tile_count)
print(solve(["110", "100", "000"], periodic=True).tile_count)
"""
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    assert len(run.stdout.split()) == 14


@pytest.mark.parametrize(("side", "limit"), [(6, 7), (9, 7)])
def test_a_sample_sizes_up_the_tree(side, limit):
    grid, outcome, merges = naive.noise(side, side, 3), PAUSED, 0
    search = BoardSearch(grid, limit)
    while outcome != EXHAUSTED:
        outcome, more = search.run(PLENTY)
        merges += more
    assert merges / 2 < Sampler(grid, limit).estimate(300)[0] < merges * 2
    size, spent = Sampler(grid, limit).estimate(300, most=1000)
    assert (size, spent <= 1000) == (math.inf, True)


@pytest.mark.parametrize("start", range(0, 20, 3))
def test_every_start_gives_the_same_solutions(start):
    grid = naive.noise(5, 4, 1)
    found = leaves(BoardSearch(grid, 6, starting_at(grid, 6, start)))
    assert found == leaves(Descent(Lattice(grid), 6))
    assert found


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="names x86 processors")
@pytest.mark.parametrize(("name", "features"), [("nehalem", "+ssse3"), ("generic", "")])
def test_narrow_vectors_walk_the_same_tree(tmp_path, name, features):
    script = """
from pats_exact import generate
from pats_exact.search.engines.board import BoardSearch
print(BoardSearch(generate("random:6,colours=4").grid, 11).run(10**9, effort=100))
"""
    processor = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    environment = {**os.environ, **processor, "NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    here = BoardSearch(generate("random:6,colours=4").grid, 11).run(10**9, effort=100)
    assert run.stdout.decode().strip() == str(here)
