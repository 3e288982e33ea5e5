"""Learns a hidden rule as a probabilistic tile set, and hardens it into a real one.

Fitting from a random start mostly ends in a local optimum, in which one glue does the work of two
while another idles. So a fit starts with glues to spare, and pairs of them are then fused for as
long as that costs little. That also finds how many each axis needs. The best rule is split, shaken
and fitted again until it stops improving.
"""

import math
from collections.abc import Generator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import Window, renumbered
from pats_exact.search.engines.belief import Learner
from pats_exact.search.engines.soft_rules import Counts
from pats_exact.search.framing import varied_windows
from pats_exact.search.heuristics.hunt import Hunt
from pats_exact.search.kernels.batches import RUNS
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "rule learning"
_MOST_TILES, _FEW_TILES = 36, 25  # rules are always fused down to the second
_SIZES = ((4, 4), (6, 6), (4, 4), (5, 5), (4, 4), (6, 6), (3, 8), (8, 3), (4, 4), (7, 7), (5, 5))
_SIDE, _BIG_SIDE, _ARM = 32, 56, (96, 20)

# Costs are in nats.
_TILE_COST = 1.5
_PROGRESS = 2  # a smaller gain does not count, and a smaller loss is accepted
_NEAR_BEST = 8  # rules this near the best are hardened
_TOO_FAR = 15  # fusing stops at this loss
_HOT = 0.5  # the share of fits that are jolted
_SHARPENING = 0.08  # for each unit of heat, so that jolted rules stay nearly deterministic
_PATIENCE = 4  # rounds without progress
_HEAD_START = 30_000_000  # steps times cells times tiles, for the small corner: about a second
_REVISITS = 0.4  # how often the best rule so far gets another go, if there is only one window
_SURE = 0.9


class _Fit(NamedTuple):
    cost: float
    rule: Counts


_Fitting = Generator[None, None, _Fit]


