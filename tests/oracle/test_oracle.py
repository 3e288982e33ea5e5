"""The encodings, directly and through their child process."""

import hashlib
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given

import naive
import pats_encodings as oracle
from pats_encodings import cnf
from pats_encodings.decoding import placement_of
from pats_encodings.sweep import sweep
from pats_exact import solve
from pats_exact.runtime.child import Child

both = pytest.mark.parametrize("solver", ["cpsat", "sat"])


@both
@given(naive.grids(cells=8))
def test_decisions_agree_with_brute_force(solver, grid):
    rows, fewest = grid.tolist(), naive.minimum(grid)
    assert oracle.decide(rows, fewest - 1, solver).status == "infeasible"
    for tiles in (fewest, fewest + 2):
        tile_set = oracle.decide(rows, tiles, solver).tile_set
        assert fewest <= len(set(placement_of(rows, tile_set).values())) <= tiles


@both
def test_a_time_out_is_unknown(solver):
    assert oracle.decide(naive.noise(8, 8, 0).tolist(), 10, solver, 0.2).status == "unknown"


@both
def test_minimising_from_a_hint_reports_both_bounds(solver):
    grid = naive.noise(4, 4, 1)
    tiles = [
        (colour, y + 1, x + 1, y, x) for y, row in enumerate(grid) for x, colour in enumerate(row)
    ]
    spread = [(int(c), 10 * n + w, 10 * e + s, 10 * s + w, 10 * w + s) for c, n, e, s, w in tiles]
    hint = oracle.TileSet(spread, [0, 1, 2, 3], [0, 1, 2, 3])
    bounds = oracle.minimise(grid.tolist(), solver, hint=hint)
    assert bounds.lower == bounds.upper == solve(grid[::-1]).tile_count


@both
@pytest.mark.parametrize("spec", ["sierpinski:64", "counter:12x40"])
def test_big_patterns_go_through_windows(solver, spec):
    result = solve(spec, method=solver)
    assert (result.status, result.tile_count) == ("optimal", 4)


@both
def test_an_oversized_model_is_refused_with_a_reason(solver):
    remarks = []
    result = solve("random:40,colours=300", method=solver, notify=remarks.append)
    assert result.status == "feasible"
    assert "too big for memory" in remarks[0]


def test_encoding_one_never_changes():
    text = cnf.ENCODINGS[1]([[0, 1, 2, 0], [1, 1, 0, 2], [2, 0, 0, 1]], 4).dimacs()
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "fdb652c0386c4287"


@given(naive.grids(cells=36))
def test_the_sweep_always_grows_the_grid(grid):
    tile_set = sweep(grid.tolist())
    assert len(set(placement_of(grid.tolist(), tile_set).values())) == len(tile_set.tiles)


@both
def test_an_oracle_has_a_tile_set_at_any_size(solver):
    first = next(oracle.narrow(naive.noise(32, 32, 0).tolist(), solver))
    assert (first.upper <= 260, first.swept) == (True, True)


def test_an_oracles_first_tile_set_serves_a_warm_start():
    result = solve("random:16", method="paper", warm_start="cpsat", enough=90, time_limit=np.inf)
    assert (result.tile_count <= 90, result.stats.tiles_from) == (
        True,
        "the oracle's sweep of rows",
    )


def test_on_windows_the_worker_has_imported_everything_before_it_listens():
    script = """
import os, sys, threading
from pats_encodings import worker
threading.Thread.start = lambda self: os._exit(int("ortools" not in sys.modules))
worker._IMPORT_FIRST = True
worker.serve()
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@both
@naive.posix_only
def test_the_child_outlives_a_ctrl_c_whatever_handler_its_solver_has_set(solver):
    """A batch scheduler may signal a job's children too."""
    with Child() as child:
        answer = child.ask(lambda: False, oracle.decide, [[0, 1], [1, 0]], 2, solver)
        assert answer.status == "feasible"
        pid = child.ask(lambda: False, os.getpid)
        os.kill(pid, signal.SIGINT)
        assert child.ask(lambda: False, os.getpid) == pid


@both
@naive.posix_only
@pytest.mark.parametrize("call", ["decide()", "ThreadPoolExecutor().submit(decide).result()"])
def test_a_script_that_has_called_a_solver_still_hears_ctrl_c(solver, call):
    script = f"""
import signal
from concurrent.futures import ThreadPoolExecutor
import pats_encodings

heard = []
signal.signal(signal.SIGINT, lambda *_: heard.append("Ctrl-C"))
decide = lambda: pats_encodings.decide([[0, 1], [1, 0]], 2, "{solver}")
assert {call}.status == "feasible"
signal.raise_signal(signal.SIGINT)
assert heard == ["Ctrl-C"]
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
