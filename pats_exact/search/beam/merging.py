"""Beams over the lattice above a partition, in which each of its tiles counts as one cell."""

import numpy as np

from pats_exact.model.grids import Grid
from pats_exact.model.partitions import tiles_of
from pats_exact.search.beam.completion import complete
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice

_WIDEST = 1024
_PASSES = 12  # at each width
_PATIENCE = 2  # widths in a row that gain nothing


def by_merging(job: Job, partition: Grid, random_seed: int, source: Source) -> Steps:
    """Offer ever wider beams' results, until the width stops paying.

    The tiles are taken as they appear, or by how often they are used, or at random.
    """
    parts, tiles = tiles_of(job.problem, partition)
    uses = np.bincount(parts.ravel())
    random, fewest, width, stale = np.random.default_rng(random_seed), len(tiles), 1, 0
    while width <= _WIDEST and stale <= _PATIENCE:
        stale += 1
        for number in range(_PASSES):
            keys = np.arange(len(tiles)), -uses, np.zeros(len(tiles)), -np.log(uses)
            order = np.argsort(keys[number % 4] + random.normal(size=len(tiles)))
            lattice = Lattice.of_tiles(tiles, order, int(random.integers(2**32)))
            yield from complete(job.budget, lattice, width, fewest)
            if lattice.count < fewest:
                fewest, stale = lattice.count, 0
                job.offer(lattice.partition()[0][parts], source)
        width *= 4
