"""The baseline: merge random pairs of parts until no pair can be merged."""

import numpy as np

from pats_exact.search.beam.completion import join_pairs
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice

SOURCE = Source("greedy merging")


def greedy(job: Job, random_seed: int) -> Steps:
    """Shuffle the parts into a circle, and pair each with the one a random distance on.

    A merge that fails once fails for good, so having tried every distance is being stuck.
    """
    random, lattice = np.random.default_rng(random_seed), Lattice(job.problem)
    try:
        while True:
            cells = np.arange(lattice.size)
            parts = random.permutation(cells[lattice.state.parts["parent"] == cells])
            for distance in random.permutation(len(parts) // 2) + 1:
                yield from join_pairs(job.budget, lattice, parts, np.roll(parts, distance))
                job.offer_in_passing(lattice.count, lattice.partition, SOURCE)
                if lattice.count < 0.9 * len(parts):
                    break  # many in the circle are the same part by now
            else:
                return
    finally:
        job.offer(lattice.partition(), SOURCE)
