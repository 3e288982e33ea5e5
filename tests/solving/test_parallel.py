"""Workers, clusters and checkpoints."""

import json
import os
import shutil
import signal
import socket
import sys
import time

import distributed
import pytest

from pats_exact import InputError, solve
from pats_exact.solving import checkpoint

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
HARD, HARD_MINIMUM = "random:7,seed=3", 10


@pytest.mark.parametrize("seed", range(4))
def test_workers_agree_on_the_minimum(seed):
    one, many = (solve(f"random:7x6,seed={seed}", method="bnb", workers=n) for n in (1, 5))
    assert one.lower_bound == one.tile_count == many.lower_bound == many.tile_count


def test_a_cluster_survives_the_death_of_a_worker():
    with (
        distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims, remarks = list(client.run(os.getpid).values())[:1], []

        def kill_one(state):
            if state.lower_bound == HARD_MINIMUM - 1 and victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        result = solve(
            HARD,
            method="bnb",
            scheduler=cluster.scheduler_address,
            time_limit=200,
            progress=kill_one,
            notify=remarks.append,
        )
    assert not victims
    assert not remarks
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


def test_the_search_goes_on_when_the_scheduler_is_lost():
    remarks = []
    with distributed.LocalCluster(n_workers=1, processes=True, **LOOPBACK) as cluster:
        address = cluster.scheduler_address
        result = solve(
            HARD,
            method="bnb",
            scheduler=address,
            progress=lambda state: cluster.close(),
            notify=remarks.append,
        )
    assert "continuing here" in remarks[0]
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


def test_a_local_cluster_from_the_command_line(spawn):
    child = spawn("solve", "random:6", "--method", "bnb", "--scheduler", "local", "--json", "-q")
    out, err = child.communicate()
    assert (child.returncode, err) == (0, "")
    assert json.loads(out)["lower_bound"] == solve("random:6").tile_count


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("pats_exact.solving.joining._CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run = cli("solve", "random:5", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert "cannot reach a scheduler" in run.err


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        solve("random:5", scheduler="local")


@pytest.mark.parametrize(
    ("spec", "step"), [("random:6,seed=1", 3000), ("random:6,colours=12", 3000)]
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
        HARD,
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
        ("random:7", lambda text: text.replace("checkpoint/2", "checkpoint/3"), "unknown"),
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


def test_the_search_goes_on_when_every_worker_is_lost():
    remarks = []
    with distributed.LocalCluster(n_workers=1, **LOOPBACK) as cluster:
        result = solve(
            HARD,
            method="bnb",
            scheduler=cluster.scheduler_address,
            progress=lambda state: cluster.scale(0),
            notify=remarks.append,
        )
    assert remarks == ["the cluster has no workers; working here until it has some"]
    assert result.lower_bound == result.tile_count == HARD_MINIMUM
