"""Wallpaper: a tile set for one period, with its borders joined into a torus, grows all of it.

The tiles may need a longer period than the colours show, so small multiples are tried too.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from pats_exact.model.grids import Grid
from pats_exact.model.problem import Problem
from pats_exact.search.beam.completion import complete
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.rules.periods import Period, period_of
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("a torus")


@dataclass(frozen=True)
class Parameters:
    most_cells: int = 64 * 64  # in one period
    multiples: tuple[tuple[int, int], ...] = ((1, 1), (2, 1), (1, 2))  # across, and up
    states: tuple[int, ...] = (3_000, 30_000, 300_000)  # width times cells, in each round


def by_torus(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    least = period_of(job.problem.colours, parameters.most_cells)
    random = np.random.default_rng(random_seed)
    if least is None or (filled := least.motif_of(job.problem.colours)) is None:
        return
    for states in parameters.states:
        for period in (least.times(*multiple) for multiple in parameters.multiples):
            motif = least.laid_out(filled, (period.height, period.width))
            partition = yield from torus_beams(job, motif, period, states, random)
            if partition is not None:
                job.offer(period.laid_out(partition, job.problem.colours.shape), SOURCE)


def torus_beams(
    job: Job, motif: Grid, period: Period, states: int, random: np.random.Generator
) -> Generator[None, None, Grid | None]:
    """The best partition that any sweep finds, if it has fewer parts than the incumbent."""
    best, limit = None, job.bounds.upper - 1
    for sweep in BEAM_SWEEPS:
        lattice = Lattice(Problem(motif), sweep, int(random.integers(2**32)), twist=period.twist)
        yield from complete(job.budget, lattice, max(1, states // motif.size), limit)
        if lattice.count <= limit:
            best, limit = lattice.partition(), lattice.count - 1
    return best


TECHNIQUE = Technique(SOURCE, by_torus, Parameters(), Priors(near_bound=4, sparse=2))
