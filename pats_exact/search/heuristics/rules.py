"""The hunt for a small rule behind a big pattern.

A guess labels the cells of a window so that equal labels should be the same tile. The
lattice makes those merges that it can, surest first, and a beam places the cells left over.
So a wrong guess costs time, but what reaches the ledger is always constructible.
"""

import math

import numpy as np

from pats_exact.model.grids import Cells, Grid, Window, first_alike
from pats_exact.search.engines.belief import Learner
from pats_exact.search.engines.lattice import BEAM_SWEEPS, Lattice, Sweep, diagonals
from pats_exact.search.framing import fitted, varied_windows
from pats_exact.search.heuristics.extension import complete, extend, extend_with_repairs
from pats_exact.search.heuristics.greedy import join_pairs
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "rule finding"
# In many designed patterns the glues are just the colours of a few earlier cells (dx, dy).
_CONTEXTS = (
    ((0, 1), (1, 0)),
    ((0, 1), (1, 0), (1, 1)),
    ((0, 1), (1, 1)),
    ((1, 0), (1, 1)),
    ((0, 1), (1, 1), (2, 1)),
    ((1, 0), (1, 1), (1, 2)),
)
_GLUES = (3, 4, 3, 2, 4, 3, 5, 3, 4, 3, 4, 6)  # rule sizes, in the proportions tried
_STEPS, _SHARPENED_STEPS, _SHARPENING = 120, 30, 0.2
_SURE = 0.9
_GUESSES = 2  # best runs of each batch
_WIDTH = 30
_FEW_TILES = 16
_FIRST_WIDTH, _LAST_WIDTH = 64, 4096
_CELLS_PER_TILE = 12  # a window with more tiles than this allows has shown no rule


class _Hunt:
    def __init__(self, ledger: Ledger, seed: int) -> None:
        self.ledger, self.random = ledger, np.random.default_rng(seed)
        self.fewest = math.inf  # tiles in any window so far
        self.unrepaired: tuple[Window, Grid] | None = None

    def by_context(self, window: Window, context: tuple[tuple[int, int], ...]) -> Steps:
        """Guess that cells with equal colours at these offsets are the same tile."""
        colours = window.of(self.ledger.colours)
        y, x = np.indices(colours.shape)
        reach_x, reach_y = np.max(context, axis=0)
        cells = np.flatnonzero((x >= reach_x) & (y >= reach_y))
        offsets = [dx + dy * window.width for dx, dy in ((0, 0), *context)]
        seen = colours.ravel()[cells[:, None] - offsets]
        yield from self._try(window, cells, np.unique(seen, axis=0, return_inverse=True)[1])

    def by_learning(self, window: Window, glues: int) -> Steps:
        """Guess from the best of a batch of probabilistic fits."""
        learner = Learner(window.of(self.ledger.colours), glues, self.random)
        for step in range(_STEPS + _SHARPENED_STEPS):
            learner.step(_SHARPENING * (step >= _STEPS))
            if step % 10 == 0:
                yield
        for run in np.argsort(learner.misfits)[:_GUESSES]:
            labels, sureness = learner.guess(int(run))
            cells = np.argsort(-sureness, kind="stable")[: np.count_nonzero(sureness > _SURE)]
            yield from self._try(window, cells, labels[cells])

    def by_beam(self, window: Window, sweep: Sweep, width: int) -> Steps:
        """Make no guess, but allow so few tiles that a wide beam is cheap unless it succeeds."""
        yield from self._finish(window, self._lattice(window, sweep), width, _FEW_TILES)

    def _lattice(self, window: Window, sweep: Sweep) -> Lattice:
        return Lattice(window.of(self.ledger.colours), sweep, int(self.random.integers(2**32)))

    def _try(self, window: Window, cells: Cells, labels: Cells) -> Steps:
        if len(cells):
            lattice = self._lattice(window, diagonals)
            yield from join_pairs(self.ledger, lattice, cells[first_alike(labels)], cells)
            yield from self._finish(window, lattice, _WIDTH, window.cells)

    def _finish(self, window: Window, lattice: Lattice, width: int, limit: int) -> Steps:
        """Place the window's other cells, and carry a promising tile set to the whole."""
        ledger = self.ledger
        yield from complete(ledger, lattice, width, min(limit, ledger.upper - 1))
        count, partition = lattice.count, lattice.partition()
        if count >= ledger.upper:
            return
        if window.cells == ledger.colours.size:
            ledger.offer(partition, SOURCE)
        elif count * _CELLS_PER_TILE <= window.cells:
            yield from extend(ledger, window, partition, count, SOURCE)
            if count < min(ledger.upper, self.fewest):
                self.fewest, self.unrepaired = count, (window, partition)

    def repair(self) -> Steps:
        """Patch the best near miss to fit the whole pattern. That takes a pass over all of it."""
        near_miss, self.unrepaired = self.unrepaired, None
        if near_miss and self.fewest < self.ledger.upper:
            yield from extend_with_repairs(self.ledger, *near_miss, SOURCE)


def hunt_rules(ledger: Ledger, seed: int, contexts: bool) -> Steps:
    """Guess rules for as long as the ledger runs: from `contexts` once, then in rounds."""
    hunt, colours = _Hunt(ledger, seed), ledger.colours
    for context in _CONTEXTS if contexts else ():
        yield from hunt.by_context(Window(0, 0, *fitted(colours, 64)), context)
    size = fitted(colours, 32)
    windows = varied_windows(colours, *size)[:8]
    # Half of the tries go to the corner, since many rules settle into something plain.
    windows += [Window(0, 0, *size)] * len(windows)
    width = _FIRST_WIDTH
    while ledger.lower <= max(_GLUES) ** 2:
        for sweep in BEAM_SWEEPS:
            yield from hunt.by_beam(windows[-1], sweep, width)
        width = min(2 * width, _LAST_WIDTH)
        for glues in _GLUES:
            if ledger.lower <= glues**2 and (glues - 2) ** 2 < ledger.upper:
                yield from hunt.by_learning(windows[hunt.random.integers(len(windows))], glues)
        yield from hunt.repair()
        yield
    yield from hunt.repair()
