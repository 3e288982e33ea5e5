"""No command harms an input or a file that it did not write, or loses work that it has done."""

import errno
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import naive
from pats_exact import InputError, certify, load_result, save_result, solve, verify
from pats_exact.enumerating import listing as enumerating
from pats_exact.runtime import folders
from pats_exact.storage import files
from pats_exact.storage.keeping import OutputFile

SMALL, ENDLESS = "random:5,seed=4", "random:12"
DESIGN = "tile,north,east,south,west\np,a,c,a,c\nq,b,d,a,d\nr,b,d,b,c\ns,a,c,b,d\n"


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("line", "mine"),
    [
        ("solve p.txt -o p.txt", None),
        ("solve p.txt -o ./sub/../p.txt", "sub/notes.txt"),
        ("solve p.txt --checkpoint p.txt", None),
        ("solve p.txt --checkpoint c.json -o c.json", None),
        ("solve sierpinski:8 --warm-start d.csv -o d.csv", None),
        ("solve sierpinski:9 --warm-start r.json -o r.json", None),
        ("fit d.csv sierpinski:8 -o d.csv", None),
        ("export r.json --format rgrow -o r.json", None),
        ("export r.json --format tas -o set.tds", "set.tdp"),
        ("enumerate p.txt -o sets", "sets/set-2024.json"),
        ("certify p.txt -o proof", "proof/formula.cnf"),
        ("certify p.txt -o proof", "proof/README.txt"),
        ("certify p.txt -o proof", "proof/unfinished/search.json"),
        ("certify result.json -o .", None),
    ],
)
def test_a_command_that_would_harm_a_file_is_refused(cli, line, mine):
    Path("p.txt").write_text("011\n101\n")
    Path("d.csv").write_text(DESIGN)
    cli("solve", "sierpinski:8", "-o", "result.json" if "result" in line else "r.json")
    if mine:
        Path(mine).parent.mkdir(parents=True, exist_ok=True)
        Path(mine).write_text("mine")
    before, run = contents(), cli(*line.split())
    assert (run.status, run.err.count("\n"), contents()) == (2, 1, before)


def test_certify_works_beside_other_files(cli):
    Path("proof/unfinished").mkdir(parents=True)
    Path("proof/unfinished/notes.txt").write_text("mine")
    assert cli("certify", SMALL, "-o", "proof", "--proof", "tree").status == 0
    assert Path("proof/unfinished/notes.txt").read_text() == "mine"


def test_a_certificate_stays_until_the_next_is_complete(cli):
    cli("certify", "random:7,seed=1000", "-o", "proof", "--proof", "tree")
    assert cli("certify", "random:7,seed=1000", "-o", "proof", "--time-limit", 0).status == 3
    assert verify("proof").minimal


def test_a_better_result_is_kept_beside_the_new_one(cli):
    cli("solve", SMALL, "-o", "r.json")
    run = cli("solve", SMALL, "--method", "greedy", "--max-merges", 3, "-o", "r.json")
    assert "r.better-1.json" in run.err
    assert load_result("r.better-1.json").tile_count < load_result("r.json").tile_count
    assert "--warm-start" in cli("solve", "r.json", "--method", "bnb").err


def test_a_list_that_is_cut_off_does_not_replace_a_complete_one(cli, monkeypatch):
    cli("enumerate", SMALL, "-o", "sets")
    before, whole = contents(), enumerating.enumerated
    monkeypatch.setattr(enumerating, "enumerated", lambda *given: whole(*given[:-1], 1))
    assert "keeps its list" in cli("enumerate", SMALL, "-o", "sets").err
    assert contents().items() > before.items()


@pytest.mark.parametrize("command", ["solve", "enumerate"])
def test_a_closed_terminal_costs_no_result(spawn, tmp_path, command):
    child = spawn(command, SMALL, "-o", "kept")
    child.stdout.close()
    child.stderr.close()
    child.wait()
    child.stdout = child.stderr = None
    assert verify(tmp_path / "kept" if command == "solve" else min(tmp_path.glob("kept/*"))).result


def test_a_picture_that_cannot_be_written_costs_no_yield(cli, monkeypatch):
    pytest.importorskip("rgrow")
    cli("solve", "sierpinski:4", "-o", "r.json")

    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(files.os, "replace", full)
    run = cli("simulate", "r.json", "--runs", 4, "-o", "map.svg")
    assert (run.status, "yield" in run.out, "map.svg" in run.err) == (2, True, True)


def test_a_second_run_is_locked_out_until_the_first_dies(spawn, tmp_path):
    child = spawn("solve", ENDLESS, "--checkpoint", "c.json", "--workers", 1, "-v")
    assert any("at least" in line for line in child.stderr)
    with pytest.raises(InputError, match="another run"):
        solve(ENDLESS, checkpoint=tmp_path / "c.json", max_merges=0)
    child.kill()
    child.wait()
    assert solve(ENDLESS, checkpoint=tmp_path / "c.json", max_merges=0).tile_count


def test_a_lock_is_closed_first_where_open_files_cannot_be_removed(tmp_path, monkeypatch):
    opened, unlink = [], Path.unlink
    monkeypatch.setattr(folders, "_REMOVES_OPEN_FILES", False)
    monkeypatch.setattr(folders, "open", lambda *a: opened.append(open(*a)) or opened[-1], False)  # noqa: SIM115
    monkeypatch.setattr(Path, "unlink", lambda path: opened[-1].closed and unlink(path))
    with folders.locked(tmp_path / "lock"):
        assert (tmp_path / "lock").exists()
    assert not (tmp_path / "lock").exists()


def test_a_certificates_directory_is_locked(tmp_path):
    refusals = []

    def second_run(state):
        with pytest.raises(InputError, match="another run") as refusal:
            certify(SMALL, tmp_path)
        refusals.append(refusal)

    certify(SMALL, tmp_path, proof="tree", progress=second_run)
    assert refusals and verify(tmp_path).minimal


def test_a_certificate_warm_starts_its_motif(tmp_path):
    motif, options = ["110", "100", "000"], {"periodic": True, "proof": "tree"}
    certify(motif, tmp_path / "first", **options)
    certify(motif, tmp_path / "second", warm_start=tmp_path / "first", **options)
    assert verify(tmp_path / "second").minimal


@naive.posix_only
def test_a_full_disk_is_no_wrong_proof(tmp_path):
    def cramp():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    command = [sys.executable, "-m", "pats_exact", "certify", "random:6", "--proof=drat", "-o", "c"]
    run = subprocess.run(command, cwd=tmp_path, preexec_fn=cramp, capture_output=True, text=True)
    assert (run.returncode, "disk" in run.stderr) == (2, True)


def test_a_better_result_of_another_rotation_is_kept(cli):
    cli("solve", "sierpinski:6", "-o", "r.json")
    cli("solve", "sierpinski:6", "--rotate", 180, "--max-merges", 0, "-o", "r.json")
    assert load_result("r.better-1.json").tile_count == 4


@pytest.mark.parametrize("interrupted", [False, True])
def test_neither_a_better_bound_nor_a_better_tile_set_is_lost(tmp_path, interrupted):
    best, poor = solve(SMALL), solve(SMALL, max_merges=0)
    save_result(replace(poor, lower_bound=best.lower_bound), tmp_path / "r.json")
    OutputFile(tmp_path / "r.json").save(replace(best, lower_bound=2), print, interrupted)
    kept = list(map(load_result, tmp_path.iterdir()))
    assert min(each.tile_count for each in kept) == max(each.lower_bound for each in kept)
