"""Learns a hidden rule as a probabilistic tile set, and hardens it into a real one.

Fitting from a random start mostly ends in a local optimum, in which one glue does the work of two
while another idles. So a fit starts with glues to spare, and pairs of them are then fused for as
long as that costs little. That also finds how many each axis needs. The best rule is split, shaken
and fitted again until it stops improving.
"""

import math
from collections.abc import Generator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import Window
from pats_exact.search.framing import varied_windows
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.rules.hunt import Hunt
from pats_exact.search.rules.learning.batches import RUNS
from pats_exact.search.rules.learning.setup import Learner
from pats_exact.search.rules.learning.soft_rules import Counts
from pats_exact.search.seed_inference.inference import infer_from_tiles

SOURCE = "rule learning"
_MOST_TILES, _FEW_TILES = 36, 25  # rules are always fused down to the second
_SIZES = ((4, 4), (6, 6), (4, 4), (5, 5), (4, 4), (6, 6), (3, 8), (8, 3), (4, 4), (7, 7), (5, 5))
_SIDE, _BIG_SIDE = 32, 56
_ARM, _ARM_CELLS, _SHORT_ARM = 160, 960, 48  # the most length and cells, and the least length
_CHEAP_HARDENING = 64 * 64  # cells in the pattern

# Costs are in nats.
_TILE_COST = 1.5
_PROGRESS = 2  # a smaller gain does not count, and a smaller loss is accepted
_NEAR_BEST = 8  # rules this near the best are hardened
_ALIKE = 0.7  # rules this near in cost are likely the same
_CRISP = 35  # a rule with less doubt is close to a tile set
_TOO_FAR = 15  # fusing stops at this loss
_HOT = 0.5  # the share of fits that are jolted
_SHARPENING = 0.08  # for each unit of heat, so that jolted rules stay nearly deterministic
_REVISITS = 0.3  # how often the best rule so far gets another go
_SURE = 0.9


class _Manner(NamedTuple):
    """How a kind of window is studied."""

    sizes: tuple[tuple[int, int], ...]
    """The glues of fresh rules, in turn."""
    patience: int
    """Rounds without progress before a fresh start."""
    jolting: int = 3000
    """Further steps for a fresh fit that is jolted, times its tiles."""
    wait: int = 0
    """Work that the other windows do first; 30 million is about a second."""


_CORNER = _Manner(_SIZES, patience=4)
_BIG = _Manner((*_SIZES[1:], _SIZES[0]), patience=2, wait=30_000_000)
_THIN = _Manner(((4, 4), (3, 3), (5, 5), (3, 3), *_SIZES), patience=1, jolting=0)


class _Fit(NamedTuple):
    cost: float
    rule: Counts


_Fitting = Generator[None, None, _Fit]


