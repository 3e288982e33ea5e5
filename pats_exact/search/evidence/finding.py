"""The finder for examples with drawn seeds: ever wider beams over merges."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.model.grids import Corner, Window
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem
from pats_exact.search import subsets
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("a beam over merges")
_MOST_CELLS, _MOST_SIDE = 40_000, 100  # of the first examples to be merged, and of each


@dataclass(frozen=True)
class Parameters:
    widening: float = 3  # from one pass to the next
    widest: int = 20_000
    fringe: int = 30  # parts that are looked at in a state, on average
    tile_price: float = 3  # in square roots of evidence, on average
    room: float = 3  # times the lower bound; a state with more tiles has lost the rule
    least_room: int = 80
    growth: float = 0.2  # of the merged cells, that are added when a set fails on other examples


def has_evidence(problem: Problem) -> bool:
    """Merges cascade only where the seeds of examples are tied."""
    return not problem.is_rectangle and problem.is_tied


def first_examples(problem: Problem) -> Window:
    """All of them, or of very many an even sample."""
    if problem.cells <= _MOST_CELLS:
        return problem.whole
    sides = np.minimum(problem.sides, _MOST_SIDE)
    wanted = math.ceil(_MOST_CELLS / sides.prod(axis=0).mean())
    numbers = np.sort(np.random.default_rng(0).permutation(len(problem.sizes))[:wanted])
    return Window.of_corners(Corner(n, *sides[:, n].tolist()) for n in numbers.tolist())


def by_merging_examples(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    from pats_exact.search.evidence.beam import sweep  # an oracle runs without Numba
    from pats_exact.search.evidence.setup import Closure

    problem, bounds, random = job.problem, job.bounds, np.random.default_rng(random_seed)
    window = first_examples(problem)
    for number in count():
        width = int(min(parameters.widest, parameters.widening ** min(number, 20)))
        fringe, price = np.exp(random.uniform(-0.5, 0.5, 2) * min(1, number))
        room = max(parameters.least_room, int(parameters.room * bounds.lower))
        limit = min(bounds.upper - 1, EVIDENCE_TILES if number == 0 else room, EVIDENCE_TILES)
        part = problem.window(window)
        closure, larger = Closure(part, math.ceil(fringe * parameters.fringe)), window
        for found in sweep(closure, job.budget, width, limit, price * parameters.tile_price):
            if found is not None and part is problem:
                job.offer(found, SOURCE)
            elif found is not None:
                growth = subsets.grown(problem, window, *tiles_of(part, found))
                if len(growth.wrong) or len(growth.stalled):
                    larger = subsets.enlarged(problem, window, growth, parameters.growth)
                else:
                    job.offer(growth.placed, SOURCE)
            yield
        window = larger
        yield


TECHNIQUE = Technique(
    SOURCE,
    by_merging_examples,
    Parameters(),
    Priors(noise=8, near_bound=1, sparse=8, otherwise=8),
    on_every_worker=True,
    takes=has_evidence,
)
