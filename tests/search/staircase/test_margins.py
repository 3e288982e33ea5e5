import numpy as np
import pytest

from pats_exact import solve
from pats_exact.model.grids import ANY
from pats_exact.model.partitions import solves
from pats_exact.model.problem import Problem
from pats_exact.search.regrowing.margins import with_margins, without_margins


@pytest.mark.parametrize("ground", [0, ANY])
@pytest.mark.parametrize(("south", "west", "count"), [(2, 3, 3), (0, 1, 1), (4, 0, 1), (0, 0, 0)])
def test_a_set_for_a_window_is_carried_across_the_margins(ground, south, west, count):
    drawing = np.array([[0, 1, 1], [1, 0, 2], [2, 2, 1]], np.int32)
    problem = Problem(np.pad(drawing, ((south, 0), (west, 0)), constant_values=ground))
    windows = without_margins(problem)
    assert len(windows) == count
    for window in windows:
        rows = [["?" if c == ANY else str(c) for c in row] for row in window.of(problem.colours)]
        placed = solve(
            rows[::-1], dont_care="?" if "?" in np.ravel(rows) else None, workers=1
        ).assembly[::-1]
        assert solves(with_margins(problem, window, placed), problem)


def test_a_seed_that_repeats_keeps_its_margins():
    assert not without_margins(Problem(np.pad(np.ones((3, 3), np.int32), 2), (1, 1)))


def test_regrowing_with_margins_keeps_to_a_merge_budget_and_repeats():
    ring = np.pad(np.pad(np.zeros((5, 7), int), 1, constant_values=1), 5)
    first, second = (solve(ring, method="beam", max_merges=200_000, workers=1) for _ in "12")
    assert first.tiles == second.tiles
    assert first.stats.merges <= 200_000
