"""Bounds from the colours outside a window, and from windows that share no colour."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

import naive
from pats_exact import CheckError, certify, load_result, solve, verify
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Witness
from pats_exact.search.provers.packing.parameters import Parameters
from pats_exact.search.provers.packing.regions import regions_of
from pats_exact.search.provers.packing.sums import Sum, best_sums

SQUARES = [naive.noise(5, 5, seed) + 2 * seed for seed in range(4)]
PATCHWORK = np.block([SQUARES[:2], SQUARES[2:]])


@pytest.fixture(scope="module")
def total():
    return sum(solve(square[::-1]).tile_count for square in SQUARES)


def test_the_squares_of_a_patchwork_are_found_and_added(total):
    squares = {Window(x, y, 5, 5) for x in (0, 5) for y in (0, 5)}
    assert squares <= set(regions_of(Problem(PATCHWORK), Parameters()))
    result = solve(PATCHWORK[::-1], method="bnb", enough=total - 1, max_merges=10**7)
    assert result.lower_bound == total
    assert result.stats.bound_from.endswith("4 windows that share no colour")


def test_colours_outside_a_window_count():
    grid = np.zeros((30, 30), np.int32)
    grid[:6, :6], grid[-1, -20:] = naive.noise(6, 6, 1), np.arange(2, 22)
    needed = solve(grid[:6, :6][::-1]).tile_count + 20
    result = solve(grid[::-1], method="bnb", enough=needed - 1, max_merges=10**7, workers=1)
    assert result.lower_bound >= needed


def test_the_best_sum_is_not_the_greedy_one():
    def term(excess, *colours):
        return Sum(excess, frozenset(colours), (Witness(Window(0, 0, 1, 1), excess),))

    best = best_sums([term(5, 1, 2), term(4, 0, 1), term(4, 2, 3)], kept=8)[0]
    assert (best.excess, best.palette) == (8, {0, 1, 2, 3})


def test_short_runs_add_up_through_a_checkpoint(tmp_path, total):
    options = {"method": "bnb", "workers": 1, "checkpoint": tmp_path / "c", "enough": total - 1}
    for _ in range(40):
        if solve(PATCHWORK[::-1], max_merges=400_000, **options).lower_bound == total:
            break
    (search,) = json.loads((tmp_path / "c").read_text())["searches"]
    assert (search["lower_bound"], len(search["witnesses"])) == (total, 4)
    assert solve(PATCHWORK[::-1], max_merges=0, **options).lower_bound == total


@pytest.fixture(scope="module")
def original(tmp_path_factory, total):
    folder = tmp_path_factory.mktemp("proof")
    return certify(PATCHWORK[::-1], folder, at_least=total, proof="both", time_limit=600).directory


def alone(folder):
    command = [sys.executable, "-I", "-S", "check_certificate.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_a_sum_is_certified_and_the_folder_checks_itself(cli, original, total):
    record = json.loads(cli("verify", original, "--json").out)
    assert (record["lower_bound"], record["minimal"]) == (total, record["tile_count"] == total)
    assert alone(original).stdout.endswith(f"needs at least {total} tiles\n")
    assert "proof-4.tree" in (original / "README.txt").read_text()
    assert solve(PATCHWORK[::-1], warm_start=original, max_merges=0).lower_bound == total


def test_a_sum_below_the_tile_count_is_not_called_minimal(cli, tmp_path, total):
    folder = certify(PATCHWORK[::-1], tmp_path / "c", at_least=total - 1, proof="tree").directory
    record = json.loads(cli("verify", folder, "--json").out)
    assert (record["lower_bound"], record["minimal"]) == (total - 1, False)


def edited_sum(result, record, folder):
    result["lower_bound"] = record["lower_bound"] = record["lower_bound"] + 1


def edited_term(result, record, folder):
    edited_sum(result, record, folder)
    record["windows"][2]["refuted_tiles"] += 1


def one_window_twice(result, record, folder):
    first, second = record["windows"][:2]
    change = first["refuted_tiles"] - second["refuted_tiles"] + 2
    result["lower_bound"] = record["lower_bound"] = record["lower_bound"] + change
    record["windows"][1] = first
    for name in ("proof.tree", "proof.drat", "formula.cnf"):
        shutil.copy(folder / name, folder / name.replace(".", "-2."))


def overlapping_colours(result, record, folder):
    result["pattern"] = [
        ["0" if cell == "7" else cell for cell in row] for row in result["pattern"]
    ]
    for tile in result["tiles"]:
        tile["colour"] = "0" if tile["colour"] == "7" else tile["colour"]


def missing_proof(result, record, folder):
    (folder / "proof-3.tree").unlink()


def wrong_tile(result, record, folder):
    result["tiles"][0]["north"] = 99


@pytest.mark.parametrize(
    "tamper",
    [edited_sum, edited_term, one_window_twice, overlapping_colours, missing_proof, wrong_tile],
)
def test_tampering_is_rejected_by_both_checkers(original, tmp_path, tamper):
    folder = shutil.copytree(original, tmp_path / "copy")
    files = [folder / "result.json", folder / "certificate.json"]
    records = [json.loads(file.read_text()) for file in files]
    tamper(*records, folder)
    for file, record in zip(files, records, strict=True):
        file.write_text(json.dumps(record))
    with pytest.raises(CheckError):
        verify(folder)
    assert (alone(folder).returncode, alone(folder).stdout) == (1, "")


def test_verify_never_runs_the_folders_checker(original, tmp_path):
    folder = shutil.copytree(original, tmp_path / "copy")
    (folder / "check_certificate.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert verify(folder).lower_bound == load_result(folder / "result.json").lower_bound
    assert not (tmp_path / "ran").exists()
    alone(folder)
    assert (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("bound", "status", "words"), [(1, 0, "at least 2"), (5, 0, "at least 5"), (20, 1, "is enough")]
)
def test_just_the_bound_that_is_asked_for_is_certified(cli, bound, status, words):
    run = cli("certify", "random:6", "--at-least", bound, "-o", "proof", "--proof", "tree")
    assert (run.status, words in run.out + run.err) == (status, True)
    assert status or verify("proof").lower_bound == max(2, bound)


@pytest.mark.parametrize(("tiles", "answer"), [(6, "no"), (60, "yes")])
def test_enough_ends_the_search_with_the_answer(cli, tiles, answer):
    run = cli("solve", "random:12", "--enough", tiles, "--time-limit", "inf")
    assert f"enough       {tiles} tiles: {answer}" in run.out
