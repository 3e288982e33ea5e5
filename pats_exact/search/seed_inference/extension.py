"""Tries the tile set of a window on a bigger one, leaving its glues free to be united further.

The window is added to the lattice as a separate, already merged sample. Its tiles are then
the clique, and the search has only the seed's glues left to find. A small window needs this,
because its tiles have not yet met in all the ways that they will.
"""

from collections.abc import Generator

import numpy as np

from pats_exact.model.grids import Grid, Window
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.compiling.frames import FOUND
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import Sweep, squares
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.seed_inference.inference import infer

_TRIAL = 48  # cells a side; most wrong tile sets fail there, at little cost
_EFFORT = 0.25  # slices
_REPAIRS = 3


def _sharing_tiles(
    ledger: Ledger, colours: Grid, sweep: Sweep, window: Window, partition: Grid, seed: int = 0
) -> Generator[None, None, Lattice]:
    lattice = Lattice(colours, sweep, seed, sample=window.of(ledger.colours))
    yield from join_alike(ledger, lattice, colours.size + np.arange(partition.size), partition)
    return lattice


def extend(ledger: Ledger, window: Window, partition: Grid, limit: int, source: str) -> Steps:
    """Offer the ledger a set of at most `limit` tiles that includes the window's, if found."""
    corner = ledger.colours[:_TRIAL, :_TRIAL]
    descent = Descent(
        (yield from _sharing_tiles(ledger, corner, squares, window, partition)), limit
    )
    outcome, merges = descent.run(ledger.allowance(), _EFFORT)
    ledger.spend(merges)
    if outcome == FOUND:
        yield from infer(ledger, Window.around(corner), descent.partition(), source, _REPAIRS)


def extend_with_repairs(
    ledger: Ledger, window: Window, partition: Grid, sweep: Sweep, width: int, source: str
) -> Steps:
    """The same on the whole pattern with a beam, which adds tiles wherever they are needed."""
    lattice = yield from _sharing_tiles(ledger, ledger.colours, sweep, window, partition, width)
    yield from complete(ledger, lattice, width, ledger.upper - 1)
    if lattice.count < ledger.upper:
        ledger.offer(lattice.partition(), source)
