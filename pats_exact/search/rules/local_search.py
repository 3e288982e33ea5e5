"""Local search: let go of the cells around a tile set's rare tiles, and place them afresh.

A rule that is nearly right has its common tiles right, and a tail of rare ones that patch the
rest. With the bulk held, a beam often finds a shorter tail. On a drawing, one pass of the beam
differs from the next by luck, so it pays to keep a good beginning and try the rest again.
"""

import itertools
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Grid, count_distinct
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.lattice import sweeps
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "local search"
_MOST_CELLS = 80 * 80
_SWEEPS = (sweeps.diagonals, sweeps.rows, sweeps.columns, sweeps.squares, sweeps.backwards)
_STATES = (30_000, 30_000, 200_000)  # width times cells
_RESWEEP_STATES, _MOST_WIDENING = 120_000, 4
_MOST_SLICES = 5  # a beam that takes longer has let go of too much
_CELLS_PER_TILE = 8


def has_bulk(colours: Grid, count: int) -> bool:
    """Whether a tile set of this size has common tiles that are worth holding."""
    return count <= colours.size // _CELLS_PER_TILE


def polish(
    ledger: Ledger, colours: Grid, partition: Grid, patience: int, random: np.random.Generator
) -> Generator[None, None, Grid]:
    """A partition with no more parts, after so many tries in a row have gained nothing."""
    count, stale = count_distinct(partition), 0
    while stale < patience and ledger.lower < count and has_bulk(colours, count):
        held = np.flatnonzero(~_let_go(partition, random))
        lattice = Lattice(
            colours, _SWEEPS[random.integers(len(_SWEEPS))], int(random.integers(2**32))
        )
        yield from join_alike(ledger, lattice, held, partition.ravel()[held])
        width = max(1, int(random.choice(_STATES)) // colours.size)
        yield from itertools.islice(complete(ledger, lattice, width, count), _MOST_SLICES)
        stale = 0 if lattice.count < count else stale + 1
        if lattice.count <= count:
            partition, count = lattice.partition(), lattice.count
            if colours.shape == ledger.colours.shape:
                ledger.offer(partition, SOURCE)
    return partition


def _let_go(partition: Grid, random: np.random.Generator) -> NDArray[np.bool_]:
    """The cells of the rarer tiles, or those in line with one of them or before it; and a rim."""
    uses = np.bincount(partition.ravel())
    free: NDArray[np.bool_] = uses[partition] <= np.quantile(
        uses[uses > 0], random.uniform(0.2, 0.9)
    )
    if random.random() < 1 / 3:
        (y, x), (top, right) = np.indices(free.shape), random.choice(np.argwhere(free))
        reach, crossing = random.integers(3, 12), random.random() < 0.5
        in_line = (abs(x - right) < reach) | (abs(y - top) < reach)
        free = in_line if crossing else (x < right + reach) & (y < top + reach)
    for _ in range(random.integers(3)):
        rim = np.pad(free, 1)
        free = free | rim[2:, 1:-1] | rim[:-2, 1:-1] | rim[1:-1, 2:] | rim[1:-1, :-2]
    return free


def _resweep(
    ledger: Ledger, partition: Grid, states: int, random: np.random.Generator
) -> Generator[None, None, Grid]:
    """Hold the first cells of some sweep, or all but a corner, and place the rest anew."""
    (y, x), sweep = np.indices(partition.shape), random.choice(np.array(sweeps.BEAM_SWEEPS))
    if random.random() < 0.5:
        held = sweep(x, y) < np.quantile(sweep(x, y), random.uniform(0.1, 0.9))
    else:
        top, right = random.uniform(0, 0.8, 2) * partition.shape
        held = (x < right) | (y < top)
    lattice, cells = (
        Lattice(ledger.colours, sweep, int(random.integers(2**32))),
        np.flatnonzero(held),
    )
    most = count_distinct(partition)
    yield from join_alike(ledger, lattice, cells, partition.ravel()[cells])
    yield from complete(ledger, lattice, max(1, states // partition.size), most)
    if lattice.count > most:
        return partition
    ledger.offer(partition := lattice.partition(), SOURCE)
    return partition


def by_local_search(ledger: Ledger, seed: int) -> Steps:
    """Work on the ledger's best, and stay with a tile set as good until it has a better."""
    random, partition = np.random.default_rng(seed), ledger.best()[0]
    for turn in itertools.count(1) if ledger.colours.size <= _MOST_CELLS else ():
        if ledger.upper < count_distinct(partition):
            partition = ledger.best()[0]
        partition = yield from polish(ledger, ledger.colours, partition, 1, random)
        states = _RESWEEP_STATES * min(turn & -turn, _MOST_WIDENING)
        partition = yield from _resweep(ledger, partition, states, random)
