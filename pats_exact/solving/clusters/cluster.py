"""Sends the subproblems of the level in hand to Dask workers, which come, go and freeze.

One loop serves them all. Each task is pinned to a worker whose code has been checked, so the loop
knows who is overdue, and Dask never moves work by itself.
"""

import asyncio
import hashlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from pats_exact import __version__
from pats_exact.checking.tree import ProofError
from pats_exact.choices import Notify
from pats_exact.errors import InputError
from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Report, Subproblem
from pats_exact.search.levels.workers import NextLevel, Workers
from pats_exact.solving.clusters.link import Link, Roll
from pats_exact.solving.warmup import warm_up
from pats_exact.wording import first_line

_log = logging.getLogger(__name__)

NEEDS = f"needs this same copy of pats-exact {__version__} installed"

_MEMORY = "give each worker at least 500 MB"

_LEAST_SLICE, _SLICE_PER_WORKER = 1.0, 0.05  # seconds; at most 20 tasks a second in all
_LEAST_SHORT, _SHORT_PER_ASSIGNMENT = 0.1, 0.02  # and 50 while a level is being spread out
_GRACE, _MOST_GRACE = 3.0, 60.0  # seconds beyond its slice until a task is overdue
_PATIENCE = 5.0  # seconds, for the first greetings
_MOST_FAILURES = 3
_POLL = 0.02  # seconds
_WISHES_PER_WORKER, _MOST_WISHES = 20, 2560  # an adaptive cluster adds a core for every ten


@cache
def code_digest() -> str:
    """Changes with any source file, so also with a kernel."""
    package = Path(__file__).parents[2]
    files = sorted(package.rglob("*.py"), key=lambda path: path.parts)
    sources = (path.read_bytes().replace(b"\r\n", b"\n") for path in files)
    return hashlib.sha256(b"".join(sources)).hexdigest()


def slice_seconds(level: Level, workers: int) -> float:
    """How long a worker keeps a subproblem, which is also the most that its death can lose."""
    if level.is_short(workers):
        return max(_LEAST_SHORT, _SHORT_PER_ASSIGNMENT * level.assigned)
    return max(_LEAST_SLICE, _SLICE_PER_WORKER * workers)


def _greet(digest: str) -> None:
    if digest != code_digest():
        raise InputError("its code differs")
    warm_up()


def work_on(digest: str, assignment: Subproblem, merges: int, seconds: float) -> Report:
    _greet(digest)
    return replace(assignment).advance(merges, seconds)


def _wish(number: int) -> None:
    """Never runs. It stands in the queue, so that an adaptive cluster sees work to grow for."""


@dataclass(eq=False)
class _Worker:
    threads: int
    executor: Any
    greeting: "Future[None]"
    grace: float = _GRACE
    busy: int = 0
    overdue: int = 0
    failures: int = 0
    refused: bool = False
    paused: bool = False

    @property
    def fit(self) -> bool:
        greeted = self.greeting.done() and not _was_cancelled(self.greeting)
        return greeted and not (self.refused or self.overdue or self.paused)


@dataclass(eq=False)
class _Task:
    worker: _Worker
    level: Level
    assignment: Subproblem
    merges: int
    due: float | None
    """None once its assignment has been given up."""


