"""From a guess to a real partition: make the merges that can be made, and let a beam do the rest.

So a wrong guess costs time, but what comes out is always constructible.
"""

from pats_exact.model.grids import Cells, first_alike
from pats_exact.search.beam.setup import Beam
from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.lattice.setup import Lattice


def join_pairs(budget: Budget, lattice: Lattice, firsts: Cells, seconds: Cells) -> Steps:
    """Merge the parts of each pair of cells, where that is possible."""
    done = 0
    while done < len(firsts):
        end = done + min(budget.allowance(), 100_000)
        done += lattice.join(firsts[done:end], seconds[done:end])
        budget.spend(lattice.take_merges())
        yield


def join_alike(budget: Budget, lattice: Lattice, cells: Cells, labels: Cells) -> Steps:
    """Merge each cell, in this order, with the first that has the same label."""
    if len(cells):
        yield from join_pairs(budget, lattice, cells[first_alike(labels)], cells)


def complete(budget: Budget, lattice: Lattice, width: int, limit: int) -> Steps:
    """Place the cells of a partly merged lattice by a beam, giving up beyond `limit` tiles."""
    beam = Beam(lattice, width, limit)
    while beam.remaining:
        budget.spend(beam.run(budget.allowance()))
        yield
