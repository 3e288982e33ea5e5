"""Interleavings of threads that could fake a bound."""

import random
import sys
from dataclasses import replace

import numpy as np
import pytest

import naive
from pats_exact import Pattern, generate, solve
from pats_exact.compiling.frames import FRAME, MISFIT
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.search import shares
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.exact.deepening import Deepening
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.job import Job
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.levels import level as levels
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers
from pats_exact.search.tuning import Tuning
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

TOGETHER = Tuning().changed(shares.Parameters, head_start=0)


class Overtaken(Bounds):
    """Another thread proves 64, which no board holds, just after the bound has been read as 63."""

    _lower = board.MAX_TILES

    @property
    def lower(self):
        seen, self._lower = self._lower, max(board.MAX_TILES + 1, self._lower, self.proven.tiles)
        return seen


def test_a_bound_that_moves_does_not_overfill_the_board():
    problem = Problem((np.add(*np.indices((3, 70))) % 64).astype(np.int32))
    job = Job(problem, Budget(max_merges=10**5), Overtaken(problem))
    for _ in zip(range(50), Deepening(job, Parameters()).steps(Workers()), strict=False):
        pass
    assert job.bounds.lower == 64


@pytest.mark.parametrize(("side", "limit"), [(4, board.MAX_TILES + 1), (33, 4)])
def test_the_board_refuses_what_does_not_fit(side, limit):
    with pytest.raises(ValueError, match="do not fit"):
        board.BoardSearch(Problem(naive.noise(side, side, 0)), limit)


@pytest.mark.parametrize(
    "frames",
    [
        [(0, 4, 0), (1, 0, 1)],  # the tile taken is the limit itself
        [(0, 2, 0), (1, 0, 1)],  # or one that does not exist yet
        [(0, 0, 0), (1, 0, 8)],
        [(0, 0, 0), (0, 0, 1)],  # the cell is placed already
    ],
)
def test_both_kernels_refuse_frames_from_another_tree(frames):
    grid, frames = naive.noise(4, 4, 0), np.array(frames, FRAME)
    for engine in (
        board.BoardSearch(Problem(grid), 4, frames),
        Descent(Lattice(Problem(grid)), 4, frames),
    ):
        assert engine.run(100)[0] == MISFIT


def test_a_level_with_a_solution_is_never_refuted_or_saved():
    grid = naive.noise(5, 5, 0)
    level = Level(Problem(grid), Window.around(grid), solve(grid[::-1]).tile_count)
    while assignment := level.assign():
        level.submit(assignment, assignment.advance(10**9, seconds=60))
    assert (level.exhausted, level.refuted, level.left()) == (True, False, None)


def test_a_level_falls_only_when_every_subproblem_has_reported():
    grid = naive.noise(9, 9, 0)
    level = Level(Problem(grid), Window(1, 1, 7, 7), 7)
    first = level.assign()
    level.submit(first, first.advance(500), workers=4)
    held = level.assign()
    assert len(level.left()) > 1
    while other := level.assign():
        level.submit(other, other.advance(10**9, seconds=60))
    level.submit(held, None)  # it is overdue
    level.submit(held, held.advance(10**9, seconds=60))  # and then comes late
    assert not level.refuted
    again = level.assign()
    level.submit(again, again.advance(10**9, seconds=60))
    assert level.refuted


@pytest.mark.parametrize("seed", range(24))
def test_lost_late_and_doubled_reports_change_no_minimum(seed):
    pattern = generate(
        ("random:6x5", "planted:14,glues=2", "random:5,colours=14")[seed % 3], random_seed=seed
    )
    job, luck, post = Job.of(Problem(pattern.grid)), random.Random(seed), []
    deepening, pool = Deepening(job, Parameters()), Workers()
    pool.work_once = lambda *_: None  # so this thread does the tasks alone
    tasks = deepening.steps(pool)
    while not job.finished:
        next(tasks)
        if (level := deepening.next_level()) and (assignment := level.assign()):
            post.append(
                (
                    level,
                    assignment,
                    replace(assignment, engine=None).advance(luck.choice([3, 50, 900])),
                )
            )
        if post and luck.random() < 0.9:
            letter = level, assignment, report = post.pop(luck.randrange(len(post)))
            fate = luck.choice(["on time"] * 4 + ["lost", "late", "doubled"])
            level.submit(assignment, None if fate in ("lost", "late") else report, workers=5)
            post += [letter] * (fate in ("late", "doubled"))
    assert (
        job.bounds.lower == job.bounds.upper == solve(pattern, method="bnb", workers=1).tile_count
    )


def stressed_runs(seeds):
    """The bounds from one worker and from four, which switch as often as they can."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        for seed in seeds:
            pattern, method = (
                Question.of(Pattern(naive.noise(5, 5, seed))),
                ("bnb", "auto")[seed % 2],
            )
            runs = (search(pattern, Options(method, workers=n, tuning=TOGETHER)) for n in (1, 4))
            yield [(result.lower_bound, result.tile_count) for result, _ in runs]
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("merges", [20, 10_000])
def test_stressed_workers_agree_with_one(monkeypatch, merges):
    monkeypatch.setattr(levels, "_SHORT_SLICE", merges)
    for one, many in stressed_runs(range(40)):
        assert one == many
        assert one[0] == one[1]


@pytest.mark.parametrize("seed", range(4))
def test_workers_agree_on_the_minimum(seed):
    one, many = (solve(f"random:7x6,seed={seed}", method="bnb", workers=n) for n in (1, 5))
    assert one.lower_bound == one.tile_count == many.lower_bound == many.tile_count
