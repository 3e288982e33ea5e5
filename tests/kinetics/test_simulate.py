"""The kinetic model. rgrow cannot be seeded, so every margin is many standard errors wide."""

import json
import math
import multiprocessing
import os
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import naive
from pats_exact import InputError, Simulation, export, reliability, save_result, simulate, solve
from pats_exact.kinetics.reliability import risk
from pats_exact.kinetics.targets import fastest_conditions
from pats_exact.model.assembly import Assemblies

rgrow = pytest.importorskip("rgrow")


@pytest.fixture(scope="module")
def result():
    return solve("sierpinski:16")


def test_stronger_bonds_give_a_higher_yield(result):
    weak, strong = (simulate(result, gse=gse) for gse in (7, 10))
    assert (weak.gmc, strong.gmc, strong.runs, strong.unfinished) == (13, 19, 200, 0)
    assert weak.yield_ < 0.15 < 0.7 < strong.yield_ < 0.97
    assert weak.median_seconds < strong.median_seconds
    assert weak.reliability < strong.reliability
    assert strong.interval[0] < strong.yield_ < strong.interval[1]
    assert weak.errors[:8, 8:].sum() > weak.errors[8:, :8].sum()  # errors spread north-east


def test_the_last_cell_does_not_cap_the_yield():
    simulation = simulate(solve("sierpinski:8"), gse=12)
    assert simulation.yield_ > 0.93
    assert simulation.errors[0, -1] < 0.07 * simulation.runs


def test_the_interval_is_wilsons():
    simulation = Simulation(8, 15, 0, runs=100, perfect=20, unfinished=0, errors=np.zeros((1, 1)))
    assert simulation.interval == pytest.approx((0.1334, 0.2888), abs=1e-4)


def test_when_nothing_grows_it_ends_and_says_why(cli, result):
    save_result(result, "r.json")
    run = cli("simulate", "r.json", "--gse", 6, "--gmc", 17, "--runs", 10**6, "--json")
    figures = json.loads(run.out)
    assert (figures["yield"], figures["unfinished"]) == (0, figures["runs"])
    assert "Gmc is below twice Gse" in run.err


def test_the_report_and_the_map(cli, result):
    save_result(result, "r.json")
    assert "(95%: " in cli("simulate", "r.json", "--runs", 5, "-o", "map.svg").out
    assert len(ElementTree.parse("map.svg").findall("{*}rect")) > 16 * 16


def test_the_map_has_the_colours_the_key_and_the_fading_of_a_drawing(cli):
    save_result(solve(["ab?", "ba?"], dont_care="?"), "r.json")
    cli("simulate", "r.json", "--runs", 2, "--workers", 1, "--palette", "a=teal", "-o", "map.svg")
    cli("draw", "r.json", "--palette", "a=teal", "--panels", "assembly,key", "-o", "drawn.svg")
    trees = [ElementTree.parse(name) for name in ("map.svg", "drawn.svg")]
    ours, theirs = ({box.get("fill") for box in tree.findall("{*}rect")} for tree in trees)
    assert "#008080" in theirs <= ours
    assert {"a", "b", "seed"} <= {text.text for text in trees[0].findall("{*}text")}


def test_a_time_limit_ends_the_runs(result):
    simulation = simulate(result, time_limit=0)
    assert (simulation.runs, simulation.note) == (0, "the time ran out after 0 of 200 runs")


def test_a_target_is_confirmed_at_conditions_that_are_not_needlessly_slow(cli):
    save_result(small := solve("sierpinski:8"), "r.json")
    found = json.loads(cli("simulate", "r.json", "--target-yield", 0.8, "--json").out)
    assert found["reached"]
    assert found["yield"] >= 0.8
    assert found["nanomolar"] == pytest.approx(1e9 * np.exp(-found["gmc"]))
    assert simulate(small, gse=found["gse"] - 2, gmc=found["gmc"] - 4).yield_ < 0.8


class Predictable:
    """In place of rgrow: each run fails just as often as the estimate says, times a factor."""

    def __init__(self, result, factor):
        self.assemblies, self.factor = Assemblies.of(result), factor
        self.runs, self.is_over = 0, False

    def run(self, conditions, runs):
        self.runs += runs
        perfect = round(runs * math.exp(-risk(self.assemblies, conditions) * self.factor))
        return Simulation(*conditions, runs, perfect, 0, np.zeros((1, 1)))


@pytest.mark.parametrize("factor", [0.05, 0.5, 2, 15])
def test_the_search_for_a_target_corrects_a_wrong_estimate_in_few_runs(result, factor):
    found = fastest_conditions(experiment := Predictable(result, factor), 0.9, 200, 0)
    assert found.reached
    assert 0.9 <= found.yield_ < 0.95
    assert experiment.runs < 700


