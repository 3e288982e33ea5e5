"""Checkpoints."""

import json
import shutil
import time

import pytest

from pats_exact import InputError, solve
from pats_exact.solving import checkpoint


@pytest.mark.parametrize(
    ("spec", "step"), [("random:6,seed=1", 3000), ("random:7,colours=14", 20_000)]
)
def test_many_short_runs_add_up_to_a_proof(tmp_path, spec, step):
    whole, runs = solve(spec, method="bnb", workers=1), []
    while not runs or runs[-1].status != "optimal":
        runs.append(
            solve(spec, method="bnb", workers=1, max_merges=step, checkpoint=tmp_path / "c")
        )
        assert len(runs) < 20 + 5 * whole.stats.merges / step
    assert len(runs) > 2
    assert runs[-1].tile_count == whole.tile_count


def test_a_checkpoint_that_cannot_be_saved_does_not_end_the_search(tmp_path):
    folder, remarks = tmp_path / "gone", []
    folder.mkdir()
    result = solve(
        "random:7,seed=3",
        checkpoint=folder / "c.json",
        progress=lambda state: shutil.rmtree(folder, ignore_errors=True),
        notify=remarks.append,
    )
    assert (result.status, len(remarks)) == ("optimal", 1)
    assert "not saved" in remarks[0]


def saved_search(path):
    return json.loads(path.read_text())["searches"][0]


def test_a_killed_run_resumes(spawn, tmp_path):
    arguments = ["solve", "random:8,seed=1", "--method", "bnb", "--checkpoint", "c.json", "--json"]
    child, path = spawn(*arguments), tmp_path / "c.json"
    while not path.exists() or saved_search(path)["lower_bound"] < 10:
        assert child.poll() is None
        time.sleep(0.05)
    child.kill()
    child.wait()
    saved = saved_search(path)
    out, err = spawn(*arguments, "--max-merges", 1000).communicate()
    assert "resuming" in err
    assert json.loads(out)["lower_bound"] == saved["lower_bound"]
    assert saved_search(path)["merges"] == saved["merges"] + 1000


@pytest.mark.parametrize(
    ("spec", "damage", "complaint"),
    [
        ("random:7,seed=1", str, "another pattern"),
        ("random:7", lambda text: text[:-20], "damaged"),
        ("random:7", lambda text: "", "damaged"),
        ("random:7", lambda text: text.replace('"lower_bound": ', '"lower_bound": 1'), "checksum"),
        ("random:7", lambda text: text.replace("checkpoint/3", "checkpoint/9"), "unknown"),
        ("random:7", lambda text: "[]", "not a checkpoint"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_left_alone(cli, tmp_path, spec, damage, complaint):
    path = tmp_path / "c.json"
    solve("random:7", max_merges=5000, checkpoint=path)
    path.write_text(text := damage(path.read_text()))
    run = cli("solve", spec, "--checkpoint", path)
    assert (run.status, run.err.count("\n"), path.read_text()) == (2, 1, text)
    assert complaint in run.err


def test_a_checkpoint_whose_branch_is_the_limit_is_refused(tmp_path):
    path = tmp_path / "c.json"
    solve("random:7", method="bnb", max_merges=5000, workers=1, checkpoint=path)
    record = json.loads(path.read_text())
    (search,) = record["searches"]
    search["level"]["subproblems"][0]["taken"][0] = search["lower_bound"]
    del record["sha256"]
    path.write_text(json.dumps({**record, "sha256": checkpoint._digest(record)}))
    with pytest.raises(InputError, match="does not fit"):
        solve("random:7", checkpoint=path)


@pytest.mark.parametrize(
    ("pattern", "options"),
    [
        ("planted:20,seed=1000", {"method": "bnb"}),
        ("random:5,seed=1", {"periodic": True}),
        ("random:6,seed=1", {"method": "bnb", "rotate": "best"}),
    ],
)
def test_a_windows_level_is_kept_from_run_to_run(tmp_path, pattern, options):
    whole, path, windows = (
        solve(pattern, workers=1, max_merges=10**6, **options),
        tmp_path / "c",
        [],
    )
    step = whole.stats.merges // 12
    for _ in range(60):
        result = solve(pattern, workers=1, max_merges=step, checkpoint=path, **options)
        searches = json.loads(path.read_text())["searches"]
        windows += [search["level"]["window"] for search in searches if "level" in search]
        if result.lower_bound >= whole.lower_bound:
            break
    assert windows
    assert whole.lower_bound <= result.lower_bound <= whole.tile_count


@pytest.mark.parametrize(
    ("saved", "asked", "complaint"),
    [
        ({"periodic": True}, {}, "is for a periodic"),
        ({}, {"periodic": True}, "not for a periodic"),
        ({"rotate": "best"}, {}, "--rotate best"),
    ],
)
def test_a_checkpoint_answers_its_own_question_only(tmp_path, saved, asked, complaint):
    solve("random:4", max_merges=100, checkpoint=tmp_path / "c", **saved)
    with pytest.raises(InputError, match=complaint):
        solve("random:4", checkpoint=tmp_path / "c", **asked)
