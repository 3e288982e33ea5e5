"""Tries the tile set of a window on a bigger one, leaving its glues free to be united further.

The window is added to the lattice as a separate, already merged sample. Its tiles are then
the clique, and the search has only the seed's glues left to find. A small window needs this,
because its tiles have not yet met in all the ways that they will.
"""

from collections.abc import Generator

import numpy as np

from pats_exact.compiling.frames import FOUND
from pats_exact.model.grids import Grid, Window
from pats_exact.model.problem import Problem
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import Sweep, squares
from pats_exact.search.seed_inference.inference import infer

_TRIAL = 48  # cells a side; most wrong tile sets fail there, at little cost
_EFFORT = 0.25  # slices
_REPAIRS = 3


def _sharing_tiles(
    job: Job, problem: Problem, sweep: Sweep, window: Window, partition: Grid, random_seed: int = 0
) -> Generator[None, None, Lattice]:
    lattice = Lattice(problem, sweep, random_seed, sample=window.of(job.problem.colours))
    yield from join_alike(job.budget, lattice, problem.cells + np.arange(partition.size), partition)
    return lattice


def extend(job: Job, window: Window, partition: Grid, limit: int, source: Source) -> Steps:
    """Offer a set of at most `limit` tiles that includes the window's, if found."""
    corner = job.problem.corner(_TRIAL)
    descent = Descent((yield from _sharing_tiles(job, corner, squares, window, partition)), limit)
    outcome, merges = descent.run(job.budget.allowance(), _EFFORT)
    job.budget.spend(merges)
    if outcome == FOUND:
        yield from infer(job, corner.whole, descent.partition(), source, _REPAIRS)


def extend_with_repairs(
    job: Job, window: Window, partition: Grid, sweep: Sweep, width: int, source: Source
) -> Steps:
    """The same on the whole pattern with a beam, which adds tiles wherever they are needed."""
    lattice = yield from _sharing_tiles(job, job.problem, sweep, window, partition, width)
    yield from complete(job.budget, lattice, width, job.bounds.upper - 1)
    if lattice.count < job.bounds.upper:
        job.offer(lattice.partition(), source)
