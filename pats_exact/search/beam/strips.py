"""Beams on a huge pattern, a strip of rows at a time, sized so that the pass finishes.

A row in which every cell keeps a tile of its own can take any glues from below and give any to
the row above. So the strips between such rows are separate problems. A merge costs less among
fewer tiles, the lattices are small, and all workers share one pass.
"""

import threading

import numpy as np

from pats_exact.model.grids import Window
from pats_exact.search.beam.widening import SOURCE, paced
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import diagonals

_FIRST_EFFORT, _LEAST_EFFORT, _MOST_EFFORT = 2**14, 2**11, 2**23
_MOST_CELLS = 2**17  # in a strip; effort beyond that widens the beam
_LEAST_ROWS = 3
_THINNEST = 4  # the last strips are up to this many times thinner
_SAFETY = 0.8
_PACE = 0.6  # of a strip's share: cells cost more as the tiles pile up


class Strips:
    """One pass over a job's pattern, which several workers take strips from."""

    def __init__(self, job: Job, workers: int) -> None:
        self._job, self._workers, self._lock = job, workers, threading.Lock()
        self._colours = job.problem.colours
        self._partition = np.arange(job.problem.cells, dtype=np.int32).reshape(
            job.problem.colours.shape
        )
        self._effort: float = _FIRST_EFFORT
        self._next_row = 0

    def steps(self, random_seed: int) -> Steps:
        """Take part in the pass. Rows that it has not reached keep a tile for each cell."""
        try:
            while rows := self._take():
                before = self._job.budget.used
                yield from self._sweep(rows, random_seed)
                self._done(rows, self._job.budget.used - before)
        finally:
            with self._lock:
                partition = self._partition.copy()
            self._job.offer(partition, SOURCE)

    def _take(self) -> range:
        """The next strip. The last ones are thinner, so that the workers end together."""
        height, width = self._colours.shape
        with self._lock:
            count = int(min(self._effort, _MOST_CELLS)) // width
            fair = max(count // _THINNEST, -((self._next_row - height) // self._workers))
            count = max(_LEAST_ROWS, min(count, fair))
            rows = range(self._next_row, min(height, self._next_row + count))
            self._next_row = rows.stop + 1
            return rows

    def _sweep(self, rows: range, random_seed: int) -> Steps:
        """Keep within the strip's share of the budget, and keep its work even if it is cut off."""
        strip = Window(0, rows.start, self._colours.shape[1], len(rows))
        lattice = Lattice(self._job.problem.window(strip), diagonals, random_seed)
        width, used = max(1, int(self._effort) // _MOST_CELLS), self._job.budget.used
        share = len(rows) / (len(rows) + (len(self._colours) - rows.stop) / self._workers)
        try:
            yield from paced(self._job.budget, lattice, width, used + _PACE * share * (1 - used))
        finally:
            with self._lock:
                first_cell = rows.start * lattice.shape[1]
                self._partition[rows.start : rows.stop] = lattice.partition() + first_cell

    def _done(self, rows: range, cost: float) -> None:
        """Size the next strips by what this one cost. A cell's cost goes about as the effort."""
        with self._lock:
            needed = cost / len(rows) * (len(self._colours) - self._next_row) / self._workers
            change = _SAFETY * (1 - self._job.budget.used) / needed if needed > 0 else 2
            self._effort = min(max(self._effort * min(change, 2), _LEAST_EFFORT), _MOST_EFFORT)
