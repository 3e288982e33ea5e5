"""The lattice and its descent, against naive twins."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact.model.problem import Problem
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from searching import leaves


@given(naive.grids(cells=8), st.integers(0, 99))
def test_the_unbounded_tree_has_each_constructible_refinement_once(grid, shuffle):
    search = Descent(Lattice(Problem(grid), random_seed=shuffle), limit=grid.size, shuffle=shuffle)
    assert leaves(search) == sorted(naive.solutions(grid))


@given(naive.grids(cells=36), st.integers(1, 99))
def test_undo_restores_the_state(grid, shuffle):
    lattice = Lattice(Problem(grid))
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
    lattice = Lattice(Problem(grid))
    cells = st.lists(st.integers(0, grid.size - 1), min_size=20, max_size=20)
    lattice.join(np.array(data.draw(cells)), np.array(data.draw(cells)))
    partition = lattice.partition()
    assert naive.constructible(partition)
    assert np.array_equal(grid.ravel()[partition], grid)
    assert len(np.unique(partition)) == lattice.count
