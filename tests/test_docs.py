"""The manual's examples run, its links lead somewhere, and stored files still open."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import naive
from pats_exact import load_result, save_result, solve, verify

ROOT = Path(__file__).parent.parent
STORED = ROOT / "tests" / "stored"


def blocks(page):
    return re.findall(
        r"^```(\w+)\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.M | re.S
    )


@pytest.mark.parametrize(
    "page",
    [
        "tutorial",
        "programs",
        "questions",
        "api",
        "certificates",
        "crosscheck",
        "warm-starts",
        "minimal-sets",
        "corners-and-motifs",
        "simulation",
        "tradeoffs",
        "yields",
        "stock",
        "long-runs",
    ],
)
@naive.posix_only
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    examples, names = blocks(f"{page}.md"), {}
    assert examples
    if any("simulate" in code for _, code in examples):
        pytest.importorskip("rgrow")
    for language, code in examples:
        if language == "python":
            exec(code, names)
        elif language == "sh":
            assert subprocess.run(["sh", "-ec", code]).returncode == 0


def test_the_documented_result_file_verifies(tmp_path):
    (tmp_path / "r.json").write_text(blocks("formats.md")[0][1])
    assert verify(tmp_path / "r.json").minimal


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_certificate_and_its_result_still_open(version):
    assert verify(STORED / f"certificate-{version}", "sierpinski:8").minimal
    assert load_result(STORED / f"certificate-{version}" / "result.json").tile_count == 4


@pytest.mark.parametrize(
    "name",
    [
        "result-1.json",
        "result-1-origin.json",
        "result-2.json",
        "result-3.json",
        "result-4.json",
        "result-4-shrunk.json",
        "result-4-open-seed.json",
        "result-1-names.json",
        "result-1-stock.json",
        "result-1-unused.json",
    ],
)
def test_a_stored_result_opens_whole_and_is_written_back_the_same(tmp_path, name):
    save_result(verify(STORED / name).result, tmp_path / name)
    assert (tmp_path / name).read_text() == (STORED / name).read_text()


@pytest.mark.parametrize(
    ("kernel", "spec"),
    [
        ("board", "random:6,seed=1"),
        ("wide", "planted:10x9,seed=3"),
        ("lattice", "random:6,colours=15"),
    ],
)
def test_stored_checkpoints_still_resume(tmp_path, kernel, spec):
    path = shutil.copy(STORED / f"checkpoint-1-{kernel}.json", tmp_path)
    assert "checkpoint" in solve(spec, checkpoint=path, max_merges=0).stats.bound_from
    resumed, fresh = solve(spec, checkpoint=path), solve(spec)
    assert resumed.lower_bound == resumed.tile_count == fresh.tile_count


@pytest.mark.parametrize(
    ("kind", "spec", "options"),
    [
        ("window", "planted:20,seed=1000", {"method": "bnb"}),
        ("periodic", "random:5,seed=1", {"periodic": True, "rotate": "best"}),
    ],
)
def test_stored_checkpoints_with_windows_still_resume(tmp_path, kind, spec, options):
    path = shutil.copy(STORED / f"checkpoint-2-{kind}.json", tmp_path)
    kept = solve(spec, checkpoint=path, max_merges=0, **options)
    assert (kept.lower_bound, "checkpoint" in kept.stats.bound_from) == (7, True)
    assert solve(spec, checkpoint=path, max_merges=10**6, workers=1, **options).lower_bound > 7


def test_stored_certificates_of_format_3_still_verify():
    assert verify(STORED / "certificate-3-question").minimal
    assert verify(STORED / "certificate-3-sum").lower_bound == 12


def test_a_stored_checkpoint_with_regions_still_resumes(tmp_path):
    path = shutil.copy(STORED / "checkpoint-3.json", tmp_path)
    options = {"checkpoint": path, "method": "bnb", "workers": 1}
    kept = solve("circuit:40x20", max_merges=0, **options)
    assert "checkpoint" in kept.stats.bound_from
    assert solve("circuit:40x20", enough=kept.lower_bound, **options).lower_bound > kept.lower_bound


def test_a_stored_checkpoint_with_a_stock_still_resumes(tmp_path):
    path = shutil.copy(STORED / "checkpoint-3-stock.json", tmp_path)
    stock = solve(
        "random:6,seed=1", stock=STORED / "result-1.json", checkpoint=path, max_merges=0
    ).stock
    assert (stock.kept, stock.new) == (3, 7)


def test_stored_files_of_examples_still_open(tmp_path):
    assert verify(STORED / "certificate-4").minimal
    path = shutil.copy(STORED / "checkpoint-4.json", tmp_path)
    asked = {"examples": True, "drawn_seed": True, "checkpoint": path, "method": "bnb"}
    task = ROOT / "benchmarks" / "tasks" / "times-7.txt"
    assert "checkpoint" in solve(task, **asked, max_merges=0).stats.bound_from
    assert solve(task, **asked).lower_bound == 14


def test_stored_files_of_merging_and_shrinking_still_open(tmp_path):
    checked = verify(STORED / "certificate-5")
    assert checked.minimal
    assert len(checked.result.same_as.design.tiles) == 8
    path = shutil.copy(STORED / "checkpoint-5.json", tmp_path)
    asked = {"examples": True, "drawn_seed": True, "checkpoint": path, "method": "bnb"}
    task = ROOT / "benchmarks" / "tasks" / "times-7.txt"
    assert "checkpoint" in solve(task, **asked, max_merges=0).stats.bound_from
    assert solve(task, **asked).lower_bound == 14
