"""Tiles against reliability. Merge budgets keep these runs repeatable."""

import json
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import naive
from pats_exact import (
    InputError,
    Simulation,
    UndecidedError,
    export,
    fit,
    load_result,
    reliability,
    save_result,
    solve,
    tradeoff,
    verify,
)
from pats_exact.designing import confirming, tradeoffs
from pats_exact.kinetics.experiment import Experiment
from pats_exact.kinetics.reliability import Predictor
from pats_exact.model.grids import renumbered
from pats_exact.model.kinetics import Conditions
from pats_exact.model.names import design_of
from pats_exact.model.partitions import grows
from pats_exact.search.budget import Budget
from pats_exact.search.regrowing.front import Front, Point
from pats_exact.search.splitting.setup import Splitter, Terms

LAYOUT, SHORT = "random:8,seed=1", {"max_merges": 400_000, "workers": 1}
FLAGS = "--max-merges", 100_000, "--workers", 1, "--runs", 0


def figures(found):
    return [(each.result.tile_count, each.reliability) for each in found.tile_sets]


def check(found, folder):
    for (tiles, less), (more_tiles, more) in pairwise(figures(found)):
        assert tiles < more_tiles
        assert less < more
    for each in found.tile_sets:
        save_result(each.result, folder / "r.json")
        assert verify(folder / "r.json").result.question == each.result.question
        assert each.reliability == pytest.approx(reliability(each.result))


@pytest.fixture(scope="module")
def front():
    return tradeoff(LAYOUT, **SHORT)


def test_more_tiles_have_far_fewer_rivals(front, tmp_path):
    check(front, tmp_path)
    first, last = front.tile_sets[0], front.tile_sets[-1]
    assert last.rivals < 0.6 * first.rivals
    tiles = last.result.tiles
    rivals = [sum((a.south == b.south) != (a.west == b.west) for b in tiles) for a in tiles]
    assert last.rivals == pytest.approx(np.average(rivals, weights=last.result.tile_uses))


@pytest.mark.parametrize(
    ("source", "asked"),
    [
        (["ab?a", "b?ab", "aabb"], {"dont_care": "?"}),
        ("random:5,seed=3", {"uniform_seed": True}),
        ("random:6x4", {"seed_period": (2, 3)}),
        (None, {"examples": ["random:4,seed=1", "random:3x5,seed=2"]}),
        (None, {"examples": [["s011", "s101", ".110"], ["s10", ".11"]], "drawn_seed": True}),
        (["a"], {}),
    ],
)
def test_every_kind_of_question_on_several_workers(source, asked, tmp_path):
    found = tradeoff(source, **asked, max_merges=60_000, workers=3)
    check(found, tmp_path)
    assert found.tile_sets[0].result.question == solve(source, **asked, max_merges=0).question


def test_it_is_nowhere_worse_than_a_result_or_a_design(front, tmp_path):
    given = front.tile_sets[-1]
    export(given.result, design := tmp_path / "d.csv", "csv")
    for found in (
        tradeoff(given.result, max_merges=0),
        tradeoff(LAYOUT, warm_start=design, max_merges=2000),
    ):
        best = max(figure for n, figure in figures(found) if n <= given.result.tile_count)
        assert best >= given.reliability * (1 - 1e-9)
    assert found.tile_sets[-1].result.origin.design == fit(design, LAYOUT).origin.design


def test_what_cannot_be_traded():
    with pytest.raises(InputError, match="periodic"):
        tradeoff(solve(["ab"], periodic=True))
    with pytest.raises(UndecidedError, match="at least 4 are needed"):
        tradeoff("sierpinski:8", max_tiles=3)
    for options in ({"max_tiles": 0}, {"gse": 8, "gmc": 16}, {"runs": -1}, {"time_limit": -1}):
        with pytest.raises(InputError):
            tradeoff("sierpinski:8", **options)
    remarks = []
    assert len(tradeoff("random:60", max_merges=1000, notify=remarks.append).tile_sets) == 1
    assert "up to 254" in remarks[0]


def test_a_signal_keeps_the_front_so_far(tmp_path):
    def interrupt(state):
        if state.task:
            signal.raise_signal(signal.SIGINT)

    found = tradeoff("random:5", time_limit=600, progress=interrupt)
    assert found.interrupted
    check(found, tmp_path)


