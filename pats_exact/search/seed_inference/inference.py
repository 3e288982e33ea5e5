"""Seed inference: with a window's tile set fixed, find the seed that grows the whole pattern.

The window grows from the south-west corner. Where no tile of the set will do, a few cells are
spared, and a beam then gives them tiles. That adds what the window had not shown, and it pays
for defects.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Cells, Grid, Window, count_distinct
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.compiling.frames import FOUND, PAUSED
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import diagonals
from pats_exact.search.ledger import Ledger
from pats_exact.search.seed_inference.setup import MAX_GLUES, SLICE, SeedSearch, tiles_of

_FIRST_SIDE = 64
_STEPS_PER_CELL = 60
_REACH = 2  # cells spared on each side of a failure
_REPAIR_STATES = 300_000


def infer(
    ledger: Ledger, window: Window, partition: Grid, source: str, repairs: int = 0
) -> Generator[None, None, bool]:
    """Offer the ledger the window's tile set on the whole pattern; say whether it fitted.

    At each size, up to `repairs` patches of cells may be spared.
    """
    if partition.shape == ledger.colours.shape:
        ledger.offer(partition, source)
        return True
    tiles = tiles_of(window.of(ledger.colours), partition)
    return (yield from infer_from_tiles(ledger, tiles, source, repairs))


def infer_from_tiles(
    ledger: Ledger, tiles: Cells, source: str, repairs: int = 0
) -> Generator[None, None, bool]:
    """The same for tiles in the form that `tiles_of` gives."""
    whole, side, partition = ledger.colours, _FIRST_SIDE, np.zeros((0, 0), np.int32)
    while partition.shape != whole.shape:
        if len(tiles) >= ledger.upper or tiles[:, 1:].max() >= MAX_GLUES:
            return False
        colours, side = whole[:side, :side], 4 * side
        found = yield from _lay(ledger, colours, tiles, repairs)
        if found is None:
            return False
        partition, repaired = found
        if repaired:
            tiles = tiles_of(colours, partition)
    ledger.offer(partition, source)
    return True


def _lay(
    ledger: Ledger, colours: Grid, tiles: Cells, repairs: int
) -> Generator[None, None, tuple[Grid, bool] | None]:
    """A partition of these cells, and whether it has tiles of its own."""
    spared = np.zeros(colours.shape, bool)
    for _ in range(repairs + 1):
        search, outcome = SeedSearch(colours, tiles, spared), PAUSED
        for _ in range(1 + _STEPS_PER_CELL * colours.size // SLICE):
            if (outcome := search.run()) != PAUSED:
                break
            yield
        if outcome == FOUND:
            if not spared.any():
                return search.partition(), False
            partition = yield from _mend(ledger, colours, search.partition(), spared)
            return (partition, True) if count_distinct(partition) < ledger.upper else None
        y, x = search.failed
        spared[max(0, y - _REACH) : y + _REACH + 1, max(0, x - _REACH) : x + _REACH + 1] = True
    return None


def _mend(
    ledger: Ledger, colours: Grid, labels: Grid, spared: NDArray[np.bool_]
) -> Generator[None, None, Grid]:
    """Make the merges that still hold, last in line with the spared cells, and fill in."""
    lattice, cells = Lattice(colours, diagonals), np.flatnonzero(~spared)
    in_line = np.ravel(spared.any(axis=0) | spared.any(axis=1, keepdims=True))
    cells = cells[np.argsort(in_line[cells], kind="stable")]
    yield from join_alike(ledger, lattice, cells, labels.ravel()[cells])
    yield from complete(ledger, lattice, max(1, _REPAIR_STATES // lattice.size), ledger.upper - 1)
    return lattice.partition()
