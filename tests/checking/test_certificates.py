"""`certify`, and what `verify` must reject."""

import json
import shutil
import sys
from dataclasses import replace

import pytest

from pats_exact import certify, load_result, save_result, solve, verify
from pats_exact.checking.certificate import formula_for
from pats_exact.model.grids import Window

SPEC = "random:5,seed=4"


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
    for name in ("proof.drat", "formula.cnf", "certificate.json"):
        shutil.copy(other / name, folder)


def padded(folder, other):
    poor = solve(SPEC, method="greedy")
    save_result(replace(poor, lower_bound=poor.tile_count), folder / "result.json")
    return poor


def padded_with_a_matching_formula(folder, other):
    poor = padded(folder, other)
    window = Window(**json.loads((folder / "certificate.json").read_text())["window"])
    edit(
        folder / "certificate.json", lambda record: record.update(refuted_tiles=poor.tile_count - 1)
    )
    (folder / "formula.cnf").write_text(formula_for(poor.pattern, window, poor.tile_count - 1, 1))


def window_outside(folder, other):
    edit(folder / "certificate.json", lambda record: record["window"].update(x=3))


def window_before_the_origin(folder, other):
    edit(folder / "certificate.json", lambda record: record["window"].update(y=-5))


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


def test_colours_alone_need_no_proof_and_stale_files_go(folder):
    certify("checkerboard:4", folder)
    assert {path.name for path in folder.iterdir()} == {"result.json", "certificate.json"}
    assert verify(folder).minimal


def test_a_result_that_is_not_minimal_is_improved(cli):
    cli("solve", SPEC, "--method", "greedy", "-o", "poor.json")
    assert "not minimal" in cli("certify", "poor.json", "-o", "proof").err
    assert verify("proof").result.tile_count == solve(SPEC).tile_count


def test_running_out_of_time_keeps_the_tile_set_and_the_old_certificate(cli, folder):
    assert cli("certify", "random:12", "-o", folder, "--time-limit", 0.3).status == 3
    assert load_result(folder / "best-so-far.json").pattern.width == 12
    assert verify(folder, SPEC).minimal


def test_a_certificates_bound_serves_a_warm_start(folder):
    assert solve(SPEC, warm_start=folder, max_merges=0).status == "optimal"


@pytest.mark.parametrize(("verdict", "status"), [("s VERIFIED", 0), ("s NOT VERIFIED", 1)])
def test_drat_trim_is_asked_when_on_the_path(cli, folder, tmp_path, monkeypatch, verdict, status):
    stand_in = tmp_path / "drat-trim"
    stand_in.write_text(f"#!{sys.executable}\nprint('c parsing\\r{verdict}')\n")
    stand_in.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    run = cli("verify", folder)
    assert run.status == status
    assert "drat-trim" in run.out + run.err
