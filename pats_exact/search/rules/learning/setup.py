"""Fits probabilistic tile sets by expectation maximisation, with belief propagation as the E step.

A tile set is relaxed to a table of probabilities, and refitted to the glues that it makes likely.
Where a small rule drew the pattern, some runs harden into it. The cost grows little faster than
the number of tiles, where exact search grows exponentially.
"""

import numpy as np

from pats_exact.compiling.jit import aligned_zeros
from pats_exact.model.grids import ANY, FREE_SEED, Grid, Periods
from pats_exact.search.rules.learning import kernel
from pats_exact.search.rules.learning.batches import RUNS
from pats_exact.search.rules.learning.soft_rules import Counts, Floats

_SMOOTHING = 0.03
_JOLT_PRIOR = 0.15


class Learner:
    """A batch of runs on colours that count from 0. They start from rules of one size.

    A don't-care cell is unobserved. The kernel sees it as one more colour, whose table is the sum
    of the others, and its counts are shared out among them afterwards.
    """

    def __init__(self, colours: Grid, starts: list[Counts], periods: Periods = FREE_SEED) -> None:
        self._periods = periods
        shades, (self._up, across) = len(starts[0].north), starts[0].glues
        self._colours = np.where(colours == ANY, shades, colours).astype(np.int32)
        self._unobserved = bool(colours.min() == ANY)
        height, width = colours.shape
        pairs, sides = self._up * across, self._up + across
        table, edges = (shades + 1, pairs, sides), (height + 1, width + 1, sides)
        self._all_rules, self._all_usage, self._ahead, self._back, self._fit, self._scratch = (
            aligned_zeros((*shape, RUNS), np.dtype(np.float32))
            for shape in (table, table, edges, edges, colours.shape, (3, pairs))
        )
        self._rule, self._usage = self._all_rules[:-1], self._all_usage[:-1]
        self._ahead[..., : self._up, :], self._ahead[..., self._up :, :] = 1 / self._up, 1 / across
        self._back[:] = self._ahead
        runs = [np.concatenate(starts[run % len(starts)], axis=3) for run in range(RUNS)]
        self._counts = np.stack(runs, axis=-1).reshape(self._rule.shape).astype(np.float32)

    def step(self, sharpness: float = 1, commit: bool = False) -> None:
        """Refit the rules, and send one sweep of messages. To `commit` is to fit the seed too."""
        counts, up = self._counts + np.float32(_SMOOTHING), self._up
        if sharpness != 1:
            counts **= np.float32(sharpness)
        self._rule[:, :, :up] = counts[:, :, :up] / counts[:, :, :up].sum((0, 2), keepdims=True)
        self._rule[:, :, up:] = counts[:, :, up:] / counts[:, :, up:].sum(2, keepdims=True)
        if commit:
            for arm in (np.s_[0, :, :up], np.s_[:, 0, up:]):
                belief = self._ahead[arm] * self._back[arm]
                self._ahead[arm] = belief / belief.sum(axis=1, keepdims=True) + 1e-4
        self._tie(self._ahead[0, :-1, :up], self._back[0, :-1, :up], self._periods[0])
        self._tie(self._ahead[:-1, 0, up:], self._back[:-1, 0, up:], self._periods[1])
        if self._unobserved:
            joint = self._rule.copy()  # the chances of a colour together with each output
            joint[:, :, up:] *= self._rule[:, :, :up].sum(2, keepdims=True)
            self._all_rules[-1] = joint.sum(axis=0)
        self._all_usage[:] = 0
        messages = self._ahead, self._back, self._all_usage, self._fit, self._scratch
        kernel.propagate(self._colours, up, self._all_rules, *messages)
        self._counts = self._usage * self._rule
        if self._unobserved:
            self._counts += self._all_usage[-1] * joint

    @staticmethod
    def _tie(ahead: Floats, back: Floats, period: int) -> None:
        """Where an arm of the seed repeats often, each place is offered what its equals believe."""
        for first in range(period if 4 * period <= len(ahead) else 0):
            belief = ahead[first::period] * back[first::period]
            ahead[first::period] = (belief / belief.sum(axis=1, keepdims=True)).mean(axis=0) + 1e-4

    def jolt(self, random: np.random.Generator, heat: float) -> None:
        """Redraw the counts as chance might have had them. Rare tiles move most."""
        shape = self._counts / np.float32(heat) + np.float32(_JOLT_PRIOR)
        self._counts = np.float32(heat) * random.standard_gamma(shape, dtype=np.float32)

    def surprise(self) -> Floats:
        """For each run, minus the log-likelihood of the pattern, in Bethe's approximation."""
        both, up = self._ahead * self._back, self._up
        vertical, horizontal = both[1:, :-1, :up].sum(axis=2), both[:-1, 1:, up:].sum(axis=2)
        surprise: Floats = np.log(vertical * horizontal / self._fit).sum(axis=(0, 1), dtype=float)
        return surprise

    def counts(self, run: int) -> Counts:
        table = self._counts[..., run].reshape(len(self._rule), self._up, -1, self._rule.shape[2])
        return Counts(table[..., : self._up].copy(), table[..., self._up :].copy())

    def guess(self, run: int) -> tuple[Grid, Floats]:
        """A label for each cell, equal where the run sees the same tile, and how sure it is."""
        belief = self._ahead[:-1, :-1, :, run] * self._back[:-1, :-1, :, run]
        shades = np.zeros_like(self._colours) if self._unobserved else self._colours
        labels, sureness = shades, np.ones(self._colours.shape)
        for side in np.split(belief, [self._up], axis=2):
            labels = labels * side.shape[2] + side.argmax(axis=2)
            sureness *= side.max(axis=2) / side.sum(axis=2)
        return labels.astype(np.int32).ravel(), sureness.ravel()
