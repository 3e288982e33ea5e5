"""Local search: let go of the cells around a tile set's rare tiles, and place them afresh.

A rule that is nearly right has its common tiles right, and a tail of rare ones that patch the
rest. With the bulk held, a beam often finds a shorter tail.
"""

import itertools
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Grid, count_distinct
from pats_exact.model.problem import Problem
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.bounds import Source
from pats_exact.search.framing import has_common_tiles
from pats_exact.search.job import Job
from pats_exact.search.lattice import sweeps
from pats_exact.search.lattice.setup import Lattice

_SWEEPS = (sweeps.diagonals, sweeps.rows, sweeps.columns, sweeps.squares, sweeps.backwards)


@dataclass(frozen=True)
class Parameters:
    states: tuple[int, ...] = (30_000, 30_000, 200_000)  # width times cells, in polishing
    most_slices: int = 5  # a beam that takes longer has let go of too much


def polish(
    job: Job,
    problem: Problem,
    partition: Grid,
    patience: int,
    random: np.random.Generator,
    source: Source,
    parameters: Parameters,
) -> Generator[None, None, Grid]:
    """A partition with no more parts, after so many tries in a row have gained nothing.

    Gains on the whole pattern are offered under `source`, the finder whose tile set this is.
    """
    colours, count, stale = problem.colours, count_distinct(partition), 0
    while stale < patience and job.bounds.lower < count and has_common_tiles(colours.size, count):
        held = np.flatnonzero(~_let_go(partition, random))
        lattice = Lattice(
            problem, _SWEEPS[random.integers(len(_SWEEPS))], int(random.integers(2**32))
        )
        yield from join_alike(job.budget, lattice, held, partition.ravel()[held])
        width = max(1, int(random.choice(parameters.states)) // colours.size)
        yield from itertools.islice(
            complete(job.budget, lattice, width, count), parameters.most_slices
        )
        stale = 0 if lattice.count < count else stale + 1
        if lattice.count <= count:
            partition, count = lattice.partition(), lattice.count
            if colours.shape == job.problem.colours.shape:
                job.offer(partition, source)
    return partition


def _let_go(partition: Grid, random: np.random.Generator) -> NDArray[np.bool_]:
    """The cells of the rarer tiles, or those in line with one of them or before it; and a rim."""
    uses = np.bincount(partition.ravel())
    free: NDArray[np.bool_] = uses[partition] <= np.quantile(
        uses[uses > 0], random.uniform(0.2, 0.9)
    )
    if random.random() < 1 / 3:
        (y, x), (top, right) = np.indices(free.shape), random.choice(np.argwhere(free))
        reach, crossing = random.integers(3, 12), random.random() < 0.5
        in_line = (abs(x - right) < reach) | (abs(y - top) < reach)
        free = in_line if crossing else (x < right + reach) & (y < top + reach)
    for _ in range(random.integers(3)):
        rim = np.pad(free, 1)
        free = free | rim[2:, 1:-1] | rim[:-2, 1:-1] | rim[1:-1, 2:] | rim[1:-1, :-2]
    return free
