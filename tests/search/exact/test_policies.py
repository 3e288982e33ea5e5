"""The policies of an iteration: which start, which window next, and how a window grows."""

from types import SimpleNamespace

import numpy as np
import pytest

import naive
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.search.budget import Budget
from pats_exact.search.exact.alternatives import AlternativePolicy
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.exact.starts import StartPolicy
from pats_exact.search.exact.windows import Position, WindowPolicy, around
from pats_exact.search.job import Job
from pats_exact.search.levels.level import Level
from pats_exact.search.schedule import finish

PARAMETERS = Parameters()


class Stub(SimpleNamespace):
    __hash__, __eq__ = object.__hash__, object.__eq__


def stub(merges=0, solutions=0, on_board=True):
    return Stub(merges=merges, solutions=solutions, on_board=on_board)


def test_a_leader_works_alone_until_it_has_overrun_its_estimate():
    policy = AlternativePolicy(PARAMETERS)
    assert policy.choose([leader := stub(10**6)], 10**6) == (leader, False)
    assert policy.choose([leader := stub(5 * 10**6)], 10**6) == (leader, True)


def test_the_nth_window_gets_a_falling_share():
    policy, levels = AlternativePolicy(PARAMETERS), [stub() for _ in range(4)]
    for _ in range(4000):
        policy.choose(levels, 0).level.merges += PARAMETERS.first_quota
    shares = [level.merges / levels[0].merges for level in levels]
    assert shares == pytest.approx([1, 0.354, 0.192, 0.125], rel=0.02)
    assert shares[0] > sum(shares[1:])


def test_a_solved_window_gives_way_to_one_that_may_be_refuted():
    solved, unsolved = stub(solutions=1), stub()
    assert AlternativePolicy(PARAMETERS).choose([solved, unsolved], 0).level is unsolved


def island():
    """Noise in a plain sea."""
    grid = np.zeros((40, 40), np.int32)
    grid[20:28, 25:33] = naive.noise(8, 8, 1)
    return Job.of(Problem(grid))


def merges_from(job, start, limit, cells=64):
    window = around(job.problem.colours, start, cells)
    level = Level(job.problem, window, limit, start.within(window))
    list(level.attempt(Budget(), 10**7))
    return level.merges if level.refuted else np.inf


def test_candidates_lie_where_the_pattern_is_varied():
    start = StartPolicy(PARAMETERS).candidates(island().problem)[0]
    assert (25 <= start.x < 33, 20 <= start.y < 28) == (True, True)


def test_a_poor_start_is_replaced():
    job, policy, poor = island(), StartPolicy(PARAMETERS), Position(24, 19)
    window = around(job.problem.colours, poor, 64)
    leader = Level(job.problem, window, 8, poor.within(window))
    starts = [poor, *policy.candidates(job.problem)]
    choice = finish(policy.choose(job, leader, starts, 2 * 10**7))
    assert merges_from(job, choice.start, 7) < merges_from(job, poor, 7) / 2


def test_a_window_grows_toward_where_its_solution_fails():
    job, window = island(), Window(16, 20, 8, 8)
    level = Level(job.problem, window, 3, on_report=lambda level, report: reports.append(report))
    reports = []
    list(level.attempt(job.budget, 10**4))
    larger = finish(WindowPolicy(PARAMETERS).grown(job, level, reports[-1].frames))
    assert larger.x + larger.width > 25
    assert window.cells < larger.cells <= 128


def test_a_first_window_suits_the_limit_and_what_was_needed_before():
    policy, noise = WindowPolicy(PARAMETERS), Job.of(Problem(naive.noise(30, 30, 0)))
    for limit in (4, 7, 9):  # it is large enough to be refuted
        cells = policy.first_size(noise.problem, limit)
        assert merges_from(noise, Position(15, 15), limit, cells) < np.inf
    assert policy.first_size(noise.problem, 4) < policy.first_size(noise.problem, 11)
    assert policy.first_size(noise.problem, 4, needed=100) >= 100
