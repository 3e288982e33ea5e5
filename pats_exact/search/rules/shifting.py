"""The shifting construction, for strips: the seed spells out each column, and tiles read it off.

A column's glue is its word of colours. A tile shows the first letter and rotates the word, so there
are at most colours ** height tiles, however long the strip is. The same goes for rows.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pats_exact.model.grids import ANY, Grid
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("the shifting construction")


@dataclass(frozen=True)
class Parameters:
    most_letters: int = 24  # in a word; a thicker strip has far too many
    worth_merging: float = 1.5  # times the incumbent's tiles
    most_merged: int = 512  # tiles


def by_shifting(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    problem = job.problem
    colours = np.where(problem.colours == ANY, min(problem.palette), problem.colours)
    for axis, lines in enumerate((colours, colours.T)):
        if len(lines) <= parameters.most_letters and not problem.periods[axis]:
            partition = _rotations(lines).T if axis else _rotations(lines)
            job.offer(partition, SOURCE)
            yield
            if partition.max() < min(
                parameters.worth_merging * job.bounds.upper, parameters.most_merged
            ):
                yield from by_merging(job, partition, random_seed, SOURCE)


def _rotations(colours: Grid) -> Grid:
    """For each cell, a number for its column's word as rotated to begin at that cell."""
    height = len(colours)
    words = sliding_window_view(np.vstack([colours, colours[:-1]]), height, axis=0)
    numbers = np.unique(words.reshape(-1, height), axis=0, return_inverse=True)[1]
    return numbers.reshape(colours.shape).astype(np.int32)


# It ends almost at once, so it may as well run early.
TECHNIQUE = Technique(SOURCE, by_shifting, Parameters(), Priors(4, 4, 4, 4))