def test_threads_lose_no_set_of_the_front():
    random = np.random.default_rng(0)
    points = [Point(None, None, int(n), random.random() / n) for n in random.integers(1, 99, 600)]
    alone, shared = Front(), Front()
    list(map(alone.add, points))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(shared.add, points))
    finally:
        sys.setswitchinterval(interval)
    assert shared.points == alone.points
    assert shared.additions == len(points)


def test_the_json_the_folder_and_going_on_from_it(cli):
    sets = json.loads(cli("tradeoff", LAYOUT, *FLAGS, "--json", "-o", "f").out)["tile_sets"]
    files = sorted(Path("f").glob("tiles-*.json"))
    assert [load_result(f).tile_count for f in files] == [each["tile_count"] for each in sets]
    assert {"tiles", "seed", "reliability"} <= set(sets[0])
    assert "Tile types" in {text.text for text in ElementTree.parse("f/front.svg").iter()}
    best = reliability(files[-1])
    assert "tiles  glues  rivals" in cli("tradeoff", LAYOUT, *FLAGS, "--seed", 1, "-o", "f").out
    assert max(map(reliability, Path("f").glob("tiles-*.json"))) >= best
    before = {path: path.read_bytes() for path in Path("f").iterdir()}
    assert "front.other-1" in cli("tradeoff", "sierpinski:4", *FLAGS, "-o", "f").err
    assert before == {path: path.read_bytes() for path in before}


@pytest.mark.parametrize("name", ["front.svg", "tiles-4.json"])
def test_the_folder_spares_files_of_others(cli, name):
    Path("f").mkdir()
    save_result(solve("sierpinski:4"), f"f/{name}")
    run = cli("tradeoff", "sierpinski:4", *FLAGS, "-o", "f")
    assert (run.status, "tradeoff did not write" in run.err) == (2, True)


def test_a_pdf_that_a_user_made_of_the_plot_is_left_alone(cli):
    cli("tradeoff", "sierpinski:4", *FLAGS, "-o", "f")
    assert Path("f/front.pdf").read_bytes().startswith(b"%PDF")
    Path("f/front.pdf").write_text("mine")
    assert cli("tradeoff", "sierpinski:4", *FLAGS, "-o", "f").status == 0
    assert Path("f/front.pdf").read_text() == "mine"


def test_a_few_sets_are_simulated_if_rgrow_is_there(monkeypatch):
    pytest.importorskip("rgrow")
    options = {"max_merges": 30_000, "runs": 4, "time_limit": 600}
    simulated = [each.simulation for each in tradeoff("random:5", **options).tile_sets]
    assert simulated[0].runs == simulated[-1].runs == 4
    monkeypatch.setitem(sys.modules, "rgrow.rgrow", None)
    found = tradeoff("random:5", **options)
    assert not any(each.simulation for each in found.tile_sets)
    assert "needs rgrow" in found.notes[0]


def simulated_as(monkeypatch, perfect_of):
    """In place of rgrow: so many of 200 runs are perfect, going by the set; None if it is slow."""

    def run(experiment, conditions, runs):
        perfect = perfect_of(experiment.assemblies.system)
        return Simulation(*conditions, 3 if perfect is None else runs, perfect or 0, 0, None)

    monkeypatch.setattr(Experiment, "run", run)
    for module in (confirming, tradeoffs):
        monkeypatch.setattr(module, "obstacle_to_simulating", lambda *_: "")


