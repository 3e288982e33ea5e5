"""Dask clusters on the loopback interface, whose workers and scheduler come, go and freeze."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import dask
import distributed
import pytest

import naive
from pats_exact import InputError, certify, solve, verify
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers
from pats_exact.solving.clusters import cluster as clusters
from pats_exact.solving.clusters import link

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
HARD, HARD_MINIMUM, ENDLESS = "random:7,seed=3", 10, "random:16"
NO_WORKERS = "the cluster has no workers; working here until it has some"
SILENT = "the scheduler does not answer; working here, and asking again"


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        yield cluster


def with_workers(cluster, count):
    cluster.scale(count)
    cluster.sync(cluster._correct_state)
    return cluster.scheduler_address


def on_workers(cluster, function):
    with distributed.Client(cluster) as client:
        return list(client.run(function).values())


class Reports(list):
    """The merges in each report from the cluster. `on_first` runs when the first has come."""

    def on_first(self):
        pass


@pytest.fixture
def there(monkeypatch):
    """This process leaves the levels alone until the cluster has worked on one."""
    reports, accept, work_once = Reports(), clusters.Cluster._accept, Workers.work_once

    def accepting(self, task, report, *rest):
        accept(self, task, report, *rest)
        reports.append(report.merges)
        if len(reports) == 1:
            reports.on_first()

    def working(*arguments):
        return work_once(*arguments) if reports else time.sleep(0.01)

    monkeypatch.setattr(clusters.Cluster, "_accept", accepting)
    monkeypatch.setattr(Workers, "work_once", working)
    monkeypatch.setattr(clusters, "slice_seconds", lambda *_: 0.03)
    yield reports
    assert sum(reports) > 0


class Enough(Exception):
    pass


def search_until(condition, scheduler, remarks):
    def watch(state):
        if condition():
            raise Enough

    options = {"scheduler": scheduler, "progress": watch, "notify": remarks.append}
    with pytest.raises(Enough):
        solve(ENDLESS, method="bnb", time_limit=90, workers=1, **options)


def test_the_search_starts_here_and_moves_to_workers_that_join_late(cluster, monkeypatch, caplog):
    here, work, remarks = [], Level.work, []
    monkeypatch.setattr(Level, "work", lambda *a, **k: here.append(a[0]) or work(*a, **k))
    caplog.set_level("INFO", "pats_exact")

    def has_moved():
        if here and remarks:
            cluster.scale(2)
        return "the cluster has done its first slice" in caplog.text

    search_until(has_moved, with_workers(cluster, 0), remarks)
    assert remarks == [NO_WORKERS, "the cluster has workers now"]


def test_a_cluster_writes_and_checks_a_windows_tree(cluster, there, tmp_path):
    with_workers(cluster, 2)
    certificate = certify("planted:24,seed=1000", tmp_path, proof="tree", scheduler=cluster)
    assert verify(tmp_path).minimal
    assert certificate.result.tile_count == 9


@pytest.mark.parametrize(
    ("pattern", "question"),
    [
        ("random:4,seed=2", {"periodic": True, "rotate": "best"}),
        ("random:8x7,colours=3", {"dont_care": "2", "seed_period": (2, 3), "enough": 9}),
        ("random:7,colours=10", {"enough": 17}),
    ],
)
def test_other_questions_go_to_a_given_client(cluster, pattern, question, request):
    here = solve(pattern, method="bnb", **question)
    request.getfixturevalue("there")
    with distributed.Client(with_workers(cluster, 2)) as client:
        remote = solve(pattern, method="bnb", scheduler=client, **question)
        assert client.status == "running"
    assert remote.lower_bound == here.lower_bound


@naive.posix_only
@pytest.mark.parametrize("name", ["SIGSTOP", "SIGKILL"])
def test_a_proof_outlasts_a_frozen_or_dead_worker(cluster, there, name):
    address = with_workers(cluster, 2)
    victim = on_workers(cluster, os.getpid)[0]
    there.on_first = lambda: os.kill(victim, getattr(signal, name))
    try:
        result = solve(HARD, method="bnb", scheduler=address, time_limit=200)
    finally:
        if name == "SIGSTOP":
            os.kill(victim, signal.SIGCONT)
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


def test_a_proof_outlasts_every_worker(cluster, there):
    there.on_first = lambda: with_workers(cluster, 0)
    result = solve(HARD, method="bnb", scheduler=with_workers(cluster, 1))
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


def test_a_proof_outlasts_its_scheduler(there, monkeypatch):
    monkeypatch.setattr(link, "_SILENCE", 1)
    with distributed.LocalCluster(n_workers=1, processes=True, **LOOPBACK) as cluster:
        there.on_first, remarks = cluster.close, []
        options = {"scheduler": cluster.scheduler_address, "notify": remarks.append}
        result = solve(HARD, method="bnb", **options)
    assert result.lower_bound == result.tile_count == HARD_MINIMUM
    assert SILENT in remarks


def test_a_silent_scheduler_is_asked_again(cluster, there, monkeypatch):
    monkeypatch.setattr(link, "_SILENCE", 0.7)
    remarks, counts = [], []

    def hold_up():
        deadline = time.monotonic() + 60
        while SILENT not in remarks and time.monotonic() < deadline:
            time.sleep(0.05)

    def is_working_again():
        if "the scheduler answers again" in remarks:
            counts.append(len(there))
        return counts and counts[-1] > counts[0] + 3

    there.on_first = lambda: cluster.loop.add_callback(hold_up)
    search_until(is_working_again, with_workers(cluster, 1), remarks)


def test_a_cut_connection_blames_no_worker_and_renews_the_demand(cluster, there):
    remarks, counts = [], []
    with distributed.Client(with_workers(cluster, 1)) as client:
        first = client.scheduler_comm
        there.on_first = lambda: client.loop.add_callback(client.scheduler_comm.comm.abort)

        def is_working_again():
            if client.scheduler_comm not in (None, first):
                counts.append(len(there))
            wishes = [key for key in list(cluster.scheduler.tasks) if "wish" in str(key)]
            return wishes and counts and counts[-1] > counts[0] + 3

        search_until(is_working_again, client, remarks)
    assert not [remark for remark in remarks if "used" in remark]


def test_a_worker_that_is_paused_for_memory_is_named(cluster, there):
    def pause(dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = 1e-9

    remarks = []
    with_workers(cluster, 0)
    there.on_first = lambda: on_workers(cluster, pause)
    search_until(lambda: "paused for memory" in str(remarks), with_workers(cluster, 1), remarks)
    with_workers(cluster, 0)


def test_a_worker_with_other_code_is_refused_early_and_passed_over_late(cluster):
    class Stale(distributed.WorkerPlugin):
        def setup(self, worker):
            from pats_exact.solving.clusters import cluster

            cluster.code_digest = lambda: "another kernel"

    def notify(remark):
        cluster.scale(1)
        if "is not used" in remark:
            raise Enough

    address = with_workers(cluster, 0)
    with distributed.Client(cluster) as client:
        client.register_plugin(Stale(), name="stale")
        remarks = []
        with pytest.raises(Enough):
            solve(
                "random:16",
                scheduler=address,
                notify=remarks.append,
                progress=lambda state: notify(remarks[-1] if remarks else ""),
            )
        with pytest.raises(InputError, match=r"the worker at .* needs this same copy"):
            solve("random:5", scheduler=address)
        client.unregister_worker_plugin("stale")
    with_workers(cluster, 0)


def test_a_scheduler_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("pats_exact.solving.clusters.joining.code_digest", lambda: os.urandom(8))
    with pytest.raises(InputError, match=r"the scheduler at .* needs this same copy"):
        solve("random:5", scheduler=cluster.scheduler_address)


def test_a_local_cluster_from_the_command_line(spawn):
    child = spawn("solve", ENDLESS, "--method", "bnb", "--scheduler", "local", "--json", "-v")
    assert any("the cluster has done its first slice" in line for line in child.stderr)
    child.terminate()
    assert not naive.POSIX or json.loads(child.communicate()[0])["lower_bound"] > 2


@naive.posix_only
@pytest.mark.skipif(not shutil.which("openssl"), reason="the recipe needs openssl")
def test_the_slurm_recipe_works_and_admits_nobody_without_the_key(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "long-runs.md").read_text("utf-8")
    (recipe,) = re.findall(r"```bash\n(.*?)```", manual, re.S)
    (tmp_path / ".venv" / "bin").mkdir(parents=True)
    (tmp_path / ".venv" / "bin" / "activate").write_text(
        f'PATH="{Path(sys.executable).parent}:$PATH"; HOSTNAME=127.0.0.1; srun() {{ "$@"; }}'
    )
    (tmp_path / "pattern.txt").write_text(
        "\n".join(map("".join, naive.noise(16, 16, 0).astype(str)))
    )
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    recipe = recipe.replace("--time-limit inf", "--time-limit 200")
    with subprocess.Popen(
        ["bash", "-c", recipe], cwd=tmp_path, start_new_session=True, **streams
    ) as job:
        try:
            assert any("the cluster has done its first slice" in line for line in job.stderr)
            address = json.loads(next(tmp_path.glob("*/scheduler.json")).read_text())["address"]
            assert address.startswith("tls://127.0.0.1:")
            with pytest.raises(OSError):
                distributed.Client(address.replace("tls", "tcp"), timeout=1)
            job.send_signal(signal.SIGUSR1)
            assert job.wait() == 130
        finally:
            os.killpg(job.pid, signal.SIGKILL)
    assert verify(tmp_path / "result.json").result.lower_bound > 2


def test_an_unreachable_scheduler(cli):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "500ms"}):
        deaf.bind(("127.0.0.1", 0))
        run = cli("solve", "random:5", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert "cannot reach a scheduler" in run.err


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        solve("random:5", scheduler="local")


def test_a_cluster_works_on_examples(cli, there):
    task = Path(__file__).parents[2] / "benchmarks" / "tasks" / "parity.txt"
    flags = "--examples", "--drawn-seed", "--dont-care", "?", "--method", "bnb", "--workers", 1
    run = cli("solve", task, *flags, "--scheduler", "local")
    assert run.out.startswith("optimal: 4 tile types")
    assert there
