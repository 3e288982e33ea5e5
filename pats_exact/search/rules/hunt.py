"""What the techniques for finding a rule share: they work on a window, and hand in a guess."""

import math
from collections.abc import Generator

import numpy as np

from pats_exact.model.grids import Cells, Grid, Window, count_distinct
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.framing import fitted
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS, diagonals
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.rules.local_search import polish
from pats_exact.search.seed_inference.extension import extend, extend_with_repairs
from pats_exact.search.seed_inference.inference import infer

_WIDTH = 20
_CELLS_PER_TILE = 12  # a window with more tiles than this allows has shown no rule
_WORTH_POLISHING, _PATIENCE = 1.5, 6  # times the window's record, and tries
_CHEAP_POLISH = 2000  # cells
_WORTH_MERGING = 64  # tiles
_REPAIRS = 8
_FIRST_REPAIR = 8  # guesses before a near miss is repaired on a big pattern
_CHEAP_REPAIR = 64 * 64  # cells; up to here, a rule as good as the best is repaired too
_REPAIR_STATES = 100_000


class Hunt:
    """One technique's way to the ledger, under its name."""

    def __init__(self, ledger: Ledger, seed: int, source: str) -> None:
        self.ledger, self.source, self.random = ledger, source, np.random.default_rng(seed)
        self._fewest = math.inf  # tiles in any window that has been repaired
        self._records: dict[Window, float] = {}  # the fewest tiles for each
        self._guesses, self._next_repair = 0, _FIRST_REPAIR

    def corner(self, side: int) -> Window:
        """The south-west corner, with about `side` squared cells."""
        return Window(0, 0, *fitted(self.ledger.colours, side))

    def try_labels(
        self, window: Window, cells: Cells, labels: Cells, enough: float = math.inf
    ) -> Generator[None, None, int]:
        """Guess that those of these cells with equal labels are one tile. The surest come first.

        Returns the number of tiles that this gives the window, polished if more than `enough`.
        """
        ledger = self.ledger
        lattice = Lattice(window.of(ledger.colours), diagonals, int(self.random.integers(2**32)))
        yield from join_alike(ledger, lattice, cells, labels)
        most = min(_WORTH_POLISHING * ledger.upper, window.cells // _CELLS_PER_TILE + ledger.lower)
        yield from complete(ledger, lattice, _WIDTH, int(most))
        partition, record = lattice.partition(), self._records.get(window, math.inf)
        due = ledger.colours.size <= _CHEAP_REPAIR or self._guesses >= _FIRST_REPAIR
        promising = enough < lattice.count < _WORTH_POLISHING * record
        if due and promising and window.cells <= _CHEAP_POLISH:
            patience = _PATIENCE if lattice.count < record else 1
            colours = window.of(ledger.colours)
            partition = yield from polish(ledger, colours, partition, patience, self.random)
        self._records[window] = min(record, count := count_distinct(partition))
        self._guesses += 1
        yield from self.carry(window, partition, near_miss=count > enough)
        return count

    def carry(self, window: Window, partition: Grid, near_miss: bool = False) -> Steps:
        """Take a window's tile set to the whole pattern, and merge its tiles if it wins."""
        ledger, before = self.ledger, self.ledger.upper
        yield from self._extend(window, partition, near_miss)
        if ledger.lower < ledger.upper < min(before, _WORTH_MERGING):
            seed = int(self.random.integers(2**32))
            yield from by_merging(ledger, ledger.best()[0], seed, self.source)

    def _extend(self, window: Window, partition: Grid, near_miss: bool) -> Steps:
        """Repairs are made only for the best window so far."""
        ledger, count = self.ledger, count_distinct(partition)
        if window.cells == ledger.colours.size:
            ledger.offer(partition, self.source)
        if count >= ledger.upper or count * _CELLS_PER_TILE > window.cells:
            return
        small = ledger.colours.size <= _CHEAP_REPAIR
        repair = count < self._fewest + small
        if near_miss and not small:  # repairs are dear, and a better guess may soon come
            repair = self._guesses >= self._next_repair and count <= self._records[window]
            self._next_repair = 3 * self._guesses if repair else self._next_repair
        self._fewest = min(count, self._fewest) if repair else self._fewest
        yield from infer(ledger, window, partition, self.source, _REPAIRS * repair)
        if count < ledger.upper and (repair or not near_miss):
            yield from extend(ledger, window, partition, count, self.source)
        if repair and count < ledger.upper and ledger.colours.size <= _REPAIR_STATES:
            sweep = BEAM_SWEEPS[self.random.integers(len(BEAM_SWEEPS))]
            width = _REPAIR_STATES // ledger.colours.size
            yield from extend_with_repairs(ledger, window, partition, sweep, width, self.source)
