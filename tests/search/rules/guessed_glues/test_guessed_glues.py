"""The beam over rule tables."""

from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact.search.lattice.sweeps import columns, diagonals
from pats_exact.search.rules.guessed_glues.setup import Prices, TableBeam


@given(naive.grids(cells=6), st.sampled_from([diagonals, columns]))
def test_a_table_beam_that_keeps_everything_is_exact(grid, sweep):
    beam = TableBeam(grid, sweep, 30_000, grid.size, Prices(most=(6, 6)))
    while beam.run():
        pass
    assert naive.canonical(beam.partition()) in naive.solutions(grid)
    assert beam.partition().max() + 1 == naive.minimum(grid)
