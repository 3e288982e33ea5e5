"""`certify`, and what `verify` must reject."""

import json
import shutil
import subprocess
import sys
import zlib
from dataclasses import replace

import pytest

import naive
from pats_exact import certify, load_result, save_result, solve, verify
from pats_exact.checking import tree
from pats_exact.checking.certificate import formula_for
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem

SPEC = "random:5,seed=4"
ALWAYS = "result.json", "certificate.json", "README.txt", "check_certificate.py"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    return [
        certify(spec, tmp_path_factory.mktemp("certificate")).directory
        for spec in (SPEC, "random:5,seed=6")
    ]


@pytest.fixture
def folder(originals, tmp_path):
    return shutil.copytree(originals[0], tmp_path / "copy")


def edit(path, change):
    record = json.loads(path.read_text())
    change(record)
    path.write_text(json.dumps(record))


def edit_claim(folder, change):
    edit(folder / "certificate.json", lambda record: change(record["windows"][0]))


def test_a_certificate_verifies_and_says_who_confirmed_it(cli, folder):
    run = cli("verify", folder, "--pattern", SPEC)
    assert run.status == 0
    assert "is the minimum" in run.out
    findings = " ".join(json.loads((folder / "certificate.json").read_text())["findings"])
    assert "CaDiCaL refuted" in findings
    assert "CP-SAT also found" in findings


def changed_glue(folder, other):
    edit(folder / "result.json", lambda record: record["tiles"][0].update(north=99))


def changed_cell(folder, other):
    def flip(record):
        record["pattern"][2][2] = "10"[int(record["pattern"][2][2])]

    edit(folder / "result.json", flip)


def truncated_proof(folder, other):
    proof = folder / "proof.drat"
    proof.write_bytes(proof.read_bytes()[:-2])


