"""Merging on all examples: its tree against the other kernels, its proofs, and its beam."""

import io
import json
import random
import subprocess
import sys

import pytest

import naive
from pats_exact import CheckError, certify, enumerate_sets, solve, verify
from pats_exact.certificates.recording import Recording
from pats_exact.checking import tree
from pats_exact.compiling.frames import EXHAUSTED, FOUND, MISFIT, split
from pats_exact.model.partitions import solves
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.evidence import finding
from pats_exact.search.evidence.descent import EvidenceSearch
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from programs import examples_of, multiplier, random_rule, times

DRAWN = {"drawn_seed": True, "workers": 1}


def small_problem(seed):
    """A few examples of a random rule, with some don't-care cells and free seed positions."""
    chance = random.Random(seed)
    pictures = examples_of(random_rule(3, seed), "01", "01", 3, (1, 3), (1, 2), seed)
    for picture in pictures[seed % 3 :]:
        for row in picture:
            row[:] = [label if chance.random() < 0.85 else "?" for label in row]
    pictures.append([["0", "?"], ["+", "0"]])
    pictures[0][0][-1] = pictures[0][0][-1].replace("?", "2")
    return solve(examples=pictures, dont_care="?", max_merges=0, **DRAWN).question.problem


def leaves(engine):
    found = []
    while (outcome := engine.run(10**6)[0]) != EXHAUSTED:
        assert outcome != MISFIT
        if outcome == FOUND:
            found.append(naive.canonical(engine.partition().tolist()))
    return found


@pytest.mark.parametrize("seed", range(25))
def test_its_leaves_are_those_of_the_lattice_kernel_and_its_trees_are_proofs(seed):
    problem, pieces = small_problem(seed), []
    for limit in range(1, min(6, problem.cells)):
        ours, theirs = EvidenceSearch(problem, limit), Descent(Lattice(problem), limit)
        found = leaves(ours)
        assert sorted(found) == sorted(leaves(theirs))
        if not found:
            proof = Recording(problem, Witness(problem.whole, limit, None, True), io.BytesIO())
            assert proof.run(Budget(), lambda: None)
            pieces = list(proof.pieces())
            tree.check(problem.rectangles(), limit, pieces, full_closure=True)
        else:
            with pytest.raises(tree.ProofError):
                tree.check(problem.rectangles(), limit, pieces, full_closure=True)


def test_frames_that_are_cut_and_resumed_lose_no_leaf():
    problem = small_problem(3)
    whole, found, waiting = leaves(EvidenceSearch(problem, 6)), [], [()]
    while waiting:
        engine = EvidenceSearch(problem, 6, *waiting.pop())
        while (outcome := engine.run(10**6, nodes=2)[0]) == FOUND:
            found.append(naive.canonical(engine.partition().tolist()))
        if outcome != EXHAUSTED:
            waiting += [(frames,) for frames in split(engine.frames()) or [engine.frames()]]
    assert len(whole) > 20
    assert sorted(found) == sorted(whole)


@pytest.fixture(scope="module")
def products():
    return examples_of(times(13), "01", "s", 300, (6, 14), (1, 3))


@pytest.mark.parametrize("workers", [1, 4])
def test_a_large_program_is_proven_and_certified(products, workers, tmp_path):
    options = {"examples": products, "drawn_seed": True, "workers": workers, "proof": "tree"}
    assert certify(directory=tmp_path, **options).result.tile_count == 26
    assert verify(tmp_path).minimal
    alone = [
        sys.executable,
        "-c",
        "import runpy, sys; sys.modules['numba'] = None; del sys.argv[0]",
    ]
    alone[-1] += "; runpy.run_path(sys.argv[0], None, '__main__')"
    run = subprocess.run([*alone, tmp_path / "check_certificate.py"], capture_output=True)
    assert b"needs at least 26 tiles" in run.stdout
    record = json.loads((tmp_path / "certificate.json").read_text())
    del record["windows"][0]["window"]["corners"][5:]
    (tmp_path / "certificate.json").write_text(json.dumps(record))
    with pytest.raises(CheckError, match="does not hold"):
        verify(tmp_path)
    assert enumerate_sets(examples=products, drawn_seed=True).unique


def test_a_checkpoint_keeps_its_level(tmp_path):
    pictures = examples_of(random_rule(5, 1), "01", "01", 200, (4, 9), (3, 7))
    options = {"examples": pictures, "method": "bnb", "checkpoint": tmp_path / "c", **DRAWN}
    first = solve(**options, max_merges=60_000)
    [search] = json.loads((tmp_path / "c").read_text())["searches"]
    assert search["regions"][0]["level"]["kernel"] == "evidence"
    assert first.lower_bound <= solve(**options, max_merges=60_000).lower_bound <= 25


def test_the_beam_finds_a_rule_whose_glues_hide_their_data():
    pictures = examples_of(multiplier, "01", "pq", 400, (4, 10), (3, 8), 1)
    assert solve(examples=pictures, enough=24, max_merges=20_000_000, **DRAWN).tile_count <= 24


def test_of_very_many_examples_a_sample_is_merged_first(products, monkeypatch):
    monkeypatch.setattr(finding, "_MOST_CELLS", 1500)
    result = solve(examples=products, max_merges=3_000_000, **DRAWN)
    assert (result.tile_count, result.status) == (26, "optimal")
    assert solves(result._placed, result.question.problem)
