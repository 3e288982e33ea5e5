"""`solve` through the Python API."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import (
    CheckError,
    InputError,
    Pattern,
    generate,
    load_result,
    read_pattern,
    save_result,
    solve,
)
from pats_exact.cli.report import report
from pats_exact.model.grids import Window, first_alike
from pats_exact.model.problem import Problem
from pats_exact.model.simulator import check
from pats_exact.search import budget
from pats_exact.search.bounds import Source
from pats_exact.search.exact.deepening import Deepening
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.job import Job
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.levels.workers import Workers
from pats_exact.search.paper import traversal
from pats_exact.search.schedule import Activity, finish, within

PAPER_VARIANTS = [{}, {"best_first": True}, {"restart_after": 10}]


def proven(pattern, **options):
    result = solve(pattern, **{"method": "bnb", "workers": 1, **options})
    assert result.status == "optimal"
    return result.tile_count


@pytest.mark.parametrize("method", ["auto", "bnb"])
@pytest.mark.parametrize(("path", "tiles"), naive.corpus("small", "structured"), ids=naive.name)
def test_known_minima(path, tiles, method):
    assert proven(path, method=method, workers=2) == tiles


@pytest.mark.parametrize("variant", PAPER_VARIANTS, ids=str)
def test_the_papers_search_proves_the_same_minima(variant):
    cases = [case for case in naive.corpus("small") if read_pattern(case[0]).grid.size <= 16]
    assert [proven(path, method="paper", **variant) for path, _ in cases] == [n for _, n in cases]


@pytest.mark.parametrize("room", [0, 2000])
def test_best_first_stays_exact_when_its_queue_is_full(monkeypatch, room):
    monkeypatch.setattr(traversal, "MAX_STORED_BYTES", room)
    for seed in range(10):
        grid = naive.noise(4, 4, seed)
        assert proven(grid, method="paper", best_first=True) == proven(grid)


@given(naive.grids(cells=8))
def test_minimum_agrees_with_brute_force(grid):
    assert proven(grid[::-1]) == proven(grid[::-1], method="paper") == naive.minimum(grid)


@given(naive.grids(cells=25), st.permutations("abc"))
def test_mirroring_and_renaming_keep_the_minimum(grid, names):
    assert proven(grid[::-1]) == proven(grid.T[::-1]) == proven(np.array(names)[grid[::-1]])


@given(naive.grids(cells=25))
def test_a_window_needs_no_more_than_the_whole(grid):
    whole = proven(grid[::-1])
    assert all(proven(w.of(grid)[::-1]) <= whole for w in Window.around(grid).trimmed())


def test_more_colours_than_the_board_kernel_holds():
    grid = np.arange(70).reshape(14, 5)
    assert proven(grid) == 70
    again = np.vstack([grid, grid[:1, ::-1]])
    assert proven(again) == proven(again, method="paper") >= 70


@pytest.mark.parametrize("spec", ["sierpinski:300", "counter:10x300"])
def test_big_structured_patterns(spec):
    assert proven(spec, method="auto") == 4


@pytest.mark.parametrize("method", ["auto", "bnb", "paper", "greedy", "beam"])
@pytest.mark.parametrize("budget", [0, 7, 30_000])
def test_a_merge_budget_holds_and_a_seed_repeats(method, budget):
    first, second = (
        solve("random:14", method=method, max_merges=budget, random_seed=3, workers=1)
        for _ in range(2)
    )
    assert first.system == second.system
    assert first.stats.merges == second.stats.merges <= budget
    assert 2 <= first.lower_bound == second.lower_bound < first.tile_count


def test_a_merge_budget_holds_across_workers():
    assert solve("random:14", max_merges=400_000, workers=3).stats.merges == 400_000


def test_no_time_still_gives_a_tile_set():
    result = solve("random:9", time_limit=0)
    assert (result.tile_count, result.lower_bound, result.status) == (81, 2, "feasible")


def test_the_beam_ends_by_itself_on_a_small_pattern():
    assert solve("random:4", method="beam", time_limit=math.inf).tile_count == proven("random:4")


def test_greedy_ends_stuck():
    result = solve("random:8", method="greedy", time_limit=math.inf)
    lattice = Lattice(Problem(result.pattern.grid))
    lattice.join(first_alike(check(result.question, result.system)), np.arange(64))
    lattice.join(*np.indices((64, 64)).reshape(2, -1))
    assert lattice.count == result.tile_count < 64


def test_the_trace_falls_from_the_initial_partition_to_the_answer():
    result = solve("random:12", method="paper", max_merges=20_000, trace=True)
    merges, tiles = np.array(result.stats.trace).T
    assert (tiles[0], tiles[-1]) == (144, result.tile_count)
    assert len(tiles) > 10
    assert (np.diff(tiles) < 0).all()
    assert (np.diff(merges) >= 0).all()


def test_the_beam_beats_the_papers_search():
    beam, published = (
        solve("random:24", method=method, max_merges=10**6, workers=1).tile_count
        for method in ("beam", "paper")
    )
    assert beam < 24 * 24 / 5 < published


@pytest.mark.parametrize("side", [12, 16, 20, 24, 32])
def test_the_papers_search_finds_sierpinskis_rule_as_published(side):
    assert solve(f"sierpinski:{side}", method="paper", max_merges=10**6).tile_count < side**2 / 10


def test_windows_prove_bounds_and_name_the_window():
    grid = np.zeros((40, 40), np.int32)
    grid[20:26, 30:36] = naive.noise(6, 6, 1)
    job = Job.of(Problem(grid), max_merges=2_000_000)
    finish(within(job, Activity(Deepening(job, Parameters()).steps(Workers()))))
    assert job.bounds.lower >= proven(grid[20:26, 30:36][::-1])
    assert " window at " in str(job.bounds.proven.origin(job.problem.whole))


def test_a_bound_above_a_tile_set_is_an_error_and_never_an_optimum():
    job = Job.of(Problem(naive.noise(2, 2, 0)))
    with pytest.raises(CheckError, match="disagree"):
        job.bounds.prove(5, Source("a faulty solver"))


def test_lists_arrays_and_patterns_are_the_same_input(capsys):
    rows = [[0, 1, 1], [1, 1, 0]]
    assert solve(rows).pattern == solve(np.array(rows)).pattern == Pattern(["011", "110"])
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "options",
    [
        {"method": "fast"},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"max_merges": -1},
        {"random_seed": -1},
        {"workers": 0},
        {"best_first": True},
        {"method": "sat", "max_merges": 5},
        {"method": "beam", "scheduler": "local"},
    ],
    ids=str,
)
def test_bad_options(options):
    with pytest.raises(InputError):
        solve([[0]], **options)


@pytest.mark.parametrize(
    "rows",
    [[], [[]], [[0, 1], [0]], [0, 1], [[None]], [[[0]]], np.zeros(3), np.full((2, 2), np.nan)],
)
def test_bad_patterns(rows):
    with pytest.raises(InputError):
        solve(rows)


def test_generators():
    assert generate("sierpinski:4") == Pattern(["1000", "1100", "1010", "1111"])
    assert generate("counter:2x4") == Pattern(["11", "01", "10", "00"])
    assert generate("checkerboard:3x2") == Pattern(["101", "010"])
    assert generate("random:4x2,seed=1") == Pattern(["1111", "1100"])
    assert generate("pascal:4") == Pattern(["1112", "1001", "1201", "1111"])
    assert generate("pascal:9,modulus=2") == generate("sierpinski:9")
    assert generate("pascal:3x2,modulus=3,colours=2") == Pattern(["110", "111"])
    assert generate("multiplication:5x4") == Pattern(["11011", "10010", "11000", "10000"])
    north, south = np.array(generate("automaton:9x2,rule=90").rows, int)
    assert (north[2:] == south[2:] ^ south[:-2]).all()
    assert len(generate("random:9", colours=5).colours) == 5
    assert proven("planted:12,glues=2") <= 4


class TestWarmStart:
    SPEC = "random:5,seed=2"

    @pytest.mark.parametrize("method", ["bnb", "paper"])
    @pytest.mark.parametrize(("oracle", "name"), [("sat", "CaDiCaL"), ("cpsat", "CP-SAT")])
    def test_proven_levels_are_skipped(self, method, oracle, name):
        result = solve(self.SPEC, method=method, warm_start=oracle)
        assert (result.tile_count, result.stats.merges) == (proven(self.SPEC), 0)
        assert result.stats.bound_from == result.stats.tiles_from == name

    def test_beam(self):
        result = solve("random:12", method="paper", warm_start="beam", max_merges=100_000)
        assert result.stats.tiles_from == "beam search"

    def test_a_claimed_bound_is_not_believed(self):
        poor = solve(self.SPEC, method="greedy")
        boastful = dataclasses.replace(poor, lower_bound=poor.tile_count)
        assert proven(self.SPEC, warm_start=boastful) == proven(self.SPEC) < poor.tile_count
        idle = solve(self.SPEC, warm_start=boastful, max_merges=0)
        assert (idle.lower_bound, idle.tile_count) == (2, poor.tile_count)

    def test_another_patterns_result_is_refused_unless_it_fits(self):
        with pytest.raises(InputError, match="does not fit"):
            solve(self.SPEC, warm_start=solve("random:5,seed=3"))


def test_a_proof_that_is_cut_off_says_how_much_is_left(tmp_path, monkeypatch):
    seen, clock = [], [0.0]

    def watch(state):  # the time is up once there has been a forecast
        seen.append(state)
        clock[0] += 10**6 if state.seconds_left else 1

    monkeypatch.setattr(budget, "search_time", lambda: clock[0])
    result = solve("random:10", method="bnb", time_limit=10**5, progress=watch)
    assert result.stats.seconds_left > 0
    assert any(state.seconds_left for state in seen)
    assert "to settle whether" in "".join(report(result))
    save_result(result, tmp_path / "r.json")
    assert load_result(tmp_path / "r.json") == result
    assert solve("random:5").stats.seconds_left is None
