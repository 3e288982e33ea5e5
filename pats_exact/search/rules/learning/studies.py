"""Learns a hidden rule as a probabilistic tile set, and hardens it into a real one.

Fitting from a random start mostly ends in a local optimum, in which one glue does the work of two
while another idles. So a fit starts with glues to spare, and pairs of them are then fused for as
long as that costs little. That also finds how many each axis needs. The best rule is split, shaken
and fitted again until it stops improving.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import ANY, Window
from pats_exact.search.bounds import Source
from pats_exact.search.framing import varied_windows
from pats_exact.search.job import Job, Steps
from pats_exact.search.rules.learning.batches import RUNS
from pats_exact.search.rules.learning.setup import ROOMS, Learner
from pats_exact.search.rules.learning.soft_rules import Counts
from pats_exact.search.rules.proposals import Parameters as ProposalParameters
from pats_exact.search.rules.proposals import Proposals
from pats_exact.search.seed_inference.inference import infer_from_tiles
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("rule learning")
_SIZES = ((4, 4), (6, 6), (4, 4), (5, 5), (4, 4), (6, 6), (3, 8), (8, 3), (4, 4), (7, 7), (5, 5))


class _Schedule(NamedTuple):
    """How a kind of window is studied."""

    sizes: tuple[tuple[int, int], ...]
    """The glues of fresh rules, one after another."""
    patience: int
    """Rounds without progress before a fresh start."""
    jolting: int = 3000
    """Further steps for a fresh fit that is jolted, times its tiles."""
    wait: int = 0
    """Work that the other windows do first; 30 million is about a second."""


@dataclass(frozen=True)
class Parameters:
    """Costs are in nats."""

    most_tiles: int = 36  # learning ends once the lower bound is above this
    few_tiles: int = 25  # rules are always fused down to so many
    side: int = 32  # of the corner
    big_side: int = 56  # of the big corner
    arm: int = 160  # the most length of a thin window along one of the seed's arms
    arm_cells: int = 960  # its most cells
    short_arm: int = 48  # its least length
    cheap_hardening: int = 64 * 64  # cells in a pattern on which vague rules are tried often
    tile_cost: float = 1.5  # what each tile adds to the cost of a rule
    progress: float = 2  # a smaller gain does not count, and a smaller loss is accepted
    near_best: float = 8  # rules this near the best are hardened
    alike: float = 0.7  # rules this near in cost are likely the same
    crisp: float = 35  # a rule with less doubt is close to a tile set
    too_far: float = 15  # fusing stops at this loss
    hot: float = 0.5  # the share of fits that are jolted
    heats: tuple[float, float] = (0.6, 4)  # a fit's first heat is drawn from this range
    cooling: float = 0.2  # the share of that heat which is left in the end
    sharpening: float = 0.08  # for each unit of heat, so that jolted rules stay deterministic
    revisits: float = 0.3  # how often the best rule so far gets another go
    sure: float = 0.9  # the belief from which a cell's tile is taken as known
    corner: _Schedule = _Schedule(_SIZES, patience=2)  # for the corner
    big: _Schedule = _Schedule((*_SIZES[1:], _SIZES[0]), 2, wait=30_000_000)  # for the big one
    thin: _Schedule = _Schedule(((4, 4), (3, 3), (5, 5), (3, 3), *_SIZES), 1, 0)  # for arms
    proposals: ProposalParameters = ProposalParameters()


class _Fit(NamedTuple):
    cost: float
    rule: Counts


_Fitting = Generator[None, None, _Fit]


class _Study:
    """The rules for one window."""

    def __init__(
        self, proposals: Proposals, window: Window, schedule: _Schedule, parameters: Parameters
    ) -> None:
        self._tuning = parameters
        self._proposals, self._random = proposals, proposals.random
        self._window, self._schedule = window, schedule
        problem = proposals.job.problem.window(window)
        self._periods = problem.periods
        self._shades = np.array(sorted(problem.palette) or [min(proposals.job.problem.palette)])
        numbers = np.where(
            problem.colours == ANY, ANY, np.searchsorted(self._shades, problem.colours)
        )
        self._colours, self._sizes = numbers.astype(np.int32), cycle(schedule.sizes)
        nothing = _Fit(math.inf, Counts.drawn(len(self._shades), (1, 1), proposals.random))
        self._best = self._current = self._last = nothing
        self._tries = 0  # rounds left for the current rule
        self._rediscoveries = 0  # how often the best rule has been found again
        self._hardened: list[float] = []  # costs
        self.work: float = schedule.wait
        """Steps times cells times tiles, and more on a window that has nothing new to tell."""
        self.has_news = False
        """Whether the last rule is worth passing on."""

    def round(self) -> Steps:
        """Vary the current rule, or start anew once that has stopped paying."""
        if (
            not self._tries
            and self._best.cost < math.inf
            and self._random.random() < self._tuning.revisits
        ):
            self._current, self._tries = self._best, min(2, self._schedule.patience)
        hot = self._random.random() < self._tuning.hot
        if self._tries:
            splits, steps = self._random.choice([0, 1, 1, 2]), 160 if hot else 70
            starts = [self._varied(self._current.rule, splits) for _ in range(RUNS)]
        else:
            shades, glues = len(self._shades), next(self._sizes)
            starts = [Counts.drawn(shades, glues, self._random) for _ in range(RUNS)]
            hot |= starts[0].tiles <= 16  # small rules get stuck most
            steps = 150 + (self._schedule.jolting // starts[0].tiles if hot else 0)
            self._current = self._current._replace(cost=math.inf)
        yield from self._weigh((yield from self._fit(starts, steps, hot)))

    def pass_on(self, others: list["_Study"]) -> Steps:
        """Fit the last rule to the other windows, which keep it if it beats their own.

        Between them they have seen more of its tiles than any one has, so their counts are pooled,
        and the tile set that these suggest is tried as it stands.
        """
        pooled, fits = self._last.rule, {}
        for other in others:
            if other is not self and np.array_equal(other._shades, self._shades):
                fits[other] = fit = yield from other._fit([pooled], 20)
                pooled = Counts(pooled.north + fit.rule.north, pooled.east + fit.rule.east)
        tiles = pooled.likeliest()
        tiles = replace(tiles, colours=self._shades[tiles.colours])
        yield from infer_from_tiles(self._proposals.job, tiles, SOURCE)
        for other, fit in fits.items():
            if fit.cost < other._best.cost - self._tuning.progress:
                yield from other._weigh(fit)

    def _weigh(self, fit: _Fit) -> Steps:
        """Fuse a rule, keep it if it is about as good as the current one, and try it out."""
        self._last = fit = yield from self._fused(fit)
        gain, lead = self._current.cost - fit.cost, self._best.cost - fit.cost
        self._tries = (
            self._schedule.patience if gain > self._tuning.progress else max(0, self._tries - 1)
        )
        self._current = fit if gain > -self._tuning.progress else self._current
        self._best = fit if lead > 0 else self._best
        if lead > self._tuning.progress:
            self._rediscoveries = 0
        elif abs(lead) < self._tuning.alike:
            self._rediscoveries += 1
        self.has_news = lead > self._tuning.progress
        if lead < -self._tuning.near_best:
            return
        # A rule that comes up again is tried ever more rarely, as is a vague one if that is
        # expensive.
        repeats = sum(abs(fit.cost - cost) < self._tuning.alike for cost in self._hardened)
        crisp, luck = fit.rule.doubt < self._tuning.crisp, self._random.random()
        expensive = not crisp and self._proposals.job.problem.cells > self._tuning.cheap_hardening
        self.has_news |= crisp and luck * (1 + repeats) < 1
        if luck * (1 + repeats + (2 if expensive else 0)) ** 2 < 1:
            self._hardened.append(fit.cost)
            yield from self._harden(fit.rule)

    def _varied(self, rule: Counts, splits: int) -> Counts:
        for _ in range(2 * splits):
            has_room = rule.glues[0] < max(ROOMS)
            rule = (rule.split(self._random) if has_room else rule).mirrored()
        return rule.shaken(self._random)

    def _fit(self, starts: list[Counts], steps: int, hot: bool = False) -> _Fitting:
        """The best of a batch. A `hot` one is jolted ever less, but not in its last steps."""
        learner = Learner(self._colours, starts, self._periods)
        first_heat = self._random.uniform(*self._tuning.heats)
        surprise = np.zeros(RUNS)
        self.work += steps * self._colours.size * starts[0].tiles * (1 + self._rediscoveries / 2)
        for left in range(steps, 0, -1):
            if hot and left > 20:
                heat = first_heat * np.interp(left, (0, steps), (self._tuning.cooling, 1))
                learner.step(1 + self._tuning.sharpening * heat)
                learner.jolt(self._random, heat)
            else:
                learner.step()
            if left <= 3:  # messages that have not settled can look too good for a step
                surprise = np.maximum(surprise, np.nan_to_num(learner.surprise(), nan=math.inf))
            if left % 8 == 0:
                yield
        run = int(surprise.argmin())
        return _Fit(surprise[run] + self._tuning.tile_cost * starts[0].tiles, learner.counts(run))

    def _fused(self, fit: _Fit) -> _Fitting:
        """The cheapest rule on the way down, one fusion at a time."""
        best = fit
        while fit.rule.tiles > 1 and fit.cost <= best.cost + self._tuning.too_far:
            across = [each.mirrored() for each in fit.rule.mirrored().fusions()]
            tried = []
            for fusions in filter(None, (fit.rule.fusions(), across)):
                for first in range(0, len(fusions), RUNS):
                    tried.append((yield from self._fit(fusions[first : first + RUNS], 12)))
            fit = yield from self._fit([min(tried, key=lambda each: each.cost).rule], 10)
            if fit.cost < best.cost or best.rule.tiles > self._tuning.few_tiles:
                best = fit
        return best

    def _harden(self, rule: Counts) -> Steps:
        """Sharpen the rule, commit to a seed, and hand in the cells whose tile is then plain."""
        jitter = (self._random.uniform(0.5, 1.5, (RUNS, *table.shape)) for table in rule)
        starts = map(Counts, *(table * each for table, each in zip(rule, jitter, strict=True)))
        learner = Learner(self._colours, list(starts), self._periods)
        for step in range(-10, 30):
            learner.step(1 + 0.01 * max(0, step), commit=step >= 10)
        labels, sureness = learner.guess(
            int(np.nan_to_num(learner.surprise(), nan=math.inf).argmin())
        )
        cells = np.argsort(-sureness, kind="stable")[
            : np.count_nonzero(sureness > self._tuning.sure)
        ]
        yield
        count = yield from self._proposals.try_labels(
            self._window, cells, labels[cells], rule.tiles
        )
        if count <= rule.tiles and self._window.cells < self._proposals.job.problem.cells:
            self.has_news, self._tries = True, 0  # it grows the window: only another can tell more


def _studies(proposals: Proposals, parameters: Parameters) -> list[_Study]:
    """Thin windows along the seed's arms come first.

    There the rule meets the most kinds of input, and a wrong glue has not far to spread.
    """
    colours, corner = proposals.job.problem.colours, proposals.corner(parameters.side)
    up, across = (min(side, parameters.arm) for side in colours.shape)
    arms = [
        Window(0, 0, across, min(up, parameters.arm_cells // across)),
        Window(0, 0, min(across, parameters.arm_cells // up), up),
    ]
    schedules = {
        arm: parameters.thin for arm in arms if max(arm.width, arm.height) >= parameters.short_arm
    }
    if not schedules:
        schedules[varied_windows(colours, corner.width, corner.height)[0]] = parameters.corner
    schedules |= {proposals.corner(parameters.big_side): parameters.big} | {
        corner: parameters.corner
    }
    return [
        _Study(proposals, window, schedule, parameters) for window, schedule in schedules.items()
    ]


def by_learning(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    """Give each window equal work, and pass a rule that does well on one to the others."""
    studies = _studies(Proposals(job, random_seed, SOURCE, parameters.proposals), parameters)
    while job.bounds.lower <= parameters.most_tiles:
        study = min(studies, key=lambda study: study.work)
        yield from study.round()
        if study.has_news:
            yield from study.pass_on(studies)


TECHNIQUE = Technique(
    SOURCE,
    by_learning,
    Parameters(),
    Priors(near_bound=2, sparse=7, otherwise=7, drawn=1),
    on_every_worker=True,
)
