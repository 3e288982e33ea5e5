"""Runs the exact search again on all workers, and keeps its tree as a proof.

Each slice gives one piece: the path to the first node that it opened, and the cells of all that it
opened. Pieces go to a scratch file as they come, and sorting them by path restores the pre-order.

The checker makes only those forced merges that involve a tile, as the board kernel does. The
lattice kernel makes all, but that is the same thing here: in its sweep of growing squares, at most
one free cell has tiles both to its south and to its west.
"""

import threading
import zlib
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from pats_exact.model.errors import CheckError
from pats_exact.model.grids import Cells, Grid
from pats_exact.search.board.setup import starting_at
from pats_exact.search.budget import Budget
from pats_exact.search.compiling.frames import FOUND, WHOLE_TREE
from pats_exact.search.exact.pool import Pool
from pats_exact.search.exact.subproblem import Engine, Report, open_search, report_of
from pats_exact.search.ledger import Steps
from pats_exact.search.schedule import Activity, run_workers

_HEAD_START = 0.02  # seconds, in which one worker finishes a small tree


class Recording:
    """The refutation of `limit` tiles, in the format of docs/certificates.md."""

    def __init__(
        self, colours: Grid, limit: int, scratch: IO[bytes], start: int | None = None
    ) -> None:
        self._colours, self._limit, self._scratch = colours, limit, scratch
        self._root = WHOLE_TREE if start is None else starting_at(colours, limit, start)
        self._index: list[tuple[bytes, int, int]] = []  # branches to a piece, its place, its size
        self._lock = threading.Lock()
        self.nodes = self.size = 0

    def run(self, budget: Budget, workers: int, tick: Callable[[], None]) -> bool:
        """Whether the tree was finished within the budget."""
        root = open_search(self._colours, self._limit, self._root).root
        self._keep(np.zeros((0, 2), int), np.array([root]))
        pool = Pool(self._colours.size, self._limit, [self._root], workers)
        activities = [[Activity(self._work(budget, pool))] for _ in range(workers)]
        run_workers(budget, activities, tick, _HEAD_START)
        return pool.refuted

    def pieces(self) -> Iterator[bytes]:
        """The packed pieces, in order."""
        for _, place, size in sorted(self._index):
            self._scratch.seek(place)
            yield self._scratch.read(size)

    def content(self) -> Iterator[bytes]:
        """The proof file."""
        return (len(piece).to_bytes(4, "little") + piece for piece in self.pieces())

    def _work(self, budget: Budget, pool: Pool) -> Steps:
        while not pool.refuted:
            if subproblem := pool.borrow():
                engine = subproblem.opened(self._colours)
                report = self._slice(engine, pool.slice(budget.allowance()))
                if report.outcome == FOUND:
                    raise CheckError(
                        f"the search contradicts itself: it refuted {self._limit} tiles,"
                        " and has now found that they are enough"
                    )
                budget.spend(report.merges)
                pool.hand_in(subproblem, report)
            yield

    def _slice(self, engine: Engine, merges: int) -> Report:
        outcome, spent = engine.run(merges, nodes=1)
        if len(first := engine.logged().copy()):
            path = engine.path()
            outcome, more = engine.run(max(0, merges - spent))
            self._keep(path, np.concatenate([first, engine.logged()]))
            spent += more
        return report_of(engine, outcome, spent)

    def _keep(self, path: Cells, cells: Cells) -> None:
        head = np.append(len(path), path).astype("<u4").tobytes()
        body = cells.astype("u1" if self._colours.size <= 256 else "<u4").tobytes()
        piece = zlib.compress(head + body, 1)
        with self._lock:
            self._index.append((path[:, 1].astype(">u4").tobytes(), self.size, len(piece)))
            self._scratch.write(piece)
            self.nodes += len(cells)
            self.size += len(piece)
