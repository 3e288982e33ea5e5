"""Motifs that are repeated over the whole quadrant."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pysat.solvers import Solver

import naive
import pats_encodings
from pats_encodings.cnf import encode
from pats_exact import (
    CheckError,
    InputError,
    Pattern,
    Result,
    Tile,
    TileSystem,
    certify,
    load_result,
    save_result,
    solve,
    verify,
)
from pats_exact.model.question import Question
from pats_exact.storage.result_file import result_json

MOTIFS = {"10 01": 2, "100 000 000": 4, "110 100 000": 5, "1100 0110 0011 1001": 4}


@pytest.mark.parametrize("motif", MOTIFS)
def test_known_minima_are_proven_certified_and_grown(motif, tmp_path):
    result = solve(motif.split(), periodic=True)
    assert result.lower_bound == result.tile_count == MOTIFS[motif]
    record = json.loads("".join(result_json(result)))
    assert (record["format"], record["periodic"]) == ("pats-exact/2", True)
    record["seed"] = {arm: 5 * glues for arm, glues in record["seed"].items()}
    rows = np.array(naive.grown(record))
    assert (
        rows == np.tile(result.pattern.rows, np.divide(rows.shape, len(motif.split())).astype(int))
    ).all()
    assert verify(certify(result, tmp_path, proof="both").directory, motif.split()).minimal


def torus_needs_more(grid, tiles):
    """By CaDiCaL, on the grid with one more row and column that repeat the first."""
    formula, (height, width) = encode(np.pad(grid, (0, 1), "wrap").tolist(), tiles), grid.shape
    with Solver(name="cadical195", bootstrap_with=formula.clauses) as solver:
        for (x, y), options in formula.holds.items():
            for ours, theirs in zip(options, formula.holds[x % width, y % height], strict=True):
                solver.add_clause([-ours, theirs])
        return not solver.solve()


def agrees_with_the_oracle(seed):
    random = np.random.default_rng(seed)
    motif = random.integers(random.integers(2, 4), size=random.integers(1, 4, size=2))
    result = solve(motif[::-1], periodic=True, max_merges=10**6, workers=1 + seed % 2)
    tori = (np.tile(motif, times) for times in product((1, 2), repeat=2))
    fewer, window = result.lower_bound - 1, np.tile(motif, (8, 8))[:7, :7].tolist()
    assert not fewer or all(torus_needs_more(torus, fewer) for torus in tori)
    assert pats_encodings.decide(window, result.tile_count, "sat").status == "feasible"
    return result.status == "optimal"


def test_bounds_never_contradict_the_oracle():
    assert sum(map(agrees_with_the_oracle, range(24))) >= 20


def test_a_seed_that_goes_wrong_only_after_its_first_period_is_rejected(cli):
    tiles = [Tile("a", 0, 0, 0, 0), Tile("a", 0, 2, 0, 1), Tile("b", 0, 0, 0, 2)]
    late = Result(
        replace(Question.of(Pattern(["a"])), periodic=True), TileSystem(tiles, [0], [1]), 1
    )
    save_result(late, "r.json")
    run = cli("verify", "r.json")
    assert (run.status, "x=1, y=0" in run.err) == (1, True)


def test_a_fault_too_far_out_to_find_is_still_not_accepted():
    tiles = [Tile("ab"[n == 40], 0, n + 1, 0, n) for n in range(41)]
    with pytest.raises(CheckError, match="not established"):
        verify(
            Result(
                replace(Question.of(Pattern(["a"])), periodic=True), TileSystem(tiles, [0], [0]), 1
            )
        )


def test_a_seed_with_a_shorter_period_than_its_tiles_is_accepted():
    system = TileSystem([Tile("a", 1, 0, 0, 0), Tile("a", 0, 0, 1, 0)], [0], [0])
    assert (
        "whole quadrant"
        in verify(Result(replace(Question.of(Pattern(["a"])), periodic=True), system, 1)).findings[
            0
        ]
    )


def test_finite_and_periodic_results_are_never_taken_for_each_other(cli):
    endless, finite = (solve(["100", "000", "000"], periodic=flag) for flag in (True, False))
    with pytest.raises(InputError, match="periodic result"):
        solve(finite.pattern, periodic=True, warm_start=finite)
    as_design = solve(finite.pattern, warm_start=endless)
    assert (as_design.periodic, as_design.lower_bound) == (False, finite.tile_count)
    with pytest.raises(CheckError):
        verify(replace(finite, question=replace(finite.question, periodic=True)))
    Path("r.json").write_text("".join(result_json(endless)).replace("exact/2", "exact/1"))
    assert cli("verify", "r.json").status == 2


def test_every_command_takes_a_periodic_result(cli):
    Path("m.txt").write_text("110\n100\n000\n")
    assert "repeated over the quadrant" in cli("solve", "m.txt", "--periodic", "-o", "r.json").out
    assert load_result("r.json").periodic
    assert cli("draw", "r.json", "-o", "r.svg", "--size", "2x1").status == 0
    assert "2x1" in Path("r.svg").read_text("utf-8")
    assert cli("export", "r.json", "--format", "rgrow", "--size", "7x5", "-o", "t.json").status == 0
    assert len(json.loads(Path("t.json").read_text())["seed"]) == 7 + 5 + 1
    cli("solve", "m.txt", "-o", "finite.json")
    assert cli("draw", "finite.json", "-o", "r.svg", "--size", 4).status == 2
    pytest.importorskip("rgrow")
    assert json.loads(cli("simulate", "r.json", "--runs", 3, "--json").out)["runs"] == 3


def test_the_best_turn_of_a_motif():
    motif = ["110", "100", "000"]
    best = solve(motif, periodic=True, rotate="best")
    assert best.periodic
    assert best.tile_count == min(
        solve(motif, periodic=True, rotate=90 * n).tile_count for n in range(4)
    )
