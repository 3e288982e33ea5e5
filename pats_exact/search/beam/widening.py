"""Passes of the beam: a race between sweeps at rising widths, paced to end with the budget."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from pats_exact.search.beam.setup import MAX_DECISIONS, Beam
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS, Sweep
from pats_exact.search.technique import Priors

SOURCE = Source("beam search")
PRIORS = Priors(noise=1, near_bound=0.05, sparse=0.3)
_SMALL = 64  # cells
_SAFETY = 0.9  # of the budget that is left, which a pass plans to use


@dataclass(frozen=True)
class Parameters:
    """Shares are of the budget. On a drawing the sweeps differ far more than on noise."""

    growth: int = 4  # of the width, from round to round
    most_width: int = 2**15  # keeps one step of the beam well under a second
    last_width: float = math.inf  # the search ends once the width has passed this
    cheap_round: float = 0.09  # up to this share for a round, every sweep stays in the race
    cheap_round_on_noise: float = 0.01  # the same on noise
    expensive_round: float = 0.3  # beyond this share, the sweeps that have not run drop out
    expensive_round_on_noise: float = 0.1  # the same on noise


def paced(budget: Budget, partition: Lattice, width: int, due: float = 1) -> Steps:
    """Sweep once, narrowing so as to end before this share of the budget is used."""
    beam = Beam(partition, width, limit=partition.size)
    cost = states = 0.0  # recent budget, and the states that it paid for
    while remaining := beam.remaining:
        before = budget.used
        budget.spend(beam.run(budget.allowance(), width))
        yield
        cost = 0.9 * cost + budget.used - before
        states = 0.9 * states + (remaining - beam.remaining) * beam.width
        if cost and beam.remaining:
            width = max(1, int(_SAFETY * (due - budget.used) * states / cost / beam.remaining))


def one_pass(
    job: Job, random_seed: int, sweep: Sweep = BEAM_SWEEPS[0], width: int = 1
) -> Generator[None, None, int]:
    """Sweep the whole pattern once, within the budget; return the count."""
    partition = Lattice(job.problem, sweep, random_seed)
    try:
        yield from paced(job.budget, partition, width)
    finally:
        if partition.count < job.bounds.upper:
            job.offer(partition.partition(), SOURCE)
    return partition.count


def widening(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    """Beams for as long as the job runs.

    On a small pattern they also end once a round at the greatest width has gained nothing.
    """
    random = np.random.default_rng(random_seed)
    widest = min(parameters.most_width, max(1, 2 * MAX_DECISIONS // job.problem.cells))
    sweeps, width, noisy = list(BEAM_SWEEPS), 1, looks_like_noise(job.problem.colours)
    cheap, expensive = parameters.cheap_round, parameters.expensive_round
    if noisy:
        cheap, expensive = parameters.cheap_round_on_noise, parameters.expensive_round_on_noise
    while width <= parameters.last_width:
        before, best, counts = job.budget.used, job.bounds.upper, {}
        for sweep in sweeps:
            counts[sweep] = yield from one_pass(job, int(random.integers(2**32)), sweep, width)
            if job.budget.used - before > expensive:
                break
        if width == widest and job.bounds.upper == best and job.problem.cells <= _SMALL:
            return
        cost = (job.budget.used - before) / len(counts) / width
        sweeps = sorted(counts, key=counts.__getitem__)
        if job.budget.used - before > cheap:
            half = len(sweeps) // 2 if noisy else math.ceil(len(sweeps) / 2)
            sweeps = sweeps[: max(1, half)]
        affordable = _SAFETY * (1 - job.budget.used) / max(cost, 1e-18)
        if affordable > (3 if noisy else 1) * parameters.growth * width * len(sweeps):
            width = min(widest, parameters.growth * width)
        else:  # there is room for one more pass only: give it everything
            sweeps, width = sweeps[:1], min(widest, max(1, int(affordable)))