def test_a_target_out_of_reach_gives_the_best_conditions(result):
    found = fastest_conditions(Predictable(result, 300), 0.9, 200, 0)
    assert (found.reached, found.gse) == (False, 14.2)
    assert "out of reach" in found.note
    assert found.nanomolar == pytest.approx(0.001, rel=0.1)


def test_a_missing_extra(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "rgrow.rgrow", None)
    with pytest.raises(InputError, match=r"\[simulate\]"):
        simulate(result)


@pytest.mark.parametrize(
    "options",
    [
        {"gse": 0},
        {"gmc": np.nan},
        {"runs": 0},
        {"size": (4, 4)},
        {"target_yield": 90},
        {"target_yield": 0},
        {"target_yield": 0.9, "gse": 9},
        {"time_limit": -1},
        {"workers": 0},
        {"palette": {"1": "teal"}},
    ],
)
def test_bad_options(result, options):
    with pytest.raises(InputError):
        simulate(result, **options)


@pytest.mark.parametrize(("name", "kind"), [("t.json", "rgrow"), ("t.tiles", "xgrow")])
def test_kinetic_exports_load_with_their_energies(result, tmp_path, name, kind):
    export(result, tmp_path / name, kind, model="ktam", gse=9, gmc=16.5)
    system = rgrow.rgrow.TileSet.from_file(str(tmp_path / name)).create_system()
    assert (type(system).__name__, system.g_se) == ("KTAM", 9)


@pytest.mark.parametrize("flags", ["--format csv --model ktam", "--format rgrow --gse 9"])
def test_energies_need_a_kinetic_format(cli, result, flags):
    save_result(result, "r.json")
    run = cli("export", "r.json", "-o", "t", *flags.split())
    assert (run.status, run.err.count("\n"), Path("t").exists()) == (2, 1, False)


def runs_of(result):
    return simulate(result, runs=8).runs


@naive.posix_only
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_pool_can_simulate_after_its_parent_has(result):
    assert runs_of(result) == 8
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(runs_of, [result]).get(120) == 8


@pytest.mark.skipif(sys.platform != "linux", reason="finds the child in /proc")
def test_a_signal_to_the_child_as_well_costs_no_run():
    def signal_all(so_far):
        if so_far.runs == 1:
            children = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
            commands = {pid: Path(f"/proc/{pid}/cmdline").read_text() for pid in children}
            (worker,) = (pid for pid in children if "pats_encodings.worker" in commands[pid])
            os.kill(int(worker), signal.SIGTERM)

    assert simulate(solve("sierpinski:8"), runs=200, progress=signal_all).runs == 200


def test_runs_are_spread_over_the_examples_unless_one_is_picked(cli):
    result = solve(examples=["sierpinski:2", "sierpinski:9x7"])
    harsh = {"gse": 5, "gmc": 8.5, "runs": 20}
    both = simulate(result, **harsh, picture="map.svg")
    assert (both.runs, both.errors.shape) == (20, (7, 9))
    assert both.reliability == pytest.approx(reliability(result, gse=5, gmc=8.5))
    assert both.errors.max() <= 20
    assert both.errors[:5].max() <= 10  # the small example does not reach there
    assert simulate(result, **harsh, example=1).errors.shape == (2, 2)


@pytest.mark.parametrize("alpha", [0, -7.1, 3])
def test_a_target_is_sought_at_no_more_than_a_micromolar(alpha):
    found = simulate(solve("checkerboard:2"), target_yield=0.5, runs=10, alpha=alpha)
    assert found.nanomolar == pytest.approx(1e9 * math.exp(alpha - found.gmc))
    assert 300 < found.nanomolar <= 1000


def test_each_concentration_states_its_convention(cli):
    save_result(solve("sierpinski:3"), "r.json")
    said = "0.0929 nM"
    assert "alpha = -7.1" in (out := cli("simulate", "r.json", "--alpha", -7.1, "--runs", 2).out)
    assert said in out
    for kind, name in (("xgrow", "t.tiles"), ("rgrow", "t.json")):
        cli("export", "r.json", "--format", kind, "--model", "ktam", "--alpha", -7.1, "-o", name)
    assert said in Path("t.tiles").read_text()
    assert json.loads(Path("t.json").read_text())["alpha"] == -7.1
    assert cli("simulate", "r.json", "--alpha", "nan").status == 2


def test_it_says_that_the_time_ran_out_beside_any_other_cause():
    found = simulate(solve("sierpinski:8"), gse=5, gmc=11, time_limit=0)
    assert found.note.startswith("the time ran out after 0 of 200 runs")
