"""Growth from the other corners."""

import json
import logging
import math
from dataclasses import replace

import numpy as np
import pytest

from pats_exact import CheckError, Pattern, certify, generate, save_result, solve, verify
from pats_exact.model.question import Question
from pats_exact.solving import other_corners
from pats_exact.solving.options import Options


def turned(spec, quarters):
    return Pattern(np.rot90(np.array(generate(spec).rows), quarters))


def test_degrees_count_anticlockwise():
    result = solve(["ab", "cd", "ef"], rotate=90)
    assert (result.pattern, result.stats.rotation) == (Pattern(["bdf", "ace"]), 90)
    assert solve(["ab"]).stats.rotation is None


@pytest.mark.parametrize("spec", ["sierpinski:32", "counter:8x64"])
@pytest.mark.parametrize("quarters", range(4))
def test_the_best_turn_is_found_from_each(spec, quarters):
    remarks = []
    result = solve(turned(spec, quarters), rotate="best", notify=remarks.append)
    assert (result.tile_count, result.status) == (4, "optimal")
    assert result.pattern == turned(spec, quarters + result.stats.rotation // 90)
    assert remarks[-1].startswith(f"{result.stats.rotation} degrees won")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["auto", "paper"])
def test_best_is_the_least_of_the_four(seed, method):
    spec = f"random:4x{3 + seed % 2},seed={seed}"
    best = solve(spec, rotate="best", method=method, time_limit=math.inf)
    assert best.tile_count == min(solve(spec, rotate=90 * n).tile_count for n in range(4))
    assert best.status == "optimal"


def test_a_merge_budget_holds_across_turns_and_repeats():
    first, second = (solve("random:12", rotate="best", max_merges=300_000, workers=1) for _ in "ab")
    assert first.system == second.system
    assert first.stats.merges <= 300_000
    assert first.tile_count < 40


def test_a_far_better_turn_is_remarked_on(monkeypatch, caplog):
    monkeypatch.setattr(other_corners, "_MOST_LOOK", 10**6)  # so the look ends by its answer alone
    remarks, endless = [], {"time_limit": math.inf}
    with caplog.at_level(logging.DEBUG, "pats_exact"):
        solve(turned("sierpinski:7", 2), notify=remarks.append, **endless)
    assert "grows from 4 tiles; try --rotate best" in remarks[0]
    solve("sierpinski:7", notify=remarks.append, **endless)
    assert len(remarks) == 1
    marked = [line.startswith("at ") and "degrees: " in line for line in caplog.messages]
    assert any(marked)
    assert [line.split()[0] for line in caplog.messages].count("technique") == 1


def test_no_time_goes_to_a_remark_that_nobody_hears():
    question = Question.of(generate("circuit:24x16"))
    assert other_corners.look_seconds(question, Options(time_limit=5)) == 0
    assert 0 < other_corners.look_seconds(question, Options(time_limit=5, notify=print)) <= 0.15


def test_verify_recognises_a_turned_result(cli, tmp_path):
    run = cli("solve", "counter:3x8", "--rotate", 270, "--json", "-o", "r.json")
    assert json.loads(run.out)["stats"]["rotation"] == 270
    assert "turned 270 degrees" in cli("verify", "r.json", "--pattern", "counter:3x8").out
    assert cli("verify", "r.json", "--pattern", "sierpinski:3x8").status == 1
    certify(verify("r.json").result, "proof", proof="tree")
    assert verify("proof", "counter:3x8").minimal


def test_a_result_that_is_solved_again_keeps_its_turn_and_adds_a_new_one():
    first = solve("counter:3x8", rotate=180)
    assert solve(first, warm_start=first).stats.rotation == 180
    further = solve(first, rotate=270)
    assert further.stats.rotation == 90
    assert "turned 90 degrees" in verify(further, "counter:3x8").findings[-1]


def test_an_edited_turn_is_not_believed(tmp_path):
    triangle = ["1111", "0101", "0011", "0001"]
    honest = certify(triangle, tmp_path, proof="tree").result
    edited = replace(honest, question=replace(honest.question, rotation=180))
    assert "180" not in "".join(verify(edited, triangle).findings)
    save_result(edited, tmp_path / "result.json")
    with pytest.raises(CheckError, match="different questions"):
        verify(tmp_path)
