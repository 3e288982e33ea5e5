"""Learns a hidden rule by expectation maximisation, with belief propagation as the E step.

A tile set is relaxed to a table of probabilities, started at random, and refitted to the
glues that it makes likely. Where a small rule drew the pattern, some runs harden into it.
The cost grows as the square of the number of tiles, where exact search grows exponentially.
What comes out is a guess; `rules.py` turns it into a real partition or drops it.
"""

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Grid, renumbered
from pats_exact.search.kernels import belief_kernel as kernel
from pats_exact.search.kernels.batches import RUNS
from pats_exact.search.kernels.jit import aligned_zeros

_SMOOTHING = 1e-3


class Learner:
    """A batch of runs that fit rules with `glues` glues in each direction."""

    def __init__(self, colours: Grid, glues: int, random: np.random.Generator) -> None:
        self._colours, self._glues = renumbered(colours), glues
        height, width = colours.shape
        table = (int(self._colours.max()) + 1, glues**2, glues**2)
        edges = (height + 1, width + 1, 2, glues)
        self._rule, self._usage, self._ahead, self._back, self._scratch = (
            aligned_zeros((*shape, RUNS), np.dtype(np.float32))
            for shape in (table, table, edges, edges, (3, glues**2))
        )
        self._ahead[:] = self._back[:] = 1 / glues
        self._refit(random.exponential(size=self._rule.shape))
        # Most runs are plain; in the others, likely entries are favoured a little more.
        self._sharpness = (1 + 0.06 * random.random(RUNS) ** 3).astype(np.float32)
        self.misfits = np.full(RUNS, np.inf)
        """For each run, the expected number of cells that its likeliest tiles do not explain."""

    def _refit(self, counts: NDArray[np.floating]) -> None:
        counts += _SMOOTHING
        np.divide(counts, counts.sum(axis=(0, 2), keepdims=True), out=self._rule)

    def step(self, sharpen: float = 0) -> None:
        """One sweep of messages, then one refit."""
        self._usage[:] = 0
        kernel.propagate(
            self._colours, self._rule, self._ahead, self._back, self._usage, self._scratch
        )
        counts = self._usage * self._rule
        self.misfits = self._colours.size - counts.max(axis=(0, 2)).sum(axis=0)
        self._refit(counts ** (self._sharpness + np.float32(sharpen)))

    def guess(self, run: int) -> tuple[Grid, NDArray[np.floating]]:
        """A label for each cell, equal where the run sees the same tile, and how sure it is."""
        belief = self._ahead[:-1, :-1, ..., run] * self._back[:-1, :-1, ..., run]
        south, west = np.moveaxis(belief.argmax(axis=3), 2, 0)
        labels = (self._colours * self._glues + south) * self._glues + west
        sureness = (belief.max(axis=3) / belief.sum(axis=3)).prod(axis=2)
        return labels.astype(np.int32).ravel(), sureness.ravel()