class _Study:
    """The rules for one window."""

    def __init__(self, hunt: Hunt, window: Window, manner: _Manner) -> None:
        self._hunt, self._random, self._window, self._manner = hunt, hunt.random, window, manner
        self._shades, numbers = np.unique(window.of(hunt.ledger.colours), return_inverse=True)
        self._colours, self._sizes = numbers.astype(np.int32), cycle(manner.sizes)
        nothing = _Fit(math.inf, Counts.drawn(len(self._shades), (1, 1), hunt.random))
        self._best = self._current = self._last = nothing
        self._tries = 0  # rounds left for the current rule
        self._echoes = 0  # how often the best rule has been found again
        self._hardened: list[float] = []  # costs
        self.work: float = manner.wait
        """Steps times cells times tiles, and dearer on a window that has nothing new to tell."""
        self.has_news = False
        """Whether the last rule is worth passing on."""

    def round(self) -> Steps:
        """Vary the current rule, or start anew once that has stopped paying."""
        if not self._tries and self._best.cost < math.inf and self._random.random() < _REVISITS:
            self._current, self._tries = self._best, min(2, self._manner.patience)
        hot = self._random.random() < _HOT
        if self._tries:
            splits, steps = self._random.choice([0, 1, 1, 2]), 160 if hot else 70
            starts = [self._varied(self._current.rule, splits) for _ in range(RUNS)]
        else:
            shades, glues = len(self._shades), next(self._sizes)
            starts = [Counts.drawn(shades, glues, self._random) for _ in range(RUNS)]
            hot |= starts[0].tiles <= 16  # small rules get stuck most
            steps = 150 + self._manner.jolting // starts[0].tiles * hot
            self._current = self._current._replace(cost=math.inf)
        yield from self._weigh((yield from self._fit(starts, steps, hot)))

    def teach(self, pupils: list["_Study"]) -> Steps:
        """Fit the last rule to the other windows, which keep it if it beats their own.

        Between them they have seen more of its tiles than any one has, so their counts are pooled,
        and the tile set that these suggest is tried as it stands.
        """
        pooled, fits = self._last.rule, {}
        for pupil in pupils:
            if pupil is not self and np.array_equal(pupil._shades, self._shades):
                fits[pupil] = fit = yield from pupil._fit([pooled], 20)
                pooled = Counts(pooled.north + fit.rule.north, pooled.east + fit.rule.east)
        tiles = pooled.likeliest()
        tiles[:, 0] = self._shades[tiles[:, 0]]
        yield from infer_from_tiles(self._hunt.ledger, tiles[tiles[:, 0].argsort()], SOURCE)
        for pupil, fit in fits.items():
            if fit.cost < pupil._best.cost - _PROGRESS:
                yield from pupil._weigh(fit)

    def _weigh(self, fit: _Fit) -> Steps:
        """Fuse a rule, keep it if it is about as good as the current one, and try it out."""
        self._last = fit = yield from self._fused(fit)
        gain, lead = self._current.cost - fit.cost, self._best.cost - fit.cost
        self._tries = self._manner.patience if gain > _PROGRESS else max(0, self._tries - 1)
        self._current = fit if gain > -_PROGRESS else self._current
        self._best = fit if lead > 0 else self._best
        self._echoes = 0 if lead > _PROGRESS else self._echoes + (abs(lead) < _ALIKE)
        self.has_news = lead > _PROGRESS
        if lead < -_NEAR_BEST:
            return
        # A rule that comes up again is tried ever more rarely, as is a vague one if that is dear.
        repeats = sum(abs(fit.cost - cost) < _ALIKE for cost in self._hardened)
        crisp, luck = fit.rule.doubt < _CRISP, self._random.random()
        dear = not crisp and self._hunt.ledger.colours.size > _CHEAP_HARDENING
        self.has_news |= crisp and luck * (1 + repeats) < 1
        if luck * (1 + repeats + 2 * dear) ** 2 < 1:
            self._hardened.append(fit.cost)
            yield from self._harden(fit.rule)

    def _varied(self, rule: Counts, splits: int) -> Counts:
        for _ in range(2 * splits):
            rule = rule.split(self._random).mirrored()
        return rule.shaken(self._random)

    def _fit(self, starts: list[Counts], steps: int, hot: bool = False) -> _Fitting:
        """The best of a batch. A `hot` one is jolted at each step but the last few."""
        learner, heat = Learner(self._colours, starts), self._random.uniform(0.3, 3.5)
        surprise = np.zeros(RUNS)
        self.work += steps * self._colours.size * starts[0].tiles * (1 + self._echoes / 2)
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
        if count <= rule.tiles and self._window.cells < self._hunt.ledger.colours.size:
            self.has_news, self._tries = True, 0  # it grows the window: only another can tell more


def _studies(hunt: Hunt) -> list[_Study]:
    """Thin windows along the seed's arms come first.

    There the rule meets the most kinds of input, and a wrong glue has not far to spread.
    """
    colours, corner = hunt.ledger.colours, hunt.corner(_SIDE)
    up, across = (min(side, _ARM) for side in colours.shape)
    arms = [
        Window(0, 0, across, min(up, _ARM_CELLS // across)),
        Window(0, 0, min(across, _ARM_CELLS // up), up),
    ]
    manners = {arm: _THIN for arm in arms if max(arm.width, arm.height) >= _SHORT_ARM}
    if not manners:
        manners[varied_windows(colours, corner.width, corner.height)[0]] = _CORNER
    manners |= {hunt.corner(_BIG_SIDE): _BIG} | {corner: _CORNER}
    return [_Study(hunt, window, manner) for window, manner in manners.items()]


def by_learning(ledger: Ledger, seed: int) -> Steps:
    """Give each window equal work, and pass a rule that does well on one to the others."""
    studies = _studies(Hunt(ledger, seed, SOURCE))
    while ledger.lower <= _MOST_TILES:
        teacher = min(studies, key=lambda study: study.work)
        yield from teacher.round()
        if teacher.has_news:
            yield from teacher.teach(studies)
