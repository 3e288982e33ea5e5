"""The work on one tile limit: its levels, and the tasks that prepare them and follow them up."""

import logging
import threading
from collections import deque
from collections.abc import Iterator
from functools import cached_property

from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Source, Start, Witness
from pats_exact.search.exact.alternatives import AlternativePolicy
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.exact.probes import probe
from pats_exact.search.exact.starts import StartPolicy
from pats_exact.search.exact.stored import StoredLevel
from pats_exact.search.exact.windows import Position, WindowPolicy, around, size_holding
from pats_exact.search.job import Job, Steps
from pats_exact.search.levels.estimates import tree_size
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Report
from pats_exact.search.seed_inference.extension import extend

SOURCE = Source("branch and bound")

_log = logging.getLogger(__name__)


class History:
    """What one iteration hands on to the next."""

    def __init__(self, problem: Problem, parameters: Parameters) -> None:
        self._problem, self._policy = problem, StartPolicy(parameters)
        self.merges = self.levels = 0
        self.refuted: Level | None = None
        """The last level that raised the bound."""

    @property
    def cells(self) -> int:
        """The size of window that the last refutation needed."""
        return size_holding(min(self.refuted.window.cells, board.MAX_CELLS)) if self.refuted else 0

    @cached_property
    def starts(self) -> list[Position]:
        """The candidates, best first."""
        return self._policy.candidates(self._problem)


