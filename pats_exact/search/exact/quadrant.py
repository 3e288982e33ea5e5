"""The fewest tiles for a motif that is repeated over the whole quadrant.

The ledger is the motif's, but its partitions are of tori, each a rectangle of whole periods. Tori
give upper bounds, and windows of the quadrant give lower ones. The two need not ever meet.
"""

import threading
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from pats_exact.model.grids import Grid, Window
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE
from pats_exact.model.periods import Period, period_of
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.compiling.frames import EXHAUSTED, FOUND
from pats_exact.search.exact.ladder import Ladder, Rung
from pats_exact.search.exact.level import Crew, Level
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import squares
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.rules.torus import SOURCE, torus_beams

_FIRST_MARGIN = 15  # cells beyond one period, so that every 16x16 window is there
_MOST_MARGIN = 256
_MOST_TORUS = 2**18  # cells
_FIRST_STATES, _LAST_STATES = 200, 2_000_000
_MOST_SLICES = 2**20


class _Corner(Ledger):
    """The bounds on a finite corner. It spends the quadrant's budget, and passes its proofs on."""

    def __init__(self, quadrant: Ledger, margin: int) -> None:
        height, width = (min(side + margin, MAX_SIDE) for side in quadrant.colours.shape)
        shape = min(height, MAX_CELLS // width), width
        super().__init__(Period(*quadrant.colours.shape[::-1]).laid_out(quadrant.colours, shape))
        self._quadrant, self.margin = quadrant, margin
        super().prove(quadrant.lower, quadrant.bound_from)

    def allowance(self) -> int:
        return self._quadrant.allowance()

    def spend(self, merges: int) -> None:
        self._quadrant.spend(merges)

    def prove(
        self, bound: int, source: str, window: Window | None = None, start: int | None = None
    ) -> None:
        super().prove(bound, source, window, start)
        self._quadrant.prove(bound, source, window or Window.around(self.colours), start)


class Quadrant:
    """The searches for one motif, which all workers share. Its ladder stands on a corner."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock = ledger, threading.Lock()
        motif = ledger.colours
        whole = Period(*motif.shape[::-1])
        few = motif.size <= 64 * 64
        self._least = (period_of(np.tile(motif, (2, 2)), motif.size) if few else None) or whole
        self._take_corner(_FIRST_MARGIN)
        self._solved: Grid | None = None  # the tiles on the last corner that was solved
        self._hopeless: set[tuple[Period, int]] = set()

    def _take_corner(self, margin: int) -> None:
        self._corner = _Corner(self._ledger, margin)
        self._ladder = Ladder(self._corner)

    def in_hand(self) -> Level | None:
        ladder = self._ladder
        return None if ladder.ledger.finished else ladder.in_hand()

    def leader(self) -> Level | None:
        return self._ladder.leader()

    def restore(self, rung: Rung) -> None:
        """Go on from a stored level, on a corner that holds its window."""
        self._take_corner(_FIRST_MARGIN)
        while not rung.window.lies_in(self._corner.colours) and self._corner.margin < _MOST_MARGIN:
            self._take_corner(2 * self._corner.margin + 1)
        self._ladder.restore(rung)

    def steps(self, crew: Crew) -> Steps:
        """Refute levels on a corner, and take a larger one whenever that is solved."""
        while True:
            with self._lock:
                corner, steps = self._corner, self._ladder.steps(crew)
            while not corner.finished:
                yield next(steps)
            with self._lock:
                self._solved = corner.best()[0]
                if corner.margin >= _MOST_MARGIN:
                    return
                if corner is self._corner:
                    self._take_corner(2 * corner.margin + 1)

    def tori(self, worker: int, workers: int, seed: int) -> Steps:
        """Try ever more tori, ever harder. The n-th gets an n-th of the first one's effort."""
        random = np.random.default_rng(seed)
        for turn in count():
            effort = 2 ** min(turn, 20)
            periods = islice(enumerate(self._periods(), 1), 4 + 4 * effort)
            for rank, period in periods:
                if (rank + turn) % workers == worker or rank == 1:
                    yield from self._try(period, effort / rank, random)
            yield

    def _periods(self) -> Iterator[Period]:
        """The multiples of the least period, by rising area."""
        least = self._least
        for area in range(1, max(1, _MOST_TORUS // (least.width * least.height)) + 1):
            for across in (n for n in range(1, area + 1) if area % n == 0):
                for shift in range(across):
                    period = least.times(across, area // across, shift)
                    shape = period.rectangle(self._ledger.colours.shape)
                    if area == 1 or (np.prod(shape) <= _MOST_TORUS and max(shape) <= MAX_SIDE):
                        yield period

    def _try(self, period: Period, effort: float, random: np.random.Generator) -> Steps:
        ledger, shape = self._ledger, (period.height, period.width)
        colours, limit = self._least.laid_out(ledger.colours, shape), ledger.lower

        def offer(partition: Grid) -> None:
            ledger.offer(period.laid_out(partition, period.rectangle(ledger.colours.shape)), SOURCE)

        if (period, limit) not in self._hopeless:
            descent = Descent(Lattice(colours, twist=period.twist), limit)
            for _ in range(1 + int(min(effort / 50, _MOST_SLICES))):
                outcome, merges = descent.run(ledger.allowance(), min(1, (effort + 1) / 50))
                ledger.spend(merges)
                if outcome == FOUND:
                    offer(descent.partition())
                elif outcome == EXHAUSTED:
                    self._hopeless.add((period, limit))
                    break
                yield
        solved = self._solved
        if solved is not None and all(np.greater_equal(solved.shape, shape)):
            # A solved corner has often settled into a period by its far end.
            spare = np.subtract(solved.shape, shape)
            y, x = spare - spare % ledger.colours.shape
            labels = solved[y : y + period.height, x : x + period.width]
            lattice = Lattice(colours, squares, twist=period.twist)
            yield from join_alike(ledger, lattice, np.arange(labels.size), labels)
            yield from complete(ledger, lattice, 8, ledger.upper - 1)
            offer(lattice.partition())
        states = int(min(_LAST_STATES, _FIRST_STATES * effort))
        if (found := (yield from torus_beams(ledger, colours, period, states, random))) is not None:
            offer(found)
