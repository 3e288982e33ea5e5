"""Quotas, signals, and libraries that are broken."""

import os
import signal
import subprocess
import sys
import threading

import pytest

import naive
from pats_exact import certify, load_result, save_result, solve, verify
from pats_exact.runtime import kernel_cache
from pats_exact.runtime.cores import available_cores
from pats_exact.search.budget import Budget
from pats_exact.search.schedule import run_threads


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}, 1),
        (
            "4:cpu,cpuacct:/job",
            {"cpu,cpuacct/job/cpu.cfs_quota_us": "400", "cpu,cpuacct/job/cpu.cfs_period_us": "100"},
            4,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 64),
        ("garbled", {"cpu.max": "1 0"}, 64),
    ],
)
def test_a_containers_quota_caps_the_workers(tmp_path, monkeypatch, membership, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {**files, "proc/self/cgroup": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_cores(tmp_path) == cores


@naive.posix_only
@pytest.mark.parametrize("name", ["SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU"])
def test_a_schedulers_signals_save_the_result(spawn, tmp_path, name):
    before = signal.signal(number := getattr(signal, name), signal.SIG_DFL)
    child = spawn("solve", "random:12", "--time-limit=inf", "-o", "r.json")
    signal.signal(number, before)
    child.stderr.readline()
    child.send_signal(number)
    assert child.wait(60) == 130
    assert verify(tmp_path / "r.json").result.status == "feasible"


@naive.posix_only
def test_a_hang_up_stays_ignored_under_nohup(spawn):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    child = spawn("solve", "random:12", "--time-limit=1")
    signal.signal(signal.SIGHUP, before)
    child.stderr.readline()
    child.send_signal(signal.SIGHUP)
    assert child.wait(60) == 0


@naive.posix_only
@pytest.mark.parametrize(("earlier", "kept"), [("random:7", True), ("random:6", False)])
def test_an_interrupt_keeps_a_better_result_for_the_same_question(spawn, tmp_path, earlier, kept):
    save_result(proven := solve(earlier), tmp_path / "r.json")
    child = spawn("solve", "random:7", "--method=paper", "--time-limit=inf", "-o", "r.json")
    child.stderr.readline()
    child.send_signal(signal.SIGINT)
    assert ("left as it is" in child.communicate(timeout=60)[1]) == kept
    assert (load_result(tmp_path / "r.json") == proven) == kept


@pytest.fixture
def broken(tmp_path, monkeypatch):
    """Makes a library fail on import in every child process."""

    def spoil(name):
        (tmp_path / f"{name}.py").write_text(f"raise ImportError('{name} lacks its DLL')")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
        monkeypatch.syspath_prepend(tmp_path)

    return spoil


def test_sat_and_drat_need_no_ortools(broken, tmp_path):
    broken("ortools")
    command = [sys.executable, "-m", "pats_exact", "solve", "random:4", "--method", "sat"]
    assert subprocess.check_output(command, text=True).startswith("optimal")
    findings = certify("random:4", tmp_path / "proof").findings
    assert "CaDiCaL refuted" in findings[-2]
    assert "ortools lacks its DLL" in findings[-1]


def test_an_oracle_that_cannot_start_gives_its_real_reason(broken):
    broken("pysat")
    remarks = []
    assert solve("random:4", method="sat", notify=remarks.append).status == "feasible"
    assert "pysat lacks its DLL" in remarks[0]
    assert "memory" not in remarks[0]


def test_a_signal_does_not_wait_for_a_kernel_that_is_compiling():
    budget, release, ended = Budget(), threading.Event(), threading.Event()

    def compiling():
        with kernel_cache._CLOCK.stopped():
            budget.stop.set()
            release.wait(60)
        ended.set()
        yield

    run_threads(budget, [compiling()], lambda: None)
    assert not ended.is_set()
    release.set()
    assert ended.wait(60)