class _Study:
    """The rules for one window."""

    def __init__(self, hunt: Hunt, window: Window) -> None:
        self._hunt, self._random, self._window = hunt, hunt.random, window
        self._colours = renumbered(window.of(hunt.ledger.colours))
        self._best = _Fit(math.inf, Counts.drawn(int(self._colours.max()) + 1, (1, 1), hunt.random))
        # Small rules are quick, and enough for 9 tiles. A big window repays a bigger rule at once.
        self._sizes = islice(cycle(_SIZES), int(window.cells > 2 * _SIDE**2), None)
        self.work = 0 if window[:2] == (0, 0) and window.cells <= _SIDE**2 else _HEAD_START
        self.explained = False
        """Whether the last rule grows all of the window, so that only another can tell more."""

    def afresh(self) -> Steps:
        shades, glues = len(self._best.rule.north), next(self._sizes)
        starts = [Counts.drawn(shades, glues, self._random) for _ in range(RUNS)]
        hot = starts[0].tiles <= 16 or self._random.random() < _HOT  # small rules get stuck most
        patience = _PATIENCE if self._window.cells <= _SIDE**2 else _PATIENCE // 2
        steps = 150 + 3000 // starts[0].tiles * hot
        yield from self._improve((yield from self._fit(starts, steps, hot)), patience)

    def from_best(self, other: "_Study") -> Steps:
        """Go on from the best rule for this or another window."""
        if len(other._best.rule.north) == len(self._best.rule.north):
            yield from self._improve((yield from self._fit([other._best.rule], 20)), 2)

    def _improve(self, fit: _Fit, patience: int) -> Steps:
        current, stale, self.explained = _Fit(math.inf, fit.rule), 0, False
        while True:
            fit = yield from self._fused(fit)
            if fit.cost < self._best.cost + _NEAR_BEST:
                self._best = min(self._best, fit, key=lambda each: each.cost)
                yield from self._harden(fit.rule)
            stale = 0 if fit.cost < current.cost - _PROGRESS else stale + 1
            current = fit if fit.cost < current.cost + _PROGRESS else current
            if stale >= patience or self.explained:
                return
            splits, hot = self._random.choice([0, 1, 1, 2]), self._random.random() < _HOT
            starts = [self._varied(current.rule, splits) for _ in range(RUNS)]
            fit = yield from self._fit(starts, 160 if hot else 70, hot)

    def _varied(self, rule: Counts, splits: int) -> Counts:
        for _ in range(2 * splits):
            rule = rule.split(self._random).mirrored()
        return rule.shaken(self._random)

    def _fit(self, starts: list[Counts], steps: int, hot: bool = False) -> _Fitting:
        """The best of a batch. A `hot` one is jolted at each step but the last few."""
        learner, heat = Learner(self._colours, starts), self._random.uniform(0.3, 3.5)
        surprise = np.zeros(RUNS)
        self.work += steps * self._colours.size * starts[0].tiles
        for left in range(steps, 0, -1):
            learner.step(1 + _SHARPENING * heat * (hot and left > 20))
            if hot and left > 20:
                learner.jolt(self._random, heat)
            if left <= 3:  # messages that have not settled can look too good for a step
                surprise = np.maximum(surprise, np.nan_to_num(learner.surprise(), nan=math.inf))
            if left % 8 == 0:
                yield
        run = int(surprise.argmin())
        return _Fit(surprise[run] + _TILE_COST * starts[0].tiles, learner.counts(run))

    def _fused(self, fit: _Fit) -> _Fitting:
        """The cheapest rule on the way down, one fusion at a time."""
        best = fit
        while fit.rule.tiles > 1 and fit.cost <= best.cost + _TOO_FAR:
            across = [each.mirrored() for each in fit.rule.mirrored().fusions()]
            tried = []
            for fusions in filter(None, (fit.rule.fusions(), across)):
                for first in range(0, len(fusions), RUNS):
                    tried.append((yield from self._fit(fusions[first : first + RUNS], 12)))
            fit = yield from self._fit([min(tried, key=lambda each: each.cost).rule], 10)
            if fit.cost < best.cost or best.rule.tiles > _FEW_TILES:
                best = fit
        return best

    def _harden(self, rule: Counts) -> Steps:
        """Sharpen the rule, commit to a seed, and hand in the cells whose tile is then plain."""
        jitter = (self._random.uniform(0.5, 1.5, (RUNS, *table.shape)) for table in rule)
        starts = map(Counts, *(table * each for table, each in zip(rule, jitter, strict=True)))
        learner = Learner(self._colours, list(starts))
        for step in range(-10, 30):
            learner.step(1 + 0.01 * max(0, step), commit=step >= 10)
        labels, sureness = learner.guess(
            int(np.nan_to_num(learner.surprise(), nan=math.inf).argmin())
        )
        cells = np.argsort(-sureness, kind="stable")[: np.count_nonzero(sureness > _SURE)]
        yield
        count = yield from self._hunt.try_labels(self._window, cells, labels[cells], rule.tiles)
        self.explained = count <= rule.tiles and self._window.cells < self._hunt.ledger.colours.size


def _windows(hunt: Hunt) -> list[Window]:
    """Many rules settle into something plain, and show themselves only near the seed."""
    colours, corner = hunt.ledger.colours, hunt.corner(_SIDE)
    height, width = colours.shape
    arms = [Window(0, 0, min(width, x), min(height, y)) for x, y in (_ARM, _ARM[::-1])]
    arms = [arm for arm in arms if max(arm.width, arm.height) > 64]
    varied = varied_windows(colours, corner.width, corner.height)[0]
    return list(dict.fromkeys([corner, hunt.corner(_BIG_SIDE), *arms, *[varied] * (not arms)]))


def by_learning(ledger: Ledger, seed: int) -> Steps:
    """Give each window equal work, and pass a rule that explains one on to the others."""
    hunt = Hunt(ledger, seed, SOURCE)
    studies = [_Study(hunt, window) for window in _windows(hunt)]
    while ledger.lower <= _MOST_TILES:
        teacher = min(studies, key=lambda study: study.work)
        yield from teacher.afresh()
        for pupil in studies:
            if teacher.explained and pupil is not teacher:
                yield from pupil.from_best(teacher)
                teacher = pupil if pupil.explained else teacher
        if len(studies) == 1 and hunt.random.random() < _REVISITS:
            yield from teacher.from_best(teacher)