class Cluster:
    def __init__(self, link: Link, notify: Notify) -> None:
        self._link, self._notify = link, notify
        self._workers: dict[str, _Worker] = {}
        self._tasks: dict[Future[Report], _Task] = {}
        self._done: SimpleQueue[Future[Report]] = SimpleQueue()
        self._wishes: list[Any] = []
        self._session: object = None
        self._empty = self._silent = self._has_worked = False

    def greet_those_present(self) -> None:
        """Refuse to begin if a worker that is already there has other code."""
        with suppress(OSError):
            self._census(self._link.roll())
        wait([worker.greeting for worker in self._workers.values()], _PATIENCE)
        for address, worker in self._workers.items():
            if worker.greeting.done() and _failure(worker.greeting):
                raise InputError(f"the worker at {address} {NEEDS}")

    def close(self) -> None:
        """Withdraw the demand, which matters if the client lives on."""
        self._wishes.clear()
        self._link.close()

    def steps(
        self, budget: Budget, pool: Workers, next_level: NextLevel, done: Callable[[], bool] = bool
    ) -> Steps:
        """Keep the workers busy, and tell `pool` how many threads are fit for work."""
        self._link.resume()
        try:
            while not done():
                self._review(pool)
                if not self._silent:
                    self._send(budget, pool, next_level)
                self._collect(budget, pool)
                yield
        finally:
            for future in list(self._tasks):
                self._drop(future)

    def _census(self, roll: Roll) -> None:
        client = self._link.client
        if (session := (client, client.scheduler_comm)) != self._session:
            # A reconnection has cancelled every task, greeting and wish, through no worker's fault.
            self._session, self._wishes = session, []
            self._forget(list(self._workers))
        self._forget([address for address in self._workers if address not in roll])
        for address, (threads, paused) in roll.items():
            if address not in self._workers:
                executor = client.get_executor(workers=[address], pure=False)
                self._workers[address] = _Worker(
                    threads, executor, executor.submit(_greet, code_digest())
                )
            if paused and not self._workers[address].paused:
                self._notify(f"the worker at {address} is paused for memory; {_MEMORY}")
            self._workers[address].paused = paused
        threads = sum(member.threads for member in roll.values())
        if (wanted := min(_MOST_WISHES, _WISHES_PER_WORKER * (1 + threads))) > len(self._wishes):
            numbers = range(len(self._wishes), wanted)
            self._wishes += client.map(_wish, numbers, workers=["nowhere"], pure=False)

    def _forget(self, addresses: list[str]) -> None:
        for gone in map(self._workers.pop, addresses):
            with suppress(Exception):
                gone.greeting.cancel()
            for future in [each for each, task in self._tasks.items() if task.worker is gone]:
                self._drop(future)

    def _review(self, pool: Workers) -> None:
        if (roll := self._link.fresh_roll()) is not None:
            with suppress(Exception):  # the connection has broken again, and will be tried again
                self._census(roll)
        self._remark_on_changes()
        for task in self._tasks.values():
            if task.due is not None and time.monotonic() > task.due:
                task.level.submit(task.assignment, None)
                task.due, task.worker.overdue = None, task.worker.overdue + 1
        for address, worker in self._workers.items():
            if worker.fit and _failure(worker.greeting):
                self._notify(f"the worker at {address} is not used: it {NEEDS}")
                worker.refused = True
        fit = sum(worker.threads for worker in self._workers.values() if worker.fit)
        pool.use_remote(0 if self._silent else fit)

    def _remark_on_changes(self) -> None:
        if self._silent != self._link.is_silent:
            self._silent = not self._silent
            silent = "does not answer; working here, and asking again"
            self._notify(f"the scheduler {silent if self._silent else 'answers again'}")
        if self._empty != (not self._workers):
            self._empty = not self._empty
            none = "no workers; working here until it has some"
            self._notify(f"the cluster has {none if self._empty else 'workers now'}")

    def _send(self, budget: Budget, pool: Workers, next_level: NextLevel) -> None:
        for worker in self._workers.values():
            while worker.busy < worker.threads and worker.fit:
                merges = budget.allowance()
                if budget.max_merges is not None:
                    merges -= sum(task.merges for task in self._tasks.values())
                    merges = -(-merges // pool.count)
                level = next_level() if merges > 0 else None
                assignment = level.assign() if level else None
                if not (level and assignment):
                    return
                seconds = min(
                    slice_seconds(level, pool.count), _LEAST_SHORT + budget.seconds_left / 2
                )
                job = code_digest(), replace(assignment, engine=None), merges, seconds
                try:
                    future = worker.executor.submit(work_on, *job)
                except Exception:  # the connection has just broken, which the link will notice
                    level.submit(assignment, None)
                    return
                due = time.monotonic() + seconds + worker.grace
                self._tasks[future] = _Task(worker, level, assignment, merges, due)
                worker.busy += 1
                future.add_done_callback(self._done.put)

    def _collect(self, budget: Budget, pool: Workers) -> None:
        """Hand in the reports that have come. A level itself passes over a late one."""
        with suppress(Empty):
            future = self._done.get(timeout=_POLL)
            while True:
                if task := self._tasks.get(future):
                    if isinstance(error := _failure(future), ProofError):
                        raise error
                    if error:
                        self._blame(task.worker, error)
                    elif not _was_cancelled(future):
                        self._accept(task, future.result(), budget, pool)
                    self._drop(future)
                future = self._done.get_nowait()

    def _accept(self, task: _Task, report: Report, budget: Budget, pool: Workers) -> None:
        budget.spend(report.merges)
        task.level.submit(task.assignment, report, pool.count)
        if not self._has_worked:
            _log.info("%.2f s: the cluster has done its first slice of work", budget.elapsed)
        task.worker.failures, self._has_worked = 0, True
        if task.due is None:  # slow, but alive
            task.worker.grace = min(2 * task.worker.grace, _MOST_GRACE)

    def _blame(self, worker: _Worker, error: BaseException) -> None:
        """A worker that fails again and again would otherwise hold the proof up for ever."""
        worker.failures += 1
        if worker.failures == _MOST_FAILURES:
            self._notify(f"a worker is no longer used: {first_line(error)}")
            worker.refused = True

    def _drop(self, future: "Future[Report]") -> None:
        task = self._tasks.pop(future)
        task.level.submit(task.assignment, None)
        task.worker.busy -= 1
        if task.due is None:
            task.worker.overdue -= 1
        with suppress(Exception):
            future.cancel()


def _was_cancelled(future: "Future[Any]") -> bool:
    return future.cancelled() or isinstance(
        future.exception(), CancelledError | asyncio.CancelledError
    )


def _failure(future: "Future[Any]") -> BaseException | None:
    """What went wrong on the worker. A cancellation is not that."""
    return None if _was_cancelled(future) else future.exception()
