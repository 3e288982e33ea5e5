"""Fits probabilistic tile sets by expectation maximisation, with belief propagation as the E step.

A tile set is relaxed to a table of probabilities, and refitted to the glues that it makes likely.
Where a small rule drew the pattern, some runs harden into it. The cost grows little faster than
the number of tiles, where exact search grows exponentially.
"""

import math

import numpy as np

from pats_exact.compiling.jit import aligned_zeros
from pats_exact.model.grids import ANY, FREE_SEED, Grid, Periods
from pats_exact.search.rules.learning import kernel
from pats_exact.search.rules.learning.batches import RUNS
from pats_exact.search.rules.learning.soft_rules import Counts, Floats

ROOMS = (4, 5, 6, 8, 10)
"""The kernel is compiled for up to so many glues on an axis."""
_SMOOTHING = 0.03


class Learner:
    """A batch of runs on colours that count from 0. They start from rules of one size.

    A don't-care cell is unobserved. The kernel sees it as one more colour, whose table is the sum
    of the others, and its counts are shared out among them afterwards.
    """

    def __init__(self, colours: Grid, starts: list[Counts], periods: Periods = FREE_SEED) -> None:
        self._periods, self._glues = periods, starts[0].glues
        self._unobserved = bool(colours.min() == ANY)
        shades, room = len(starts[0].north), min(r for r in ROOMS if r >= max(self._glues))
        height, width = colours.shape
        table, edges = (shades + 1, *self._glues, 2, room), (height + 1, width + 1, 2, room)
        shapes = table, edges, edges, table, colours.shape, (*self._glues, 2), (2, room)
        self._network = network = kernel.Network(
            (0,) * room,
            np.where(colours == ANY, shades, colours).astype(np.int32, order="C"),
            *(aligned_zeros((*shape, RUNS), np.dtype(np.float32)) for shape in shapes),
        )
        self._counts = np.zeros_like(network.rule[:-1])
        self._is_glue = np.zeros_like(self._counts)
        for axis, glues in enumerate(self._glues):
            runs = [starts[run % len(starts)][axis] for run in range(RUNS)]
            self._counts[..., axis, :glues, :] = np.stack(runs, axis=-1)
            self._is_glue[..., axis, :glues, :] = 1
            network.ahead[..., axis, :glues, :] = network.back[..., axis, :glues, :] = 1 / glues

    def step(self, sharpness: float = 1, commit: bool = False) -> None:
        """Refit the rules, and send one sweep of messages. To `commit` is to fit the seed too."""
        network = self._network
        counts, rule = self._counts + np.float32(_SMOOTHING), network.rule[:-1]
        if sharpness != 1:
            counts **= np.float32(sharpness)
        counts *= self._is_glue
        totals = counts.sum(axis=4, keepdims=True)
        totals[:, :, :, 0] = totals[:, :, :, 0].sum(axis=0)
        np.divide(counts, totals, out=rule)
        for axis, arm in enumerate((np.s_[0, :-1], np.s_[:-1, 0])):
            offers, wishes = (each[arm][:, axis] for each in (network.ahead, network.back))
            if commit:
                offers[:] = _beliefs(offers, wishes) + 1e-4
            _tie(offers, wishes, self._periods[axis])
        if self._unobserved:
            joint = rule.copy()  # the chances of a colour together with each output
            joint[:, :, :, 1] *= rule[:, :, :, 0].sum(axis=3, keepdims=True)
            network.rule[-1] = joint.sum(axis=0)
        network.usage[:] = 0
        kernel.propagate(network)
        self._counts = network.usage[:-1] * rule
        if self._unobserved:
            self._counts += network.usage[-1] * joint

    def jolt(self, random: np.random.Generator, heat: float) -> None:
        """Redraw the counts as chance might have had them. Rare tiles move most.

        Chance moves the square root of any count by about as much. A count's variance is then
        `heat` times the count.
        """
        noise = random.standard_normal(self._counts.shape, np.float32)
        self._counts = np.square(np.sqrt(self._counts) + np.float32(math.sqrt(heat) / 2) * noise)

    def surprise(self) -> Floats:
        """For each run, minus the log-likelihood of the pattern, in Bethe's approximation."""
        surprise: Floats = np.log(self._network.misfit).sum(axis=(0, 1), dtype=float)
        return surprise

    def counts(self, run: int) -> Counts:
        up, across = self._glues
        return Counts(
            self._counts[..., 0, :up, run].copy(), self._counts[..., 1, :across, run].copy()
        )

    def guess(self, run: int) -> tuple[Grid, Floats]:
        """A label for each cell, equal where the run sees the same tile, and how sure it is."""
        network = self._network
        belief = network.ahead[:-1, :-1, ..., run] * network.back[:-1, :-1, ..., run]
        shades = np.zeros_like(network.colours) if self._unobserved else network.colours
        south, west = belief.argmax(axis=3).transpose(2, 0, 1)
        labels = (shades * self._glues[0] + south) * self._glues[1] + west
        sureness = (belief.max(axis=3) / belief.sum(axis=3)).prod(axis=2)
        return labels.astype(np.int32).ravel(), sureness.ravel()


def _beliefs(offers: Floats, wishes: Floats) -> Floats:
    """For each place on an arm of the seed, the chance of each glue."""
    belief = offers * wishes
    return np.asarray(belief / belief.sum(axis=1, keepdims=True))


def _tie(offers: Floats, wishes: Floats, period: int) -> None:
    """Where an arm of the seed repeats often, each place is offered what its equals believe."""
    for first in range(period if 4 * period <= len(offers) else 0):
        equals = np.s_[first::period]
        offers[equals] = _beliefs(offers[equals], wishes[equals]).mean(axis=0) + 1e-4
