"""The shifting construction, for strips: the seed spells out each column, and tiles read it off.

A column's glue is its word of colours. A tile shows the first letter and rotates the word, so there
are at most colours ** height tiles, however long the strip is. The same goes for rows.

A thick pattern is cut into such strips by rows in which each cell has a tile of its own, whose
north glue is the next word. On a big pattern without a rule, no beam comes near that.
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
    if len(problem.colours) > parameters.most_letters:
        job.offer(_in_strips(problem.colours.clip(0)), SOURCE)
        yield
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


def _in_strips(colours: Grid) -> Grid:
    """The strips are as high as makes the fewest tiles, if every word occurs."""
    base, (rows, columns) = int(colours.max()) + 1, colours.shape
    height = min(range(1, 22), key=lambda each: base**each + colours.size / (each + 1))
    strips = np.pad(colours, ((0, -rows % (height + 1)), (0, 0))).reshape(-1, height + 1, columns)
    words = sum(strips[:, y] * base**y for y in range(height))
    for y in range(height):
        strips[:, y], words = words, words // base + words % base * base ** (height - 1)
    strips[:, height] = base**height + np.arange(len(strips) * columns).reshape(-1, columns)
    return strips.reshape(-1, columns)[:rows]


def _rotations(colours: Grid) -> Grid:
    """For each cell, a number for its column's word as rotated to begin at that cell."""
    height = len(colours)
    words = sliding_window_view(np.vstack([colours, colours[:-1]]), height, axis=0)
    numbers = np.unique(words.reshape(-1, height), axis=0, return_inverse=True)[1]
    return numbers.reshape(colours.shape).astype(np.int32)


# It ends almost at once, so it may as well run early.
TECHNIQUE = Technique(SOURCE, by_shifting, Parameters(), Priors(4, 4, 4, 4, drawn=1))
