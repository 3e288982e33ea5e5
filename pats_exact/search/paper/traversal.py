"""The published traversals: depth first with restarts, and by least bound."""

import math
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from pats_exact.compiling.frames import DEFERRED, EXHAUSTED, FOUND, WHOLE_TREE
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import rows

SOURCE = Source("the paper's search")
MAX_STORED_BYTES = 200_000_000
_BYTES_PER_PATH = 150  # beyond its frames


def published(job: Job, random_seed: int, best_first: bool, restart_after: int | None) -> Steps:
    """Search the whole tree, depth first or by least bound."""
    random = np.random.default_rng(random_seed)
    shuffles = (int(random.integers(1, 2**31)) for _ in count())
    descent = Descent(Lattice(job.problem, rows), job.bounds.upper - 1, shuffle=next(shuffles))
    try:
        if best_first:
            yield from _best_first(job, descent)
        else:
            yield from _depth_first(job, descent, restart_after or math.inf, shuffles)
        # The tree is exhausted, and only nodes that could not beat the best were pruned. The best
        # can only have fallen since, which makes this claim weaker and never stronger.
        job.bounds.prove(job.bounds.upper, SOURCE)
    finally:
        job.offer(descent.partition(), SOURCE)


def _slice(job: Job, descent: Descent, most: float = math.inf) -> Generator[None, None, int]:
    descent.steer(limit=job.bounds.upper - 1)
    # Slices start short, so that the trace has points at every scale.
    outcome, merges = descent.run(
        int(min(job.budget.allowance(), 1 + job.budget.merges // 8, most))
    )
    job.budget.spend(merges)
    if outcome == FOUND:
        job.offer(descent.partition(), SOURCE)
    else:
        job.offer_in_passing(descent.lattice.count, descent.partition, SOURCE)
    yield
    return outcome


def _depth_first(job: Job, descent: Descent, interval: float, shuffles: Iterator[int]) -> Steps:
    """Restarts come at growing intervals, so that some run is long enough to finish."""
    restart_at = job.budget.merges + interval
    while (yield from _slice(job, descent, restart_at - job.budget.merges)) != EXHAUSTED:
        if job.budget.merges >= restart_at:
            interval += 1 + interval // 2
            restart_at = job.budget.merges + interval
            descent.restart()
            descent.steer(shuffle=next(shuffles))


def _best_first(job: Job, descent: Descent) -> Steps:
    """Take nodes by rising bound. When the queue is full, subtrees are searched on the start.

    A merge keeps the bound and a promotion raises it by one, so the queue is just two lists:
    the subtrees at this bound, and those at the next. One dive first supplies an incumbent.
    """
    while (yield from _slice(job, descent)) not in (FOUND, EXHAUSTED):
        pass
    bound, subtrees, stored = job.problem.colour_count, [WHOLE_TREE], 0
    while subtrees and bound < job.bounds.upper:
        job.bounds.prove(bound, SOURCE)
        later = []
        while subtrees:
            path = subtrees.pop()
            stored -= path.nbytes + _BYTES_PER_PATH
            descent.restart(path)
            descent.steer(ceiling=bound)
            outcome = None
            while outcome != EXHAUSTED:
                if stored >= MAX_STORED_BYTES:
                    descent.steer(ceiling=job.bounds.upper)
                outcome = yield from _slice(job, descent)
                if outcome == DEFERRED:
                    path = descent.frames()
                    path["untried"][:-1], path["untried"][-1] = 0, 1  # only the promotion
                    later.append(path)
                    stored += path.nbytes + _BYTES_PER_PATH
        bound, subtrees = bound + 1, later
