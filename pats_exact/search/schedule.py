"""The one scheduler. It shares a thread's time among searches, and runs the threads.

A set of interleaved searches is itself a search. So the rotations of a pattern and the fitting of a
design are activities too, one level above the techniques. Kernels release the interpreter lock, so
threads use every core and share one job.
"""

import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import TypeVar

from pats_exact.runtime.kernel_cache import is_compiling, search_time
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job, Steps

Outcome = TypeVar("Outcome")
_TICK = 0.1
_GRACE = 0.3  # seconds for the other threads to offer what they have
_NOMINAL_SLICE = 0.02
_IDLE_WAIT = 0.002  # seconds


class Activity:
    """A search with its claim on a worker. The one with the least `virtual_time` runs next.

    `share` gives its present weight from the seconds that it has run so far. Each slice adds its
    seconds over that weight to the virtual time, which starts at `delay`. While it is not `ready`,
    it is charged for slices that it does not take.
    """

    def __init__(
        self,
        steps: Steps,
        source: Source | None = None,
        share: Callable[[float], float] = lambda seconds: 1.0,
        delay: float = 0.0,
        ready: Callable[[], bool] = lambda: True,
    ) -> None:
        self.ready = ready
        self.source, self.virtual_time, self.seconds, self.merges = source, delay, 0.0, 0
        self._steps, self._share, self._charged = steps, share, 0.0

    def advance(self, budget: Budget) -> bool:
        """Run one slice; return whether there are more."""
        if not self.ready():
            self.virtual_time += _NOMINAL_SLICE / self._share(self._charged)
            return True
        started, merges = search_time(), budget.spent_by_this_thread()
        more = next(self._steps, False) is None
        seconds = search_time() - started
        self.seconds += seconds
        self.merges += budget.spent_by_this_thread() - merges
        # Under a merge budget the clock must not steer, or runs would not repeat.
        charge = seconds if budget.max_merges is None else _NOMINAL_SLICE
        self._charged += charge
        self.virtual_time += charge / self._share(self._charged)
        return more

    def close(self) -> None:
        """This is the search's last chance to offer what it has."""
        if isinstance(self._steps, Generator):
            self._steps.close()


def interleaved(
    budget: Budget, activities: Sequence[Activity], finished: Callable[[], bool] = bool
) -> Steps:
    """Run activities a slice at a time, until `finished` or until all of them have ended."""
    running = list(activities)
    try:
        while running and not finished():
            activity = min(running, key=lambda each: each.virtual_time)
            if not activity.advance(budget):
                running.remove(activity)
            elif not any(each.ready() for each in running):
                time.sleep(_IDLE_WAIT)
            yield
    finally:
        for activity in running:
            activity.close()


def within(limit: Job | Budget, *activities: Activity) -> Steps:
    """The same, until a job or a budget is finished."""
    budget = limit.budget if isinstance(limit, Job) else limit
    return interleaved(budget, activities, lambda: limit.finished)


def finish(steps: Generator[None, None, Outcome] | Steps) -> Outcome:
    """Run a search to its end, in this thread, and give what it returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


def run_threads(
    budget: Budget, searches: Sequence[Steps], tick: Callable[[], None], delay: float = 0
) -> None:
    """Run each search in a thread, calling `tick` in this one while they last.

    All but the first wait for `delay` seconds, by which time an easy pattern is solved. After a
    signal, a thread that is compiling a kernel is left behind, and ends when it can.
    """
    running: set[Future[None]] = {_in_background(partial(finish, searches[0]))}
    try:
        wait(running, delay)
        running |= {_in_background(partial(finish, steps)) for steps in searches[1:]}
        while running:
            if budget.stop.is_set() and wait(running, _GRACE).not_done and is_compiling():
                return
            done, running = wait(running, _TICK, FIRST_COMPLETED)
            for future in done:
                future.result()
            tick()
    except BaseException:
        budget.stop.set()
        while wait(running, _TICK).not_done and not is_compiling():
            pass
        raise


def unless_stopped(work: Callable[[], Outcome], stop: threading.Event) -> Outcome | None:
    """For work that may compile a kernel. Its thread is left behind if `stop` is set."""
    outcome = _in_background(work)
    while wait([outcome], _TICK).not_done:
        if stop.is_set():
            return None
    return outcome.result()


def _in_background(work: Callable[[], Outcome]) -> Future[Outcome]:
    """Its thread does not keep the process from ending."""
    outcome: Future[Outcome] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome
