"""Wallpaper: a tile set for one period, with its borders joined into a torus, grows all of it.

The tiles may need a longer period than the colours show, so small multiples are tried too.
"""

from collections.abc import Generator

import numpy as np

from pats_exact.model.grids import Grid
from pats_exact.model.periods import Period, period_of
from pats_exact.search.beam.completion import complete
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "a torus"
_MOST_CELLS = 64 * 64
_MULTIPLES = ((1, 1), (2, 1), (1, 2))
_STATES = (3_000, 30_000, 300_000)  # width times cells, in each round


def by_torus(ledger: Ledger, seed: int) -> Steps:
    least, random = period_of(ledger.colours, _MOST_CELLS), np.random.default_rng(seed)
    if least is None:
        return
    for states in _STATES:
        for period in (least.times(*multiple) for multiple in _MULTIPLES):
            motif = least.laid_out(ledger.colours, (period.height, period.width))
            partition = yield from torus_beams(ledger, motif, period, states, random)
            if partition is not None:
                ledger.offer(period.laid_out(partition, ledger.colours.shape), SOURCE)


def torus_beams(
    ledger: Ledger, motif: Grid, period: Period, states: int, random: np.random.Generator
) -> Generator[None, None, Grid | None]:
    """The best partition that any sweep finds, if it has fewer parts than the ledger's."""
    best, limit = None, ledger.upper - 1
    for sweep in BEAM_SWEEPS:
        lattice = Lattice(motif, sweep, int(random.integers(2**32)), twist=period.twist)
        yield from complete(ledger, lattice, max(1, states // motif.size), limit)
        if lattice.count <= limit:
            best, limit = lattice.partition(), lattice.count - 1
    return best
