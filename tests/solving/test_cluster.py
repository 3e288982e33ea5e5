"""Dask clusters on the loopback interface, whose workers come, go and freeze."""

import json
import os
import signal
import socket
import sys

import distributed
import pytest

import naive
from pats_exact import InputError, certify, solve, verify
from pats_exact.search.levels.level import Level
from pats_exact.solving.clusters import cluster as clusters

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
HARD, HARD_MINIMUM = "random:7,seed=3", 10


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


@pytest.fixture
def here(monkeypatch):
    """The slices that this process has worked on."""
    slices, work = [], Level.work
    monkeypatch.setattr(Level, "work", lambda *a, **k: slices.append(a[0]) or work(*a, **k))
    return slices


class Enough(Exception):
    pass


def test_the_search_starts_here_and_moves_to_workers_that_join_late(cluster, here):
    address, remarks, seen = with_workers(cluster, 0), [], []

    def watch(state):
        cluster.scale(2)
        seen.append((len(here), state.merges))
        if len(remarks) > 1 and seen[-10][0] == len(here) and seen[-10][1] + 10**6 < state.merges:
            raise Enough

    with pytest.raises(Enough):
        solve("random:16", method="bnb", scheduler=address, progress=watch, notify=remarks.append)
    assert here
    assert remarks == [
        "the cluster has no workers; working here until it has some",
        "the cluster has workers now",
    ]


def test_a_cluster_writes_and_checks_a_windows_tree(cluster, tmp_path):
    address = with_workers(cluster, 2)
    certificate = certify("planted:24,seed=1000", tmp_path, proof="tree", scheduler=address)
    assert verify(tmp_path).minimal
    assert certificate.result.tile_count == 9


def test_a_motif_and_the_best_turn_go_to_a_cluster_too(cluster):
    options = {"periodic": True, "rotate": "best"}
    there = solve(["110", "100", "000"], scheduler=with_workers(cluster, 2), **options)
    assert (
        there.lower_bound == there.tile_count == solve(["110", "100", "000"], **options).tile_count
    )


@naive.posix_only
@pytest.mark.parametrize("name", ["SIGSTOP", "SIGKILL"])
def test_a_proof_outlasts_a_frozen_or_dead_worker(cluster, monkeypatch, name):
    monkeypatch.setattr(clusters, "_LEAST_SLICE", 0.2)
    address = with_workers(cluster, 2)
    victims, struck = on_workers(cluster, os.getpid), []

    def strike(state):
        if state.lower_bound == HARD_MINIMUM - 1 and not struck:
            struck.append(victims[0])
            os.kill(victims[0], getattr(signal, name))

    try:
        result = solve(HARD, method="bnb", scheduler=address, time_limit=200, progress=strike)
    finally:
        if name == "SIGSTOP":
            os.kill(victims[0], signal.SIGCONT)
    assert struck
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


def test_the_search_goes_on_when_every_worker_is_lost(cluster):
    address, remarks = with_workers(cluster, 1), []
    options = {"progress": lambda state: with_workers(cluster, 0), "notify": remarks.append}
    result = solve(HARD, method="bnb", scheduler=address, **options)
    assert remarks == ["the cluster has no workers; working here until it has some"]
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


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


def test_the_search_goes_on_when_the_scheduler_is_lost():
    remarks, since = [], []

    def watch(state):
        cluster.close()
        if remarks and "continuing here" in remarks[-1]:
            since.append(state.merges)
            if since[-1] > since[0] + 10**6:
                raise Enough

    with distributed.LocalCluster(n_workers=1, processes=True, **LOOPBACK) as cluster:
        options = {"scheduler": cluster.scheduler_address, "notify": remarks.append}
        with pytest.raises(Enough):
            solve("random:16", method="bnb", time_limit=100, progress=watch, **options)


def test_a_proof_outlasts_its_scheduler():
    with distributed.LocalCluster(n_workers=1, processes=True, **LOOPBACK) as cluster:
        address = cluster.scheduler_address
        result = solve(HARD, method="bnb", scheduler=address, progress=lambda _: cluster.close())
        assert cluster.status.name == "closed"
    assert result.lower_bound == result.tile_count == HARD_MINIMUM


def test_a_local_cluster_from_the_command_line(spawn):
    child = spawn("solve", "random:6", "--method", "bnb", "--scheduler", "local", "--json", "-q")
    out, err = child.communicate()
    assert (child.returncode, err) == (0, "")
    assert json.loads(out)["lower_bound"] == solve("random:6").tile_count


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("pats_exact.solving.clusters.joining._CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run = cli("solve", "random:5", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert "cannot reach a scheduler" in run.err


def test_a_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        solve("random:5", scheduler="local")