class Iteration:
    """The question "are `limit` tiles enough?", which a level on any window may answer with no.

    A window's own limit is less by the colours that it lacks, since each of those needs a tile.

    The methods may be called from any thread, also after the bound has moved on.
    """

    def __init__(self, job: Job, limit: int, history: History, parameters: Parameters) -> None:
        self.limit, self._job, self._history, self._parameters = limit, job, history, parameters
        self._start_policy, self._window_policy = StartPolicy(parameters), WindowPolicy(parameters)
        self._alternatives, self._lock = AlternativePolicy(parameters), threading.RLock()
        self._levels: list[Level] = []
        self._tasks: deque[Steps] = deque()
        self._starts_tried: list[Position] = []
        self._big_windows: set[Window] = set()  # those that the lattice kernel has been given
        self._followed: set[Level] = set()  # solved levels whose follow-up is not finished
        self._restored: Level | None = None
        self._prepared, self._estimate, self._work = False, 0.0, 0

    def restore(self, stored: StoredLevel) -> None:
        level = stored.resumed(self._job.problem, self._on_report)
        if level.limit + level.outside < self.limit:
            return  # a warm start has proven more
        self._restored = level
        self._levels.append(self._restored)
        if stored.start is not None:
            self._starts_tried.append(Position.of(stored.window, stored.start))

    def next_level(self) -> Level | None:
        """The level to work on now. An alternative is opened here when one is due."""
        with self._lock:
            if not self._levels:
                self._open_alternative()
            level, open_another = self._alternatives.choose(self._levels, self._estimate)
            if open_another:
                return self._open_alternative() or level
            return level

    def leader(self) -> Level | None:
        """The level that has had most work, in any run, and may yet be refuted."""
        with self._lock:
            unsolved = [level for level in self._levels if not level.solutions]
        return max(unsolved, key=lambda each: (each is self._restored, each.merges), default=None)

    def outlook(self) -> tuple[float, float]:
        """The work that is left by the estimate, and how many quotas have been used."""
        with self._lock:
            quota = max(self._alternatives.quota(self._estimate), self._parameters.prepare_after)
            return max(0, self._estimate - self._work), self._work / quota

    def take_task(self, threads: int) -> Steps | None:
        """A waiting task, for the calling thread to `run`."""
        with self._lock:
            if not self._levels:
                self._open_alternative()
            if self._is_worth_preparing():
                self._prepared = True
                self._tasks.append(self._prepare(self._levels[0], threads))
            return self._tasks.popleft() if self._tasks else None

    def run(self, task: Steps) -> Steps:
        """Run a task until it ends, or the bound moves on."""
        try:
            for _ in task:
                yield
                if self._job.bounds.lower != self.limit:
                    return
        except GeneratorExit:  # the budget is used up, but a later round may go on with it
            with self._lock:
                self._tasks.appendleft(task)
            raise

    def _is_worth_preparing(self) -> bool:
        if self._prepared or not self._levels:
            return False
        first, small = self._levels[0], self._job.problem.cells <= board.SMALL
        least = self._parameters.prepare_small_after if small else self._parameters.prepare_after
        return self._history.merges >= least and first.on_board and not first.solutions

    def _level(self, window: Window, start: Start | None) -> Level:
        problem = self._job.problem
        limit = self.limit - problem.tiles_outside(problem.window(window))
        place = window.moved(*problem.origin)
        _log.debug("%sasking whether %d tiles grow %s", self._job.label, limit, place)
        self._history.levels += 1
        return Level(problem, window, limit, start, on_report=self._on_report)

    def _starts_to_try(self) -> Iterator[Position]:
        if (last := self._history.refuted) and last.start is not None:
            yield Position.of(last.window, last.start)
        yield from self._history.starts

    def _open_alternative(self) -> Level | None:
        problem, last = self._job.problem, self._history.refuted
        cells = self._window_policy.first_size(self._job.problem, self.limit, self._history.cells)
        if self._levels and problem.cells <= board.SMALL:
            return None
        for start in self._starts_to_try():
            if self._start_policy.is_apart(start, self._starts_tried):
                window = around(problem.colours, start, cells)
                is_first = not self._starts_tried
                if is_first and last and last.start is not None and cells == self._history.cells:
                    window = last.window
                self._starts_tried.append(start)
                self._levels.append(self._level(window, start.within(window)))
                return self._levels[-1]
        if all(level.solutions for level in self._levels):
            return self._open_big(problem.whole)
        return None

    def _open_big(self, window: Window) -> Level | None:
        if window in self._big_windows:
            return None
        self._big_windows.add(window)
        self._levels.append(self._level(window, None))
        return self._levels[-1]

    def _prepare(self, leader: Level, threads: int) -> Steps:
        """Size up the leader's tree, probe it if it is the whole, and seek a better start."""
        job, last, parameters = self._job, self._history.refuted, self._parameters
        size = leader.merges + tree_size(job.budget, leader)
        if (
            last
            and last.merges > parameters.prepare_after
            and last.limit + last.outside == self.limit - 1
        ):
            size = min(size, 1.5 * parameters.growth * last.merges)  # a good start achieves it
        with self._lock:
            self._estimate = size
            if leader is self._restored:  # or a chain of short runs would never get past this
                return
            if leader.window == job.problem.whole:
                self._tasks.extend(
                    probe(job, self.limit, size, worker, threads, SOURCE, parameters)
                    for worker in range(threads)
                )
            self._tasks.append(self._choose_start(leader, size))
        yield

    def _choose_start(self, leader: Level, size: float) -> Steps:
        """Put a level with a better start in the leader's place, unless that is well under way."""
        present = [] if leader.start is None else [Position.of(leader.window, leader.start)]
        starts = list(dict.fromkeys([*present, *self._history.starts]))
        choice = yield from self._start_policy.choose(self._job, leader, starts, size)
        if choice.ranking:
            self._history.starts = choice.ranking
        with self._lock:
            if [choice.start] != present and leader.merges < size / 4:
                needed = (
                    0 if self._start_policy.is_apart(choice.start, present) else leader.window.cells
                )
                cells = self._window_policy.first_size(self._job.problem, self.limit, needed)
                window = around(self._job.problem.colours, choice.start, cells)
                self._estimate, self._starts_tried = min(size, choice.size), [choice.start]
                self._levels = [self._level(window, choice.start.within(window))]
                self._big_windows.clear()

    def _on_report(self, level: Level, report: Report) -> None:
        job, whole = self._job, level.window == self._job.problem.whole
        if report.solutions and whole:
            job.offer(report.solutions[0], SOURCE)
        with self._lock:
            self._history.merges += report.merges
            if level.refuted and (bound := level.limit + 1 + level.outside) > job.bounds.lower:
                self._history.refuted = level
                job.bounds.prove(bound, SOURCE, [Witness(level.window, level.limit, level.start)])
            if level not in self._levels:
                return
            self._work += self._alternatives.work_of(level, report.merges)
            if level.exhausted:
                self._levels.remove(level)
            if report.solutions and not whole and level not in self._followed:
                self._followed.add(level)
                self._tasks.append(self._follow_up(level, report))

    def _follow_up(self, level: Level, report: Report) -> Steps:
        """Try a window's tile set on the whole pattern, and give a larger window its place.

        A window that fills the board stays on: its other solutions may include the pattern's rule.
        """
        job, window = self._job, level.window
        yield from extend(job, window, report.solutions[0], self.limit, SOURCE)
        larger = yield from self._window_policy.grown(job, level, report.frames)
        with self._lock:
            self._followed.discard(level)
            self._work += self._parameters.first_quota
            if larger.cells > board.MAX_CELLS:
                self._open_big(larger)
            elif level in self._levels:
                start = None
                if level.start is not None:
                    start = Position.of(window, level.start).within(larger)
                self._levels[self._levels.index(level)] = self._level(larger, start)
