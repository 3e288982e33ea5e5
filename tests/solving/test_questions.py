"""Don't-care cells and seed periods, from the kernels to the commands."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import naive
import pats_encodings
from pats_encodings.counting import count_minimal
from pats_exact import (
    CheckError,
    InputError,
    InputWarning,
    Pattern,
    UndecidedError,
    certify,
    enumerate_sets,
    generate,
    load_result,
    solve,
    verify,
)
from pats_exact.certificates import proving
from pats_exact.crosschecking.samples import Kinds, sample_cases
from pats_exact.model.grids import ANY, Window
from pats_exact.model.problem import Problem
from pats_exact.search.board.setup import BoardSearch
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from searching import leaves

HOLES = ["0?101", "11?00", "?0110", "101?1", "0010?"]


def disc(spec):
    cells = np.array(generate(spec).rows)
    y, x = np.indices(cells.shape) - (len(cells) - 1) / 2
    return Pattern(np.where(np.hypot(x, y) > len(cells) / 2, "?", cells))


def agree(question):
    """The minimum and the number of minimal partitions are the same by both kernels and CaDiCaL."""
    problem, limit = question.problem, 0
    while not (found := leaves(BoardSearch(problem, limit := limit + 1))):
        assert not leaves(Descent(Lattice(problem), limit))
    assert leaves(Descent(Lattice(problem), limit)) == found
    rows, periods = problem.rows(), problem.periods
    assert limit == 1 or count_minimal(rows, limit - 1, 1, periods)[0] == 0
    assert count_minimal(rows, limit, 200, periods)[0] == min(200, len(found))


@pytest.mark.parametrize("seed", range(4))
def test_both_kernels_and_cadical_agree_on_minima_and_counts(seed):
    for case in sample_cases(25, seed, Kinds()):
        agree(case.question)


@pytest.mark.parametrize("seed", range(20))
def test_the_board_has_the_partitions_of_brute_force(seed):
    luck = np.random.default_rng(seed)
    colours, periods = luck.integers(ANY, 2, size=(2, 4), dtype=np.int32), (seed % 3, seed % 2)
    expected = [
        naive.canonical(each)
        for each in naive.refinements(np.zeros(colours.shape, int))
        if each.max() < 4
        and all(len(set(colours[each == part]) - {ANY}) <= 1 for part in np.unique(each))
        and naive.constructible(each, periods)
    ]
    assert leaves(BoardSearch(Problem(colours, periods), 4)) == sorted(expected)


def test_a_window_keeps_only_the_arms_that_it_touches_and_nothing_is_added_to_a_hole():
    problem = Problem(np.array([[0, 0, 0, 1], [0, 0, 0, 2], [0, 0, ANY, 3]], np.int32), (2, 1))
    windows = Window(0, 0, 3, 2), Window(1, 0, 3, 2), Window(0, 1, 3, 2), Window(0, 0, 2, 1)
    assert [problem.window(each).periods for each in windows] == [(2, 1), (2, 0), (0, 1), (0, 0)]
    assert [problem.tiles_outside(problem.window(each)) for each in windows] == [3, 1, 0, 3]


@pytest.mark.parametrize("method", ["auto", "bnb", "paper", "greedy", "beam", "cpsat", "sat"])
@pytest.mark.parametrize("period", [None, 1, (2, 3)])
def test_every_method_answers_the_question(method, period):
    rows = [row[:4] for row in HOLES[:3]]
    result = solve(rows, method=method, dont_care="?", seed_period=period, workers=1)
    problem = result.question.problem
    least = pats_encodings.minimise(problem.rows(), "sat", periods=problem.periods).lower
    assert result.lower_bound <= least <= verify(result).result.tile_count
    assert result.status == "optimal" or method in ("greedy", "beam")
    assert "?" not in result.system.colours


@pytest.mark.parametrize("period", [None, 1])
def test_a_disc_of_sierpinskis_triangle_needs_four_tiles(period):
    result = solve(disc("sierpinski:32"), dont_care="?", seed_period=period)
    assert (result.tile_count, result.status) == (4, "optimal")


@pytest.mark.parametrize("period", [None, 1, (3, 2)])
def test_big_patterns_get_tile_sets_for_the_question(period):
    result = solve(
        disc("circuit:24"), dont_care="?", seed_period=period, max_merges=10**6, workers=1
    )
    assert verify(result).result.tile_count < 120


def test_a_design_is_fitted_to_the_question():
    design = solve("sierpinski:8").system
    options = {"method": "greedy", "max_merges": 0, "warm_start": design}
    assert solve(disc("sierpinski:70"), dont_care="?", seed_period=1, **options).tile_count == 4


def test_the_simulator_holds_a_result_to_its_question():
    free = solve("random:5", method="bnb")
    with pytest.raises(CheckError, match="does not repeat"):
        verify(replace(free, question=replace(free.question, seed_period=(1, 1))))
    with pytest.raises(CheckError, match="don't-care label"):
        verify(replace(free, question=replace(free.question, dont_care="0")))
    holed = solve(HOLES, dont_care="?")
    with pytest.raises(CheckError, match="the pattern has '\\?'"):
        verify(replace(holed, question=replace(holed.question, dont_care=None)))


@pytest.fixture(scope="module")
def certified(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proof")
    return certify(HOLES, folder, dont_care="?", seed_period=(2, 1), proof="both").directory


def test_a_certificate_names_its_question(cli, certified):
    words = "with '?' as don't-care, from a seed of period 2x1"
    assert words in cli("verify", certified).out.splitlines()[-1]
    alone = [sys.executable, "-I", "-S", certified / "check_certificate.py"]
    assert words in subprocess.check_output(alone, text=True)
    record = json.loads((certified / "result.json").read_text())
    assert (record["format"], record["dont_care"], record["seed_period"]) == (
        "pats-exact/3",
        "?",
        [2, 1],
    )


@pytest.mark.parametrize("proof", ["tree", "drat"])
@pytest.mark.parametrize("change", ["free seed", "more holes"])
def test_a_proof_does_not_pass_to_an_easier_question(certified, tmp_path, proof, change):
    folder = shutil.copytree(certified, tmp_path / "copy")
    result, record = (
        json.loads((folder / f"{n}.json").read_text()) for n in ("result", "certificate")
    )
    record["windows"][0]["proofs"] = [proof]
    if change == "free seed":
        del result["seed_period"], record["question"]["seed_period"]
    else:
        result["pattern"][1:4] = [["?"] * 5] * 3
    (folder / "result.json").write_text(json.dumps(result))
    (folder / "certificate.json").write_text(json.dumps(record))
    with pytest.raises(CheckError, match=r"proof does not hold|not the formula"):
        verify(folder)


def test_no_bound_or_checkpoint_passes_to_another_question(certified, tmp_path):
    easier = solve(HOLES, dont_care="?", warm_start=certified, max_merges=0)
    assert easier.lower_bound == 2
    solve(HOLES, dont_care="?", seed_period=1, checkpoint=tmp_path / "c")
    for other in ({"dont_care": "?"}, {"seed_period": 1}, {"dont_care": "?", "seed_period": 2}):
        with pytest.raises(InputError, match="another question"):
            solve(HOLES, checkpoint=tmp_path / "c", **other)


def test_the_best_rotation_keeps_each_period_on_its_arm():
    options = {"dont_care": "?", "seed_period": (1, 3)}
    each = [solve(HOLES, rotate=degrees, **options).tile_count for degrees in (0, 90, 180, 270)]
    assert solve(HOLES, rotate="best", **options).tile_count == min(each)


def test_every_command_takes_such_a_result(cli):
    Path("p.txt").write_text("\n".join(HOLES))
    report = cli("solve", "p.txt", "--dont-care", "?", "--uniform-seed", "-o", "r.json").out
    assert "2 colours, with '?' as don't-care, from a uniform seed" in report
    assert "1 glue on its south arm, 1 on its west arm" in report
    assert enumerate_sets("r.json").tile_sets[0].result.question == load_result("r.json").question
    for line in ("draw r.json -o r.svg", "export r.json --format rgrow -o t.json", "solve r.json"):
        assert cli(*line.split()).status == 0
    pytest.importorskip("rgrow")
    assert json.loads(cli("simulate", "r.json", "--runs", 20, "--json").out)["yield"] > 0.3


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--periodic --uniform-seed", "periodic pattern cannot"),
        ("--seed-period 0", "1 or more"),
        ("--seed-period 2 --uniform-seed", "just one of the two"),
    ],
)
def test_a_question_that_cannot_be_asked_gets_one_line(cli, flags, cause):
    run = cli("solve", "random:4", *flags.split())
    assert (run.status, run.err.count("\n"), cause in run.err) == (2, 1, True)


def test_a_likely_slip_is_remarked_on():
    remarks = []
    solve(HOLES, notify=remarks.append)
    assert "--dont-care '?'" in remarks[0]
    with pytest.warns(InputWarning, match="no cell has"):
        solve("random:3", dont_care="x")
    with pytest.raises(InputError, match="every cell"):
        solve(["??"], dont_care="?")


@pytest.mark.parametrize("spec", ["sierpinski:32", "counter:8x32"])
def test_a_uniform_seed_is_preferred_when_it_costs_nothing(spec):
    result = solve(spec)
    assert (result.tile_count, result.seed_period) == (4, None)
    assert len(set(result.system.seed_south)) == len(set(result.system.seed_west)) == 1


@pytest.mark.parametrize("terms", [{"dont_care": "?"}, {"dont_care": "?", "seed_period": 2}])
def test_one_colour_needs_no_search(terms):
    assert solve(["a??", "???"], time_limit=0, **terms).tile_count == 1


def test_a_tree_that_cannot_be_written_is_refused_for_its_real_reason(tmp_path, monkeypatch):
    cells = np.arange(72).reshape(8, 9)
    cells[-2:, :5] = [[1, 0, 2, 1, 1], [0, 0, 0, 1, 0]]
    assert (
        certify(cells, tmp_path / "a", uniform_seed=True, proof="tree").result.status == "optimal"
    )
    monkeypatch.setattr(proving, "can_record", lambda *_: False)
    with pytest.raises(UndecidedError, match=r"1,024 cells, and 64 tiles .* this has \d+ cells"):
        certify(cells, tmp_path / "b", uniform_seed=True, proof="tree")
