"""The engines that lay a design on growing south-west corners, in each of its orientations.

Where a rule mixes well, plain backtracking beats clause learning by orders of magnitude. On a
sparse pattern it is the other way round. So CaDiCaL leads, and backtracking runs when it stalls.
"""

from collections import deque
from collections.abc import Sequence
from typing import Protocol

from pats_encodings.laying import Laying, Pins, lay
from pats_exact.compiling.frames import EXHAUSTED, FOUND
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.runtime.child import Child
from pats_exact.search.designs.backtracking import MOST_GLUES, Backtracking


class Engine(Protocol):
    @property
    def finished(self) -> bool:
        """Whether it has nothing more to tell."""

    def step(self) -> Laying | None:
        """Work for a moment, and return what has become known of one orientation, if anything."""


class ByClauseLearning:
    """CaDiCaL, in the oracle's process. It alone can leave a few cells without a tile."""

    def __init__(
        self,
        child: Child,
        problem: Problem,
        ways: Sequence[TileTable],
        spares: int,
        pins: Pins = (),
    ) -> None:
        tiles = [way.rows() for way in ways]
        self._replies = child.stream(lay, problem.rows(), tiles, spares, problem.periods, pins)
        self.finished = False
        self.stalled = False
        """Whether its last step used up a budget of conflicts, and settled nothing."""

    def step(self) -> Laying | None:
        try:
            reply = next(self._replies)
        except StopIteration:
            self.finished, reply = True, None
        self.stalled = isinstance(reply, int)
        return reply if isinstance(reply, Laying) else None

    def close(self) -> None:
        self._replies.close()


class ByBacktracking:
    """The orientations take a step each, and the design as it is written every other step.

    It knows the plain question only, and otherwise stays out.
    """

    def __init__(self, problem: Problem, ways: Sequence[TileTable]) -> None:
        self._queue = deque(
            (way, Backtracking(problem.colours, tiles))
            for way, tiles in enumerate(ways)
            if problem.is_plain and tiles.glue_range <= MOST_GLUES
        )

    @property
    def finished(self) -> bool:
        return not self._queue

    def step(self) -> Laying | None:
        if self.finished:
            return None
        way, search = entry = self._queue.popleft()
        outcome, corner = search.run()
        if outcome == EXHAUSTED:
            return Laying(way, 0, None, search.failure)
        if outcome != FOUND:
            self._queue.insert(len(self._queue) if way else 1, entry)
            return None
        if not search.finished:
            self._queue.appendleft(entry)
        return Laying(way, 0, corner.tolist())
