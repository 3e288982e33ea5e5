"""Tries the tile set of a window on the whole pattern.

The window is added to the lattice as a separate, already merged sample. Its tiles are then
the clique, and the search has only the seed's glues left to find.
"""

from collections.abc import Generator

import numpy as np

from pats_exact.model.grids import Grid, Window, first_alike
from pats_exact.search.engines.beam import Beam
from pats_exact.search.engines.descent import Descent
from pats_exact.search.engines.lattice import SLICE, Lattice, Sweep, corner_then_lines, diagonals
from pats_exact.search.heuristics.greedy import join_pairs
from pats_exact.search.kernels.frames import FOUND, PAUSED
from pats_exact.search.ledger import Ledger, Steps

_TRIAL = Window(0, 0, 48, 48)  # most wrong tile sets fail here, at little cost
_WORK_PER_CELL = 100
_REPAIR_STATES = 200_000


def _sharing_tiles(
    ledger: Ledger, colours: Grid, sweep: Sweep, window: Window, partition: Grid
) -> Generator[None, None, Lattice]:
    lattice = Lattice(colours, sweep, sample=window.of(ledger.colours))
    cells = colours.size + np.arange(partition.size)
    yield from join_pairs(ledger, lattice, cells[first_alike(partition)], cells)
    return lattice


def _grow(
    ledger: Ledger, colours: Grid, window: Window, partition: Grid, limit: int
) -> Generator[None, None, Grid | None]:
    descent = Descent(
        (yield from _sharing_tiles(ledger, colours, corner_then_lines, window, partition)), limit
    )
    effort, outcome = 0.1 + _WORK_PER_CELL * colours.size / SLICE, PAUSED
    while effort > 0 and outcome == PAUSED:
        outcome, merges = descent.run(ledger.allowance(), min(1, effort))
        ledger.spend(merges)
        effort -= 1
        if outcome != FOUND:
            yield
    return descent.partition() if outcome == FOUND else None


def extend(ledger: Ledger, window: Window, partition: Grid, limit: int, source: str) -> Steps:
    """Offer the ledger a set of at most `limit` tiles that includes the window's, if found."""
    whole = ledger.colours
    for colours in (_TRIAL.of(whole), whole):
        found = yield from _grow(ledger, colours, window, partition, limit)
        if found is None:
            return
        if found.shape == whole.shape:
            ledger.offer(found, source)
            return


def extend_with_repairs(ledger: Ledger, window: Window, partition: Grid, source: str) -> Steps:
    """The same with a beam, which adds tiles wherever the window's do not serve."""
    lattice = yield from _sharing_tiles(ledger, ledger.colours, diagonals, window, partition)
    yield from complete(ledger, lattice, max(1, _REPAIR_STATES // lattice.size), ledger.upper - 1)
    if lattice.count < ledger.upper:
        ledger.offer(lattice.partition(), source)


def complete(ledger: Ledger, lattice: Lattice, width: int, limit: int) -> Steps:
    """Place the cells of a partly merged lattice by a beam, giving up beyond `limit` tiles."""
    beam = Beam(lattice, width, limit)
    while beam.remaining:
        ledger.spend(beam.run(ledger.allowance()))
        yield
