"""Interleavings of threads that could fake a bound."""

import random
import sys
from dataclasses import replace

import numpy as np
import pytest

import naive
from pats_exact import Pattern, generate, solve
from pats_exact.model.grids import Window
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import FRAME, MISFIT
from pats_exact.search.exact import level as levels
from pats_exact.search.exact.ladder import Ladder
from pats_exact.search.exact.level import Crew, Level
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.ledger import Ledger
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search


class Overtaken(Ledger):
    """Another thread proves 17 just after the bound has been read as 16."""

    @property
    def lower(self):
        seen, self._lower = self._lower, max(17, self._lower)
        return seen

    @lower.setter
    def lower(self, bound):
        self._lower = bound


def test_a_bound_that_moves_does_not_overfill_the_lanes():
    ledger = Overtaken((np.add(*np.indices((12, 12))) % 17).astype(np.int32), max_merges=10**5)
    ledger.lower = 16
    for _ in zip(range(50), Ladder(ledger).steps(Crew()), strict=False):
        pass
    assert ledger.lower == 17


@pytest.mark.parametrize(("side", "limit"), [(4, board.MAX_TILES + 1), (17, 4)])
def test_the_board_refuses_what_does_not_fit(side, limit):
    with pytest.raises(ValueError, match="do not fit"):
        board.BoardSearch(naive.noise(side, side, 0), limit)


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
    for engine in (board.BoardSearch(grid, 4, frames), Descent(Lattice(grid), 4, frames)):
        assert engine.run(100)[0] == MISFIT


def test_a_level_with_a_solution_is_never_refuted_or_saved():
    grid = naive.noise(5, 5, 0)
    level = Level(grid, Window.around(grid), solve(grid[::-1]).tile_count)
    while loan := level.borrow():
        level.hand_in(loan, loan.advance(10**9, seconds=60))
    assert (level.exhausted, level.refuted, level.left()) == (True, False, None)


def test_a_level_falls_only_when_every_subproblem_has_reported():
    grid = naive.noise(9, 9, 0)
    level = Level(grid, Window(1, 1, 7, 7), 7)
    first = level.borrow()
    level.hand_in(first, first.advance(500), hands=4)
    held = level.borrow()
    assert len(level.left()) > 1
    while other := level.borrow():
        level.hand_in(other, other.advance(10**9, seconds=60))
    level.hand_in(held, None)  # it is overdue
    level.hand_in(held, held.advance(10**9, seconds=60))  # and then comes late
    assert not level.refuted
    again = level.borrow()
    level.hand_in(again, again.advance(10**9, seconds=60))
    assert level.refuted


@pytest.mark.parametrize("seed", range(24))
def test_lost_late_and_doubled_reports_change_no_minimum(seed):
    pattern = generate(
        ("random:6x5", "planted:14,glues=2", "random:5,colours=14")[seed % 3], seed=seed
    )
    ledger, luck, post = Ledger(pattern.grid), random.Random(seed), []
    ladder, crew = Ladder(ledger), Crew()
    crew.lend_a_hand = lambda *_: None  # so this thread does the chores alone
    chores = ladder.steps(crew)
    while not ledger.finished:
        next(chores)
        if (level := ladder.in_hand()) and (loan := level.borrow()):
            post.append(
                (level, loan, replace(loan, engine=None).advance(luck.choice([3, 50, 900])))
            )
        if post and luck.random() < 0.9:
            letter = level, loan, report = post.pop(luck.randrange(len(post)))
            fate = luck.choice(["on time"] * 4 + ["lost", "late", "doubled"])
            level.hand_in(loan, None if fate in ("lost", "late") else report, hands=5)
            post += [letter] * (fate in ("late", "doubled"))
    assert ledger.lower == ledger.upper == solve(pattern, method="bnb", workers=1).tile_count


def stressed_runs(seeds):
    """The bounds from one worker and from four, which switch as often as they can."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        for seed in seeds:
            pattern, method = Pattern(naive.noise(5, 5, seed)), ("bnb", "auto")[seed % 2]
            runs = (search(pattern, Options(method, workers=n, head_start=False)) for n in (1, 4))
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
