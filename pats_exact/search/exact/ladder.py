"""Climbs from the proven bound, one tile limit at a time, and chooses the level to work on.

At each limit one level leads, and all workers share its tree. Search times have heavy tails, so
once the leader overruns its estimate, rivals that start elsewhere get turns too.
"""

import math
import threading
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pats_exact.model.errors import InputError
from pats_exact.model.grids import Window
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import Frames
from pats_exact.search.exact import starts, windows
from pats_exact.search.exact.level import Crew, Level
from pats_exact.search.exact.probes import probe
from pats_exact.search.exact.subproblem import Report
from pats_exact.search.exact.windows import Spot
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.seed_inference.extension import extend

SOURCE = "branch and bound"
_FIRST_TURN = 6_000  # merge attempts, until there is an estimate
_WORTH_PREPARING = 15_000  # merge attempts so far; below this, the plain search is as quick
_WORTH_PROBING = 40_000  # the same for a small pattern
_LEEWAY = 2  # a turn is so many times the estimate
_LATTICE_PRICE = 8  # merge attempts of the board kernel that one of the lattice's costs


class Rung(NamedTuple):
    """A level as it was stored."""

    limit: int
    window: Window
    start: int | None
    left: list[Frames]


class Ladder:
    """The levels for `ledger.lower` tiles."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self._lock = ledger, threading.RLock()
        self._last: Level | None = None  # the level that gave the bound
        self._cells = self._merges = 0
        self._begin(0)

    def _begin(self, limit: int) -> None:
        self._limit, self._rivals, self._chores = limit, list[Level](), deque[Steps]()
        self._tried: list[Spot] = []
        self._followed: set[Level] = set()  # solved levels that have a chore waiting
        self._windows: set[Window] = set()  # those that the lattice kernel has been given
        self._resumed: Level | None = None
        self._size: float | None = None
        self._prepared, self._spent = False, 0

    @cached_property
    def _spots(self) -> list[Spot]:
        return starts.candidates(self.ledger.colours)

    def steps(self, crew: Crew) -> Steps:
        """One thread's work: whatever chore is waiting, or else the level in hand."""
        while True:
            with self._lock:
                limit = self._catch_up(crew.threads)
                chore = self._chores.popleft() if self._chores else None
            if chore is None:
                crew.lend_a_hand(self.ledger, self.in_hand)
            else:
                yield from self._see_through(chore, limit)
            yield

    def _see_through(self, chore: Steps, limit: int) -> Steps:
        try:
            for _ in chore:
                yield
                if self.ledger.lower != limit:
                    return
        except GeneratorExit:  # a later round may go on with it
            with self._lock:
                self._chores.extendleft([chore] * (self._limit == limit))
            raise

    def in_hand(self) -> Level | None:
        """The level whose turn it is. The n-th rival gets one turn for the leader's n ** 1.5.

        Levels that are more likely to give a tile set than a bound are ranked apart.
        """
        with self._lock:
            self._catch_up()
            due, ranks = {}, {True: 1, False: 2}
            for level in self._rivals:
                price = 1 if level.on_board else _LATTICE_PRICE
                turns = price * level.merges // self._turn + 1 + (level.solutions // 2) ** 2
                hopeful = level.on_board and not level.solutions
                due[level] = turns * ranks[hopeful] ** 1.5
                ranks[hopeful] += 1
            room = min(due.values(), default=math.inf) > ranks[True] ** 1.5
            if room and (rival := self._new_rival()):
                return rival
            return min(due, key=due.__getitem__, default=None)

    @property
    def _turn(self) -> float:
        return max(_FIRST_TURN, _LEEWAY * min(self._size or 0, 2.0**80))

    def outlook(self) -> tuple[float, float]:
        """The merge attempts that this limit should still need, and the turns that it has had."""
        with self._lock:
            turns = self._spent / max(self._turn, _WORTH_PREPARING)
            return max(0, (self._size or 0) - self._spent), turns

    def leader(self) -> Level | None:
        """The level that has had most work, in any run, and may yet be refuted."""
        with self._lock:
            hopeful = [level for level in self._rivals if not level.solutions]
            if self._limit != self.ledger.lower:
                return None
            return max(hopeful, key=lambda each: (each is self._resumed, each.merges), default=None)

    def restore(self, rung: Rung) -> None:
        """Go on from a stored level. This comes before any search."""
        if not rung.window.lies_in(self.ledger.colours):
            raise InputError("its window does not lie inside the pattern")
        self._begin(rung.limit)
        self._resumed = self._level(rung.window, rung.start, rung.left)
        self._rivals.append(self._resumed)
        if rung.start is not None:
            self._tried.append(Spot.of(rung.window, rung.start))

    def _level(self, window: Window, start: int | None, left: list[Frames] | None = None) -> Level:
        return Level(self.ledger.colours, window, self._limit, start, left=left, heard=self._heard)

    def _catch_up(self, threads: int = 0) -> int:
        """Move to the ledger's bound, and have it prepared once that is worth it."""
        if (limit := self.ledger.lower) != self._limit:
            self._begin(limit)
        if not self._rivals:
            self._new_rival()
        worth = _WORTH_PROBING if self.ledger.colours.size <= board.SMALL else _WORTH_PREPARING
        if threads and not self._prepared and self._merges >= worth:
            for leader in self._rivals[:1]:
                if leader.on_board and not leader.solutions:
                    self._prepared = True
                    self._chores.append(self._prepare(leader, threads))
        return limit

    def _next_spots(self) -> Iterator[Spot]:
        if self._last and self._last.start is not None:
            yield Spot.of(self._last.window, self._last.start)
        yield from self._spots

    def _new_rival(self) -> Level | None:
        colours, last = self.ledger.colours, self._last
        cells = windows.size_for(self._limit, self._cells)
        if self._rivals and (colours.size <= board.SMALL or cells > board.MAX_CELLS):
            return None
        for spot in self._next_spots():
            if starts.is_apart(spot, self._tried):
                window = windows.around(colours, spot, cells)
                if last and last.start is not None and not self._tried and cells == self._cells:
                    window = last.window
                self._tried.append(spot)
                self._rivals.append(self._level(window, spot.within(window)))
                return self._rivals[-1]
        if all(level.solutions for level in self._rivals):
            return self._add_to_rivals(Window.around(colours))
        return None

    def _add_to_rivals(self, window: Window) -> Level | None:
        if window in self._windows:
            return None
        self._windows.add(window)
        self._rivals.append(self._level(window, None))
        return self._rivals[-1]

    def _prepare(self, leader: Level, threads: int) -> Steps:
        """Size up the leader's tree, probe it if it is the whole, and seek a better start."""
        ledger, limit = self.ledger, leader.limit
        size = leader.merges + starts.tree_size(ledger, leader)
        if self._last and self._last.merges > _WORTH_PREPARING and self._last.limit == limit - 1:
            size = min(size, 1.5 * starts.GROWTH * self._last.merges)  # a good start achieves it
        with self._lock:
            if self._limit != limit:
                return
            self._size = size
            if leader is self._resumed:  # or a chain of short runs would never get past this
                return
            if leader.window.cells == ledger.colours.size:
                probes = [probe(ledger, limit, size, n, threads, SOURCE) for n in range(threads)]
                self._chores.extend(probes)
            self._chores.append(self._choose_start(leader, size))
        yield

    def _choose_start(self, leader: Level, size: float) -> Steps:
        ledger, cells = self.ledger, windows.size_for(leader.limit, leader.window.cells)
        first = [] if leader.start is None else [Spot.of(leader.window, leader.start)]
        spots, question = list(dict.fromkeys([*first, *self._spots])), (leader.limit, cells, size)
        if leader.window.cells == ledger.colours.size <= starts.CENTRAL_UP_TO:
            spot, new_size = yield from starts.by_halving(ledger, spots, leader.limit, size)
        else:
            self._spots = yield from starts.ranked(ledger, spots, *question)
            spot, new_size = yield from starts.sound_choice(ledger, self._spots, *question, first)
        with self._lock:
            if self._limit == leader.limit and [spot] != first and leader.merges < size / 4:
                if starts.is_apart(spot, first):
                    cells = windows.size_for(leader.limit)
                window = windows.around(ledger.colours, spot, cells)
                self._size, self._tried = min(size, new_size), [spot]
                self._rivals = [self._level(window, spot.within(window))]
                self._windows.clear()

    def _heard(self, level: Level, report: Report) -> None:
        """Tell the ledger what came of a slice."""
        whole = level.window.cells == self.ledger.colours.size
        if report.solutions and whole:
            self.ledger.offer(report.solutions[0], SOURCE)
        with self._lock:
            self._merges += report.merges
            if level.refuted and level.limit >= self.ledger.lower:
                self._last = level
                self._cells = windows.size_for(0, min(level.window.cells, board.MAX_CELLS))
                self.ledger.prove(level.limit + 1, SOURCE, level.window, level.start)
            if level not in self._rivals:
                return
            self._spent += report.merges * (1 if level.on_board else _LATTICE_PRICE)
            if level.exhausted:
                self._rivals.remove(level)
            if report.solutions and not whole and level not in self._followed:
                self._followed.add(level)
                self._chores.append(self._follow_up(level, report))

    def _follow_up(self, level: Level, report: Report) -> Steps:
        """Try a window's tile set on the whole pattern, and give a larger window its place.

        A window that fills the board stays on: its other solutions may include the pattern's rule.
        """
        ledger, window, limit = self.ledger, level.window, level.limit
        yield from extend(ledger, window, report.solutions[0], limit, SOURCE)
        larger = yield from windows.grown(ledger, window, limit, report.frames)
        with self._lock:
            if self._limit != limit:
                return
            self._followed.discard(level)
            self._spent += _FIRST_TURN
            if not board.fits(larger.cells, limit):
                self._add_to_rivals(larger)
            elif level in self._rivals:
                start = None if level.start is None else Spot.of(window, level.start).within(larger)
                self._rivals[self._rivals.index(level)] = self._level(larger, start)
