"""The command line: output, exit statuses, bad input and signals."""

import io
import json
import os
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

import naive
import pats_exact
from pats_exact import generate, load_result, read_pattern, save_result, solve, verify
from pats_exact.cli.main import main
from pats_exact.storage.files import read_bytes, write_file


def test_json_is_the_result_file_and_nothing_else(cli):
    Path("p.txt").write_text("b w b\nw w red\n")
    run = cli("solve", "p.txt", "--json", "-o", "r.json")
    record = json.loads(run.out)
    assert run.out == Path("r.json").read_text()
    assert naive.grown(record) == record["pattern"] == [["b", "w", "b"], ["w", "w", "red"]]
    assert (record["format"], record["status"], record["lower_bound"]) == (
        "pats-exact/1",
        "optimal",
        4,
    )
    assert run.err == "pats-exact: read a 3x2 pattern with 3 colours ('b', 'red', 'w')\n"


def test_the_report_and_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"#.\n##\n")))
    run = cli("solve", "-", "--quiet")
    assert run.out.startswith("optimal: 3 tile types, proven minimal")
    assert re.search(r"tile +north +east +south +west +cells +colour", run.out)
    assert run.err == ""


def test_verify_says_what_a_result_file_does_not_prove(cli):
    cli("solve", "sierpinski:8", "-o", "r.json")
    run = cli("verify", "r.json", "--pattern", "sierpinski:8")
    assert run.status == 0
    assert "proves the tile set, not its minimality" in run.out
    other = cli("verify", "r.json", "--pattern", "counter:8")
    assert other.status == 1
    assert "row 1 from the top, column 2" in other.err


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"tile_count": 3}, 1, "tile_count is 3"),
        ({"lower_bound": 2}, 1, "disagree"),
        ({"seed": {"south": [0], "west": [0]}}, 1, "the seed is 1x1"),
        ({"format": "pats-exact/9"}, 2, "unknown to this release"),
        ({"format": None}, 2, "not a result file"),
        ({"tiles": [{"colour": "0"}]}, 2, "tiles[0].north is missing"),
        ({"tiles": 4}, 2, "tiles must be a list"),
        ({"seed": {"south": [True], "west": []}}, 2, "seed.south"),
        ({"seed": {"south": [10**30], "west": []}}, 2, "seed.south"),
        ({"pattern": [["0"], []]}, 2, "row 2"),
        ({"lower_bound": "4"}, 2, "lower_bound must be"),
        ({"stats": {"trace": [1]}}, 2, "trace"),
    ],
)
def test_faulty_result_files(cli, change, status, cause):
    record = json.loads(cli("solve", "sierpinski:8", "--json").out)
    Path("r.json").write_text(json.dumps(record | change))
    run = cli("verify", "r.json")
    assert (run.status, run.err.count("\n")) == (status, 1)
    assert cause in run.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.txt", "missing.txt: no such file"),
        ("solve empty.txt", "empty"),
        ("solve ragged.txt", "line 3 has 2 cells"),
        ("solve binary.txt", "binary"),
        ("solve .", "directory"),
        ("solve random:99 -o nowhere/r.json", "does not exist"),
        ("solve random:99 -o .", "is a directory"),
        ("solve ragged.txt -o ragged.txt", "overwrite"),
        ("solve random:99 --checkpoint nowhere/c", "does not exist"),
        ("solve random:99 --time-limit -1", "time limit"),
        ("solve random:99 --max-merges -1", "merge budget"),
        ("solve random:99 --method best", "invalid choice"),
        ("solve random:99 --warm-start nothing", "a warm start is"),
        ("solve random:99 --cell-size 2", "does not apply"),
        ("solve random:2049", "over the limit"),
        ("generate sierpinski:99999999999", "over the limit"),
        ("generate fern:4", "no such generator"),
        ("generate random:0", "empty"),
        ("generate random:4 --colours 0", "colours"),
        ("generate counter:4x", "WIDTHxHEIGHT"),
        ("verify ragged.txt", "not valid JSON at line 1"),
        ("verify .", "result.json: no such file"),
        ("certify random:4 -o ragged.txt", "a directory is needed"),
        ("crosscheck --size 4by4", "not a size"),
        ("solve random:4 --rotate 45", "invalid choice"),
        ("solve random:4 --rotate best --trace", "name one rotation"),
        ("solve random:4 --periodic --method paper", "auto or bnb"),
        ("solve random:4 --grid 2x2", "does not apply"),
        ("enumerate random:4 --limit 0", "1 or more"),
        ("solve random:4 --periodic --warm-start sat", "only from a result"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_gets_one_line(cli, line, cause):
    Path("empty.txt").write_text("")
    Path("ragged.txt").write_text("010\n101\n01\n")
    Path("binary.txt").write_bytes(bytes(range(256)))
    run = cli(*line.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


@pytest.mark.parametrize("name", ["p.txt", "p.csv", "p.json", "p.npy"])
@pytest.mark.parametrize("spec", ["counter:3x7", "random:9x5,colours=12", "random:1x9,colours=30"])
def test_generated_files_read_back(cli, name, spec):
    assert cli("generate", spec, "-o", name).status == 0
    assert read_pattern(name) == generate(spec)


def test_a_result_survives_its_file(cli):
    result = solve([["é", '"'], ["\n", "é"]], trace=True)
    save_result(result, "r.json")
    assert load_result("r.json") == result


@naive.posix_only
def test_endless_input_is_cut_off_and_a_high_limit_allocates_nothing(tmp_path):
    with pytest.raises(pats_exact.InputError, match="over the limit"):
        read_bytes("/dev/zero", most=2**21)
    (tmp_path / "empty").touch()
    assert read_bytes(tmp_path / "empty", most=2**60) == b""


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def chunks():
        yield "new"
        raise KeyboardInterrupt

    write_file(tmp_path / "f", "old")
    with pytest.raises(KeyboardInterrupt):
        write_file(tmp_path / "f", chunks())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


@pytest.mark.parametrize(
    ("option", "number"),
    [
        ("--method=auto", signal.SIGINT),
        ("--method=paper", signal.SIGTERM),
        ("--method=sat", signal.SIGINT),
        ("--scheduler=local", signal.SIGINT),
    ],
)
@naive.posix_only
def test_an_interrupted_search_writes_its_best(spawn, tmp_path, option, number):
    child = spawn("solve", "random:20", option, "--workers=2", "--time-limit=inf", "-o", "r.json")
    assert "read a 20x20" in child.stderr.readline()
    os.killpg(child.pid, number)
    assert child.communicate(timeout=60)[1].count("interrupted") == 1
    assert child.returncode == 130
    assert verify(tmp_path / "r.json").result.status == "feasible"


def test_progress_is_live_on_a_terminal_only(cli, monkeypatch):
    assert "\r" not in cli("solve", "random:12", "--time-limit", 0.4).err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert re.search(r"\r.* to \d+ tiles", cli("solve", "random:12", "--time-limit", 0.4).err)


def test_a_result_under_a_pictures_name_points_to_draw(cli):
    assert "give that to draw" in cli("solve", "random:3", "-o", "out.svg").err


def test_only_a_small_assembly_is_shown(cli):
    assert "The tile on each cell" in cli("solve", "sierpinski:16").out
    assert cli("solve", "sierpinski:17").out.endswith("pats-exact draw.\n")


def test_verbose_logs_each_event_and_ends_with_a_table(cli, caplog):
    log = cli("solve", "planted:20", "--verbose", "--random-seed", 3, "--max-merges", 10**6).err
    assert re.search(r"asking whether \d+ tiles grow the \d+x\d+ window", log)
    assert re.search(r"s: at least 5 tiles, from branch and bound on the", log)
    assert re.search(r"s: a set of \d+ tiles, from ", log)
    assert re.search(r"technique +seconds +merges.*\n.*branch and bound +[\d.]+ +[\d,]+ ", log)
    with caplog.at_level("INFO", "pats_exact"):
        assert solve("random:4", random_seed=3).tile_count
    assert "at least 3 tiles" in caplog.text


def test_a_batch_jobs_log_gets_progress_now_and_then(cli, monkeypatch):
    assert " merges" not in cli("solve", "random:5").err
    monkeypatch.setattr("pats_exact.cli.status._LOG_INTERVAL", 0)
    assert re.search(r"pats-exact: .* to \d+ tiles .* merges\n", cli("solve", "random:5").err)


def test_help_is_grouped_by_purpose_with_the_papers_options_last(capsys):
    for arguments in (["--help"], ["solve", "--help"]):
        with pytest.raises(SystemExit):
            main(arguments)
    top, solving = capsys.readouterr().out.split("usage: pats-exact solve PATTERN")
    assert top.index("choose a set to order:") < top.index("  tradeoff ") < top.index("prove and")
    leading = "--time-limit", "--dont-care", "--stock", "--random-seed", "--seed N", "--separator"
    assert sorted(leading, key=solving.index) == [*leading]
    assert "--grid" not in solving.partition("the paper's experiments:")[2] != ""


@pytest.mark.parametrize(
    ("labels", "kind"), [(["01", "1"], "U"), (["a", "b"], "U"), (["7", "-1"], "i")]
)
def test_grow_writes_an_array_with_its_labels_as_they_are(cli, labels, kind):
    save_result(solve([labels], as_is=True), "r.json")
    assert cli("grow", "r.json", "-o", "x.npy").status == 0
    assert (np.load("x.npy").dtype.kind, read_pattern("x.npy").rows) == (kind, [labels])


@pytest.mark.parametrize("name", ["x.webp", "x.tif", "x.PDF", "x.xlsx"])
def test_no_text_is_written_under_a_pictures_name(cli, name):
    cli("solve", "sierpinski:4", "-o", "r.json")
    for command in (["grow", "r.json"], ["generate", "sierpinski:4"]):
        assert (cli(*command, "-o", name).status, Path(name).exists()) == (2, False)


def test_an_option_that_changes_nothing_gets_a_remark(cli):
    run = cli("solve", "random:3", "--method", "sat", "--seed", 1, "--workers", 2)
    assert "random seed changes nothing" in run.err
    assert "runs on one worker" in run.err
