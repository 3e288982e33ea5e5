"""Shares a worker's time among searches, and runs workers as threads.

Kernels release the interpreter lock, so threads use every core and share one job.
"""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from pats_exact.runtime.kernel_cache import search_time
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job, Steps

_TICK = 0.1
_NOMINAL_SLICE = 0.02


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
        self._ready = ready
        self.source, self.virtual_time, self.seconds, self.merges = source, delay, 0.0, 0
        self._steps, self._share, self._charged = steps, share, 0.0

    def advance(self, budget: Budget) -> bool:
        """Run one slice; return whether there are more."""
        if not self._ready():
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


def work(limit: Job | Budget, activities: Sequence[Activity]) -> None:
    """Interleave activities until the job or the budget is finished, or all of them have ended."""
    running = list(activities)
    try:
        while running and not limit.finished:
            activity = min(running, key=lambda each: each.virtual_time)
            if not activity.advance(_budget_of(limit)):
                running.remove(activity)
    finally:
        for activity in running:
            activity.close()


def run_workers(
    limit: Job | Budget,
    workers: Sequence[Sequence[Activity]],
    tick: Callable[[], None],
    delay: float = 0,
) -> None:
    """Run each list of activities in a thread, calling `tick` in this one while they last.

    All but the first wait for `delay` seconds, by which time an easy pattern is solved.
    """
    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            running = {pool.submit(work, limit, workers[0])}
            if wait(running, delay).not_done or not limit.finished:
                running |= {pool.submit(work, limit, activities) for activities in workers[1:]}
            while running:
                done, running = wait(running, _TICK, FIRST_COMPLETED)
                for future in done:
                    future.result()
                tick()
        except BaseException:
            _budget_of(limit).stop.set()
            raise


def _budget_of(limit: Job | Budget) -> Budget:
    return limit.budget if isinstance(limit, Job) else limit
