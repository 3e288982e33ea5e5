"""Tree proofs: both kernels write them, and the checker agrees with a naive twin."""

import io
import shutil
import subprocess
import sys
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive
from pats_exact import certify, generate, solve
from pats_exact.certificates.recording import Recording
from pats_exact.checking import tree
from pats_exact.model.problem import Problem
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.levels import level


def recorded(grid, limit, workers=1):
    problem = Problem(grid)
    proof = Recording(problem, Witness(problem.whole, limit), io.BytesIO(), workers)
    assert proof.run(Budget(), lambda: None)
    return list(proof.pieces())


def cells_of(pieces):
    bodies = map(zlib.decompress, pieces)
    return [cell for body in bodies for cell in body[4 + 8 * int.from_bytes(body[:4], "little") :]]


def accepts(grid, limit, pieces):
    try:
        tree.check(Problem(grid).rectangles(), limit, pieces, workers=2)
    except tree.ProofError:
        return False
    return True


def one_piece(cells):
    return [zlib.compress(bytes(4) + bytes(cells))]


def fewest(grid):
    return solve(grid[::-1], workers=1).lower_bound


@pytest.fixture(params=["board", "lattice"])
def kernel(request, monkeypatch):
    if request.param == "lattice":
        monkeypatch.setattr(board, "MAX_TILES", -1)


@pytest.mark.parametrize("seed", range(6))
def test_trees_follow_the_documented_rules(kernel, seed):
    grid = naive.noise(4, 4, seed, colours=2 + seed % 3)
    limit = solve(grid[::-1], method="paper").tile_count - 1
    pieces = recorded(grid, limit)
    assert accepts(grid, limit, pieces)
    assert naive.refutes(grid, limit, cells_of(pieces))
    assert not accepts(grid, limit + 1, pieces)


@given(naive.grids(cells=16), st.data())
def test_an_altered_tree_is_judged_as_by_the_naive_checker(grid, data):
    limit = fewest(grid) - 1
    cells = cells_of(recorded(grid, limit))
    start = data.draw(st.integers(0, len(cells)))
    cells[start : start + data.draw(st.integers(0, 2))] = data.draw(
        st.lists(st.integers(0, grid.size), max_size=2)
    )
    assert accepts(grid, limit, one_piece(cells)) == naive.refutes(grid, limit, cells)


@pytest.mark.parametrize(
    "spec",
    ["random:6,seed=1", "planted:70x3,glues=2", "planted:15", "planted:20", "random:6,colours=15"],
)
def test_pieces_from_many_workers_make_one_tree(monkeypatch, spec):
    monkeypatch.setattr(level, "_SHORT_SLICE", 5)
    grid = generate(spec).grid
    limit = min(fewest(grid) - 1, len(np.unique(grid)) + 4)
    pieces = recorded(grid, limit, workers=4)
    assert accepts(grid, limit, pieces)
    for index in {0, len(pieces) // 2, len(pieces) - 1}:
        assert not accepts(grid, limit, pieces[:index] + pieces[index + 1 :])
        assert not accepts(grid, limit, pieces[: index + 1] + pieces[index:])


def test_the_checker_runs_alone_on_bare_python(tmp_path):
    folder = certify("random:5,seed=4", tmp_path / "proof", proof="tree").directory
    command = [sys.executable, "-I", "-S", shutil.copy(tree.__file__, tmp_path), folder]
    run = subprocess.run(command, capture_output=True, text=True)
    count = solve("random:5,seed=4").tile_count
    assert run.stdout.endswith(f"VERIFIED: the pattern needs at least {count} tiles\n")
    (folder / "proof.tree").write_bytes((folder / "proof.tree").read_bytes()[:-1])
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