def test_a_set_that_simulates_clearly_worse_than_a_smaller_one_is_dropped(front, monkeypatch):
    fewest, most = front.tile_sets[0].size, front.tile_sets[-1].size
    simulated_as(monkeypatch, lambda tiles: 100 if len(tiles) == most else 150 - len(tiles) // 4)
    found = tradeoff(LAYOUT, **SHORT, runs=200, time_limit=600)
    assert figures(found) == figures(front)[:-1]
    assert found.tile_sets[0].size == fewest
    assert found.tile_sets[-1].simulation
    assert f"a set of {most} tiles was dropped" in found.notes[0]


def test_a_given_set_comes_back_if_it_simulates_better(monkeypatch):
    given = solve(LAYOUT, method="greedy", max_merges=500, workers=1)
    simulated_as(monkeypatch, lambda tiles: 199 if tiles == given.system else 120)
    found = tradeoff(given, **SHORT, runs=200, time_limit=600, max_tiles=given.tile_count)
    assert given.system in [each.result.system for each in found.tile_sets]


def test_the_table_says_why_a_simulation_is_missing(cli, monkeypatch):
    assert "None was simulated, as --runs is 0" in cli("tradeoff", "random:4", *FLAGS).out
    simulated_as(monkeypatch, lambda tiles: None)
    out = cli("tradeoff", "sierpinski:6", *FLAGS[:4]).out
    assert "simulated yield" in out
    assert "too short to simulate the sets of size 4, " in out


def test_it_invents_error_correction_for_a_small_rule():
    sets = tradeoff("sierpinski:16", max_merges=1_500_000, workers=1).tile_sets
    assert (sets[0].size, sets[0].reliability < 0.5) == (4, True)
    assert 8 < sets[-1].size <= 16
    assert sets[-1].reliability > 0.9


def test_a_stock_trades_new_tiles(cli):
    bought = solve("circuit:12x8", max_merges=200_000, workers=1)
    export(bought, "o.xlsx", "order")
    out = cli("tradeoff", "circuit:12x8", "--stock", "o.xlsx", *FLAGS, "-o", "f").out
    assert "new  tiles  glues" in out
    results = [load_result(file) for file in sorted(Path("f").glob("tiles-*.json"))]
    assert results[0].stock.new == 0 < results[-1].stock.new
    assert reliability(results[0]) < reliability(results[-1])
    held = {tile[:2] for tile in design_of(bought, "").tiles}
    for result in results:
        assert len(held & {tile[:2] for tile in design_of(result, "").tiles}) == result.stock.kept
    again = cli("tradeoff", "circuit:12x8", "--stock", "o.xlsx", *FLAGS, "--seed", 1, "-o", "f")
    assert "other" not in again.err
    assert "tradeoff --stock" in cli("solve", "sierpinski:30", "--stock", "o.xlsx", *FLAGS[:4]).out


@pytest.mark.parametrize(
    "asked",
    [
        {"pattern": "circuit:9x6", "dont_care": "0"},
        {"pattern": "random:7x5", "seed_period": (2, 1)},
        {"examples": [["s011", "s101", ".110"], ["s10", ".11"]], "drawn_seed": True},
    ],
)
def test_each_step_of_a_walk_is_a_tile_set(asked):
    result = solve(**asked, max_merges=2000, workers=1)
    problem = result.question.problem
    splitter = Splitter(problem, Predictor(problem, Conditions.of(None, None)), 1)
    placed, sizes = renumbered(result._placed), set()
    for _ in range(150):
        terms = Terms(floor=0.02, price=0, aim=result.tile_count + 5, excess=9, temperature=2)
        *_, (placed, tiles) = splitter.walk(Budget(), placed, terms, 3, np.zeros(0))
        assert grows(problem, placed, tiles)
        sizes.add(len(tiles))
    assert len(sizes) > 2


def test_solve_prefers_the_more_reliable_of_minimal_sets():
    def mean_reliability(method):
        options = {"method": method, "max_merges": 10**7, "workers": 1, "seed_period": 9}
        return np.mean([reliability(solve(naive.noise(5, 4, n, 4), **options)) for n in range(12)])

    assert mean_reliability("auto") > mean_reliability("bnb")


def test_the_report_points_to_tradeoff_only_for_an_unreliable_set(cli):
    assert "pats-exact tradeoff" in cli("solve", "sierpinski:64").out
    assert "tradeoff" not in cli("solve", "sierpinski:4").out


def test_the_report_says_what_stands_on_dont_care_cells(cli):
    Path("p.txt").write_text("abab\nb?b?\na?ab\n")
    assert (
        "3 cells, with the colour 'a' on 2, 'b' on 1"
        in cli("solve", "p.txt", "--dont-care", "?").out
    )


def test_an_order_has_its_conditions_and_the_seeds_own_glues(tmp_path):
    export(solve("sierpinski:4"), path := tmp_path / "o.xlsx", "order", gse=10, gmc=19)
    book = openpyxl.load_workbook(path)
    values = {row[0]: row[1] for row in book["conditions"].values}
    assert (values["Gse"], values["Gmc"], values["nM"]) == (10, 19, 5.6)
    own = [row for row in book["glues"].values if row[2].startswith("joins the seed")]
    assert len(own) == 8
    assert {(row[1], *filter(None, row[3:7])) for row in own} >= {
        ("east-west", "corner", "south0"),
        ("north-south", "west2", "west3"),
    }
    export(solve("sierpinski:4"), path, "order")
    assert "conditions" not in openpyxl.load_workbook(path)


def test_a_first_search_is_not_ignored():
    found = tradeoff("random:4", warm_start="sat", max_merges=1000, time_limit=np.inf)
    assert found.tile_sets[0].result.stats.bound_from.startswith("CaDiCaL")
