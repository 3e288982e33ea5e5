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
_MOST_WORDS = 1000  # that are compared with one another


@dataclass(frozen=True)
class Parameters:
    most_letters: int = 24  # in a word; a thicker strip has far too many
    worth_merging: float = 1.5  # times the incumbent's tiles
    most_merged: int = 512  # tiles


def by_shifting(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    problem = job.problem
    for axis, lines in enumerate((problem.colours, problem.colours.T)):
        if len(lines) <= parameters.most_letters and not problem.periods[axis]:
            partition = _rotations(_filled(lines) if problem.has_dont_care else lines)
            partition = partition.T if axis else partition
            job.offer(partition, SOURCE)
            yield
            if partition.max() < min(
                parameters.worth_merging * job.bounds.upper, parameters.most_merged
            ):
                yield from by_merging(job, partition, random_seed, SOURCE)


def _filled(colours: Grid) -> Grid:
    """Each column takes, on its don't-care cells, the colours of the first that agrees with it."""
    words, kinds = np.unique(colours.T, axis=0, return_inverse=True)
    leaders = np.arange(len(words))
    order = np.argsort((words == ANY).sum(axis=1), kind="stable")[:_MOST_WORDS]
    for done, number in enumerate(order):
        earlier, word = words[leaders[order[:done]]], words[number]
        agrees = ((earlier == word) | (np.minimum(earlier, word) == ANY)).all(axis=1)
        for leader in leaders[order[:done]][agrees][:1]:
            leaders[number], words[leader] = leader, np.maximum(words[leader], word)
    filled: Grid = words[leaders[kinds]].T
    return np.where(filled == ANY, colours.max(), filled)


def _rotations(colours: Grid) -> Grid:
    """For each cell, a number for its column's word as rotated to begin at that cell."""
    height = len(colours)
    words = sliding_window_view(np.vstack([colours, colours[:-1]]), height, axis=0)
    numbers = np.unique(words.reshape(-1, height), axis=0, return_inverse=True)[1]
    return numbers.reshape(colours.shape).astype(np.int32)


# It ends almost at once, so it may as well run early.
TECHNIQUE = Technique(SOURCE, by_shifting, Parameters(), Priors(4, 4, 4, 4))
