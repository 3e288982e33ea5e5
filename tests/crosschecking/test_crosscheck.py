"""The cross-check."""

import json
import shlex
from dataclasses import replace

import pytest

from pats_exact import Pattern, TileSystem, crosscheck, load_result, read_pattern, solve
from pats_exact.compiling.frames import split
from pats_exact.crosschecking import comparison
from pats_exact.crosschecking.intervals import Verdict
from pats_exact.crosschecking.samples import Kinds, sample_cases
from pats_exact.search.levels import level
from pats_exact.search.provers.packing.sums import Sum
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search


def test_a_seeded_crosscheck(cli):
    run = cli("crosscheck", "--random", 60, "--seed", 1, "--time-limit", 60, "--json")
    report = json.loads(run.out)
    assert (run.status, report["agreed"], report["disagreements"]) == (0, 60, [])


def test_undecided_is_not_agreed(cli):
    run = cli("crosscheck", "random:9", "--time-limit", 0.1)
    assert run.status == 3
    assert run.out.startswith("0 agreed, 1 undecided")


def unsound(question, seconds):
    """Calls the first tile set that it finds optimal."""
    result, _ = search(question, Options("greedy"))
    return replace(result, lower_bound=result.tile_count)


def test_an_unsound_solver_is_caught_shrunk_and_replayed(cli, monkeypatch):
    honest = comparison._solvers
    monkeypatch.setattr(comparison, "_solvers", lambda *given: {**honest(*given), "bnb": unsound})
    run = cli("crosscheck", "--random", 20, "--size", "4x4", "--colours", 2)
    assert run.status == 1
    assert "bnb claims a lower bound" in run.out
    _, *command = shlex.split(run.out.split("To replay it: ")[1])
    assert read_pattern(command[1]).grid.size < 16
    assert cli(*command).status == 1


def test_a_wrong_tile_set_is_caught(tmp_path):
    def careless(pattern, seconds):
        result = solve(pattern)
        system = result.system
        return replace(
            result, system=TileSystem(system.tiles[1:], system.seed_south, system.seed_west)
        )

    report = crosscheck([Pattern(["01", "11"])], directory=tmp_path, extra_solvers={"x": careless})
    assert "x failed its check" in report.disagreements[0].reason
    assert report.disagreements[0].pattern.grid.size == 1


def test_only_the_chosen_solvers_are_compared(cli):
    run = cli("crosscheck", "random:6", "--solvers", "bnb,sat,greedy")
    assert (run.status, run.out) == (0, "1 agreed, 0 undecided, 0 disagreements\n")
    for names in ("bnb", "bnb,fast", ""):
        run = cli("crosscheck", "--solvers", names)
        assert (run.status, run.err.count("\n")) == (2, 1)


def test_a_seeded_wide_crosscheck(cli, monkeypatch):
    """With the budgets of two seconds, and so much time that only those can end a check."""
    monkeypatch.setattr("pats_exact.crosschecking.comparison._MERGES_PER_SECOND", 20)
    monkeypatch.setattr("pats_exact.crosschecking.wide._ORACLE_REACH", 0.6)
    monkeypatch.setattr("pats_exact.crosschecking.wide._ORACLE_MODEL", 0.6)
    run = cli("crosscheck", "--wide", "--random", 10, "--seed", 1, "--time-limit", 1000, "--json")
    report = json.loads(run.out)
    assert report["disagreements"] == []
    assert report["agreed"] == 10 - report["undecided"] >= 5
    assert all(
        30 <= case.question.problem.cells <= 300 for case in sample_cases(200, 0, Kinds(wide=True))
    )


def test_a_search_that_drops_work_is_caught_widely_and_replayed(cli, monkeypatch):
    monkeypatch.setattr(level, "_SHORT_SLICE", 10)
    monkeypatch.setattr(comparison, "_MAX_SHRINK_TRIES", 4)
    monkeypatch.setattr(
        level, "split", lambda frames: (halves := split(frames)) and (halves[0],) * 2
    )
    run = cli("crosscheck", "--wide", "--random", 30, "--solvers", "bnb")
    assert run.status == 1
    _, *command = shlex.split(run.out.split("To replay it: ")[1])
    assert "--wide" in command
    assert cli(*command).status == 1


def test_a_windows_dropped_subproblem_is_caught_widely(monkeypatch, tmp_path):
    begin, requeue, dropped = level.Level.__init__, level.Level._requeue, []

    def noting(self, ground, window, *rest, **named):
        begin(self, ground, window, *rest, **named)
        self.leaky = window.cells < ground.cells

    def leaking(self, rest, workers):
        requeue(self, rest, workers)
        if self.leaky and len(self._waiting) > 1:
            self.leaky = False
            dropped.append(self._waiting.pop(0))

    monkeypatch.setattr(level.Level, "__init__", noting)
    monkeypatch.setattr(level.Level, "_requeue", leaking)
    monkeypatch.setattr(comparison, "_MAX_SHRINK_TRIES", 0)
    assert crosscheck(random=30, wide=True, solvers=["bnb"], directory=tmp_path).disagreements
    assert dropped


def test_a_planted_tile_set_bounds_the_answer(tmp_path):
    def boastful(pattern, seconds):
        return replace(poor := solve(pattern, time_limit=0), lower_bound=poor.tile_count)

    planted, extra = solve("planted:6"), {"x": boastful}
    report = crosscheck([planted], solvers=[], wide=True, extra_solvers=extra, directory=tmp_path)
    assert "x claims a lower bound" in report.disagreements[0].reason
    assert load_result(report.disagreements[0].path).pattern == report.disagreements[0].pattern


def test_adding_windows_that_share_a_colour_is_caught_widely(monkeypatch, tmp_path):
    monkeypatch.setattr(Sum, "can_join", lambda self, palette: len(self.palette & palette) <= 1)
    monkeypatch.setattr(comparison, "_MAX_SHRINK_TRIES", 0)
    report = crosscheck(random=60, wide=True, solvers=["bnb"], directory=tmp_path)
    assert "share a colour" in report.disagreements[0].reason


def test_the_random_cases_cover_every_kind_of_question_and_width():
    questions = [case.question for case in sample_cases(200, 0, Kinds(wide=True))]
    kinds = {(each.dont_care is None, each.seed_period is None) for each in questions}
    assert len(kinds) == 4
    assert max(len(each.colours) for each in questions) > 32


@pytest.mark.parametrize("flag", ["--uniform-seed", "--dont-care=x"])
def test_a_flag_applies_to_every_case(cli, flag):
    run = cli("crosscheck", "--random", 8, flag, "--solvers", "bnb,sat")
    assert (run.status, run.out) == (0, "8 agreed, 0 undecided, 0 disagreements\n")


def test_terms_are_drawn_only_where_they_can_be_decided(monkeypatch):
    assert all(case.question.is_plain for case in sample_cases(30, 7717, Kinds(size=(6, 6))))
    asked = []

    def judge(question, *_):
        asked.append(question.is_plain)
        return Verdict(decided=question.is_plain)

    monkeypatch.setattr(comparison, "_judge_narrowly", judge)
    report = crosscheck(random=20, solvers=["bnb", "paper"])
    assert (report.agreed, report.undecided, asked.count(True)) == (20, 0, 20)
    assert False in asked
