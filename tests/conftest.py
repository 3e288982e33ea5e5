import signal
import subprocess
import sys
from typing import NamedTuple

import pytest
from hypothesis import settings

import naive
from pats_exact import read_pattern
from pats_exact.cli.main import main
from pats_exact.solving.warmup import warm_up

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that the workers finish together."""
    slowest = "test_processors.py", "test_docs.py", "test_crosscheck.py", "test_cluster.py"
    items.sort(key=lambda item: item.path.name not in slowest)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart():
    """The kernels are compiled once, before the workers start, which then only load them."""
    warm_up()


@pytest.fixture(autouse=True)
def _ctrl_c_raises():
    """As on a terminal, even if the tests run as a background job, which ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty directory."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return Run(status, *capsys.readouterr())

    return run


def _hear_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def spawn(tmp_path):
    """Starts a command line as a process of its own."""
    children = []

    def start(*arguments):
        command = [sys.executable, "-m", "pats_exact", *map(str, arguments)]
        pipe = subprocess.PIPE
        # As from a terminal: a process group of its own, with Ctrl-C not ignored.
        group = {"start_new_session": True, "preexec_fn": _hear_interrupts} if naive.POSIX else {}
        children.append(
            subprocess.Popen(command, cwd=tmp_path, stdout=pipe, stderr=pipe, text=True, **group)
        )
        return children[-1]

    yield start
    for child in children:
        child.kill()
        child.communicate()


@pytest.fixture
def read(tmp_path):
    """Reads a pattern from this content. `read.remarks` has what was said about the last."""

    def read(content, name="pattern", **options):
        path, read.remarks = tmp_path / name, []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_pattern(path, **{"notify": read.remarks.append, **options})

    return read
