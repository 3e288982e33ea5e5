"""The kernels under other compiler settings."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from pats_exact import generate
from pats_exact.model.problem import Problem
from pats_exact.search.board.setup import BoardSearch


def test_kernels_stay_within_their_arrays(tmp_path):
    script = """
from pats_exact import fit, solve, tradeoff
for method in ("auto", "paper", "greedy"):
    for spec in ("random:1x9", "random:5", "random:9,colours=20", "planted:40x12"):
        print(solve(spec, method=method, max_merges=200_000, workers=2).tile_count)
print(solve("planted:70x66", max_merges=300_000).tile_count)
for terms in ({"dont_care": "7"}, {"seed_period": (2, 3)}, {"dont_care": "0", "seed_period": 1}):
    print(solve("circuit:20x12", max_merges=1_500_000, **terms).tile_count)
print(solve("random:9,colours=30", method="bnb", max_merges=50_000).tile_count)
print(solve("multiplication:24,factor=7", max_merges=3_000_000, enough=14).tile_count)
print(solve(["110", "100", "000"], periodic=True).tile_count)
task = {"examples": True, "drawn_seed": True, "max_merges": 300_000}
adder = solve(TASK, **task)
print(solve(TASK, **task, stock=adder).tile_count, solve(TASK, **task, method="beam").tile_count)
print(solve(examples=["random:9", "random:3x12"], max_merges=300_000).tile_count)
first = solve("circuit:14x10", max_merges=100_000)
print(solve("circuit:14x10,seed=1", stock=first, max_merges=200_000).tile_count)
print(len(tradeoff(first, max_merges=100_000).tile_sets))
print(len(tradeoff(TASK, **task).tile_sets))
print(len(tradeoff("sierpinski:20", max_merges=99_999).tile_sets))
print(solve(TASK.replace("add.", "add-arms."), **task, dont_care="?").tile_count)
print(fit(adder, TASK, examples=True, drawn_seed=True).tile_count)
print(fit(solve("pascal:20").system, "pascal:70").tile_count)
""".replace("TASK", repr(str(Path(__file__).parents[2] / "benchmarks" / "tasks" / "add.txt")))
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    assert len(run.stdout.split()) == 29


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="names x86 processors")
@pytest.mark.parametrize(("name", "features"), [("nehalem", "+ssse3"), ("generic", "")])
def test_narrow_vectors_walk_the_same_tree(tmp_path, name, features):
    script = """
from pats_exact import generate
from pats_exact.search.board.setup import BoardSearch
from pats_exact.model.problem import Problem
print(BoardSearch(Problem(generate("random:6,colours=4").grid), 11).run(10**9, effort=100))
"""
    processor = {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    environment = {**os.environ, **processor, "NUMBA_CACHE_DIR": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    here = BoardSearch(Problem(generate("random:6,colours=4").grid), 11).run(10**9, effort=100)
    assert run.stdout.decode().strip() == str(here)
