"""Shares a worker's time among searches, and runs workers as threads.

Kernels release the interpreter lock, so threads use every core and share one ledger.
"""

import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass

from pats_exact.search.budget import Budget
from pats_exact.search.ledger import Steps

_TICK = 0.1
_NOMINAL_SLICE = 0.02


@dataclass
class Activity:
    """A search with its claim on a worker. The one with the least `spent` runs next."""

    steps: Steps
    share: Callable[[float], float] = lambda seconds: 1.0
    """Its present weight, given the seconds that it has run so far."""
    seconds: float = 0.0
    spent: float = 0.0
    """Seconds over share. Starting above zero gives the others a head start."""


def work(budget: Budget, activities: list[Activity]) -> None:
    """Interleave activities until the budget is finished or all of them have ended."""
    try:
        while activities and not budget.finished:
            activity = min(activities, key=lambda each: each.spent)
            started = time.monotonic()
            try:
                next(activity.steps)
            except StopIteration:
                activities.remove(activity)
            # Under a merge budget the clock must not steer, or runs would not repeat.
            seconds = time.monotonic() - started if budget.max_merges is None else _NOMINAL_SLICE
            activity.seconds += seconds
            activity.spent += seconds / activity.share(activity.seconds)
    finally:
        for activity in activities:
            if isinstance(activity.steps, Generator):
                activity.steps.close()  # its last chance to offer what it has


def run_workers(
    budget: Budget, workers: Sequence[list[Activity]], tick: Callable[[], None], delay: float = 0
) -> None:
    """Run each list of activities in a thread, calling `tick` in this one while they last.

    All but the first wait for `delay` seconds, by which time an easy pattern is solved.
    """
    with ThreadPoolExecutor(len(workers)) as pool:
        try:
            running = {pool.submit(work, budget, workers[0])}
            if wait(running, delay).not_done or not budget.finished:
                running |= {pool.submit(work, budget, activities) for activities in workers[1:]}
            while running:
                done, running = wait(running, _TICK, FIRST_COMPLETED)
                for future in done:
                    future.result()
                tick()
        except BaseException:
            budget.stop.set()
            raise