def gutted_proof(folder, other):
    lines = (folder / "proof.drat").read_text().splitlines(keepends=True)
    (folder / "proof.drat").write_text("".join(lines[: len(lines) // 4]) + "0\n")


def empty_proof(folder, other):
    (folder / "proof.drat").write_text("")


def garbled_proof(folder, other):
    (folder / "proof.drat").write_bytes(b"\xff 1 x\n0\n")


def missing_proof(folder, other):
    (folder / "proof.drat").unlink()


def swapped_formula(folder, other):
    (folder / "formula.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    (folder / "proof.drat").write_text("0\n")


def anothers_proof(folder, other):
    shutil.copy(other / "proof.drat", folder)


def anothers_whole_refutation(folder, other):
    for name in ("proof.drat", "formula.cnf", "proof.tree", "certificate.json"):
        shutil.copy(other / name, folder)


def padded(folder, other):
    poor = solve(SPEC, method="greedy")
    save_result(replace(poor, lower_bound=poor.tile_count), folder / "result.json")
    return poor


def padded_with_a_matching_formula(folder, other):
    poor = padded(folder, other)
    window = Window(**json.loads((folder / "certificate.json").read_text())["windows"][0]["window"])
    edit_claim(folder, lambda claim: claim.update(refuted_tiles=poor.tile_count - 1))
    edit(folder / "certificate.json", lambda record: record.update(lower_bound=poor.tile_count))
    part = Problem(window.of(poor.pattern.grid)).rectangles()
    (folder / "formula.cnf").write_text(formula_for(part, poor.tile_count - 1, 1))


def edit_tree(folder, change):
    (folder / "proof.tree").write_bytes(change((folder / "proof.tree").read_bytes()))


def cut_tree(folder, other):
    edit_tree(folder, lambda data: data[:-1])


def tree_cut_between_pieces(folder, other):
    edit_tree(folder, lambda data: data[: 4 + int.from_bytes(data[:4], "little")])


def empty_tree(folder, other):
    edit_tree(folder, lambda data: b"")


def tree_padded_with_zeros(folder, other):
    edit_tree(folder, lambda data: data + bytes(8))


def doubled_tree(folder, other):
    edit_tree(folder, lambda data: data + data)


def endless_tree(folder, other):
    piece = zlib.compress(bytes(2**27), 1)
    edit_tree(folder, lambda data: len(piece).to_bytes(4, "little") + piece)


def anothers_tree(folder, other):
    shutil.copy(other / "proof.tree", folder)


def missing_tree(folder, other):
    (folder / "proof.tree").unlink()


def no_proof_listed(folder, other):
    edit_claim(folder, lambda claim: claim.update(proofs=[]))


def window_outside(folder, other):
    edit_claim(folder, lambda claim: claim["window"].update(x=3))


def window_before_the_origin(folder, other):
    edit_claim(folder, lambda claim: claim["window"].update(y=-5))


@pytest.mark.parametrize(
    "tamper",
    [
        changed_glue,
        changed_cell,
        truncated_proof,
        gutted_proof,
        empty_proof,
        garbled_proof,
        missing_proof,
        swapped_formula,
        anothers_proof,
        anothers_whole_refutation,
        padded,
        padded_with_a_matching_formula,
        cut_tree,
        tree_cut_between_pieces,
        empty_tree,
        tree_padded_with_zeros,
        doubled_tree,
        endless_tree,
        anothers_tree,
        missing_tree,
        no_proof_listed,
        window_outside,
        window_before_the_origin,
    ],
)
def test_tampering_is_rejected(cli, folder, originals, tamper):
    tamper(folder, originals[1])
    run = cli("verify", folder)
    assert (run.status, run.out, run.err.count("\n")) == (1, "", 1)


def test_a_big_pattern_has_a_small_proof(tmp_path):
    certify("sierpinski:256", tmp_path)
    assert sum((tmp_path / name).stat().st_size for name in ("formula.cnf", "proof.drat")) < 10**6
    assert verify(tmp_path).minimal


def test_colours_alone_need_no_proof_and_another_questions_files_are_set_aside(folder):
    certify("checkerboard:4", folder)
    assert {path.name for path in folder.iterdir()} == {*ALWAYS, "certificate.earlier-1"}
    assert verify(folder / "certificate.earlier-1", SPEC).minimal
    assert verify(folder).minimal


def test_a_result_that_is_not_minimal_is_improved(cli):
    cli("solve", SPEC, "--method", "greedy", "-o", "poor.json")
    assert "not minimal" in cli("certify", "poor.json", "-o", "proof").err
    assert verify("proof").result.tile_count == solve(SPEC).tile_count


def test_running_out_of_time_keeps_the_tile_set_but_no_older_certificate(cli, folder):
    assert cli("certify", "random:12", "-o", folder, "--time-limit", 0.3).status == 3
    assert load_result(folder / "best-so-far.json").pattern.width == 12
    run = cli("verify", folder)
    assert (run.status > 0, run.out, run.err.count("\n")) == (True, "", 1)


def test_a_certificates_bound_serves_a_warm_start(folder):
    assert solve(SPEC, warm_start=folder, max_merges=0).status == "optimal"


@pytest.mark.parametrize(("verdict", "status"), [("s VERIFIED", 0), ("s NOT VERIFIED", 1)])
@naive.posix_only
def test_drat_trim_is_asked_when_on_the_path(cli, folder, tmp_path, monkeypatch, verdict, status):
    stand_in = tmp_path / "drat-trim"
    stand_in.write_text(f"#!{sys.executable}\nprint('c parsing\\r{verdict}')\n")
    stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    run = cli("verify", folder)
    assert run.status == status
    assert "drat-trim" in run.out + run.err


@pytest.mark.parametrize(
    ("proof", "files"),
    [
        ("tree", "proof.tree"),
        ("drat", "formula.cnf proof.drat"),
        ("both", "formula.cnf proof.drat proof.tree"),
    ],
)
def test_just_the_proofs_asked_for_are_written(cli, folder, proof, files):
    run = cli("certify", SPEC, "-o", folder, "--proof", proof)
    assert (run.status, "CP-SAT" in run.out) == (0, False)
    names = {path.name for path in folder.iterdir()}
    assert names == {*ALWAYS, *files.split()}
    assert verify(folder).minimal


def test_a_big_tree_is_not_followed_by_hopeless_drat(tmp_path):
    findings = certify("random:7,seed=3", tmp_path).findings
    assert "were not asked" in findings[-1]
    assert json.loads((tmp_path / "certificate.json").read_text())["windows"][0]["proofs"] == [
        "tree"
    ]


def test_an_unknown_kind_of_proof_is_not_passed_over(cli, folder):
    edit_claim(folder, lambda claim: claim["proofs"].append("lrat"))
    run = cli("verify", folder)
    assert (run.status, run.err.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("flags", "words", "question"),
    [("--rotate=180", "180 degrees", (180, False)), ("--periodic", "periodic", (0, True))],
)
def test_each_verdict_names_its_question(cli, flags, words, question):
    cli("solve", "sierpinski:3", flags, "-o", "r.json")
    cli("certify", "r.json", "-o", "proof", "--proof", "tree")
    assert words in cli("verify", "proof", "--pattern", "sierpinski:3").out.splitlines()[-1]
    record = json.loads(cli("verify", "proof", "--json").out)
    assert (record["minimal"], record["rotation"], record["periodic"]) == (True, *question)
    without_numba = "import runpy, sys; sys.modules['numba'] = None; del sys.argv[0];"
    alone = [sys.executable, "-c", f"{without_numba} runpy.run_path(sys.argv[0], None, '__main__')"]
    assert words in subprocess.check_output([*alone, tree.__file__, "proof"], text=True)
