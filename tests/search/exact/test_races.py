"""Interleavings of threads that could fake a bound."""

import sys

import numpy as np
import pytest

import naive
from pats_exact import Pattern, solve
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import FOUND, FRAME, MISFIT
from pats_exact.search.exact import pool
from pats_exact.search.exact.level import Level
from pats_exact.search.exact.subproblem import advance
from pats_exact.search.exact.windows import window_bounds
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
    for _ in zip(range(50), window_bounds(ledger), strict=False):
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


def test_nobody_searches_on_from_a_solution():
    grid = naive.noise(5, 5, 0)
    ledger, fewest = Ledger(grid), solve(grid[::-1]).tile_count
    ledger.prove(fewest, "an earlier run")
    level, solutions = Level(ledger), 0
    while subproblem := level.borrow():  # as a thread would that has not seen the ledger finish
        report = advance(grid, subproblem, 10**9, seconds=60)
        solutions += report.outcome == FOUND
        level.hand_in(subproblem, report)
    assert (solutions, ledger.lower, ledger.upper) == (1, fewest, fewest)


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
    monkeypatch.setattr(pool, "_SHORT_SLICE", merges)
    for one, many in stressed_runs(range(40)):
        assert one == many
        assert one[0] == one[1]
