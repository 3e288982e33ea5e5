"""The list of minimal tile sets."""

import json
import random
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import naive
from pats_exact import InputError, crosscheck, enumerate_sets, reliability, solve, verify
from pats_exact.enumerating import collection
from pats_exact.enumerating.isomorphism import canonical
from pats_exact.model.kinetics import Conditions

CORPUS = Path(__file__).parents[1] / "corpus"
MANY = CORPUS / "random-6x6-k2-01.txt"


@pytest.mark.parametrize(
    ("name", "tiles", "partitions", "sets"),
    [  # counted by CaDiCaL
        ("random-4x4-k3-00", 6, 1, 1),
        ("random-5x5-k2-01", 6, 49, 18),
        ("random-6x6-k2-01", 8, 52, 42),
        ("sierpinski-32", 4, 6, 3),
        ("gray-code-5x32", 6, 18, 6),
    ],
)
@pytest.mark.parametrize("workers", [1, 4])
def test_known_counts(name, tiles, partitions, sets, workers):
    found = enumerate_sets(CORPUS / f"{name}.txt", workers=workers)
    assert (found.tile_count, found.partitions, len(found.tile_sets)) == (tiles, partitions, sets)
    assert (found.complete, found.unique) == (True, sets == 1)
    figures = [each.reliability for each in found.tile_sets]
    assert figures == sorted(figures, reverse=True)
    assert figures == pytest.approx([reliability(each.result) for each in found.tile_sets])


@given(naive.grids(cells=8))
def test_the_partitions_are_those_of_brute_force(grid):
    sizes = [len(set(np.ravel(each))) for each in naive.solutions(grid)]
    assert enumerate_sets(grid[::-1], workers=1).partitions == sizes.count(min(sizes))


@pytest.mark.parametrize("seed", range(10))
def test_renaming_tiles_and_glues_keeps_the_canonical_form(seed):
    luck = random.Random(seed)
    inputs = luck.sample([(south, west) for south in range(3) for west in range(3)], 7)
    tiles = [[luck.randrange(2), luck.randrange(3), luck.randrange(3), *each] for each in inputs]
    up, across = luck.sample(range(3), 3), luck.sample(range(3), 3)
    renamed = [[c, up[n], across[e], up[s], across[w]] for c, n, e, s, w in luck.sample(tiles, 7)]
    assert canonical(renamed) == canonical(tiles)
    renamed[0][0] ^= 1
    assert canonical(renamed) != canonical(tiles)


def test_there_is_no_reliability_where_nothing_grows():
    result = solve("random:5x4")
    with pytest.raises(InputError, match="nothing grows"):
        reliability(result, gse=5, gmc=10)


def test_the_files_sort_best_first_and_stale_ones_go(cli):
    listed = json.loads(cli("enumerate", MANY, "--json", "-o", "sets").out)["tile_sets"]
    files = sorted(Path("sets").iterdir())
    assert [json.loads(file.read_text())["tiles"] for file in files] == [s["tiles"] for s in listed]
    assert verify(files[0], MANY).result.status == "optimal"
    run = cli("enumerate", MANY, "--limit", 3, "-o", "sets")
    assert (run.status, len(list(Path("sets").iterdir()))) == (0, 3)
    assert run.out.startswith("incomplete: 3 minimal tile sets")


def test_uniqueness_and_an_unproven_minimum_are_said(cli):
    assert "the minimal set is unique" in cli("enumerate", CORPUS / "random-4x4-k3-00.txt").out
    run = cli("enumerate", "random:12", "--time-limit", 0.2)
    assert (run.status, run.out, run.err.count("\n")) == (3, "", 1)


def test_a_full_collection_keeps_the_best_whatever_the_threads_do(monkeypatch):
    sets = enumerate_sets(MANY).tile_sets
    monkeypatch.setattr(collection, "_MOST_KEPT", 4)
    found = collection.Collection(sets[0].result.question.problem, Conditions.of(None, None), None)
    interval, partitions = sys.getswitchinterval(), [s.result.assembly[::-1] for s in sets[::-1]]
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(found.add, partitions * 10))
    finally:
        sys.setswitchinterval(interval)
    assert (found.partitions, found.overflowed) == (420, True)
    assert [figure for figure, _ in found.ranked()] == [s.reliability for s in sets[:4]]


def test_crosscheck_catches_a_wrong_count(monkeypatch, tmp_path):
    monkeypatch.setattr(collection, "canonical", lambda tiles: "all alike")
    report = crosscheck([CORPUS / "random-4x4-k2-00.txt"], directory=tmp_path)
    assert "enumerate finds" in report.disagreements[0].reason


def test_a_long_strip_hears_ctrl_c_and_says_why_it_stopped():
    def press(state):
        if state.task.startswith("listing"):
            signal.raise_signal(signal.SIGINT)

    found = enumerate_sets("random:3x3000", time_limit=200, workers=1, progress=press)
    assert (found.interrupted, found.cut_short) == (True, "it was interrupted")
