"""The kinetic model. rgrow cannot be seeded, so every margin is many standard errors wide."""

import json
import multiprocessing
import os
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import naive
from pats_exact import InputError, Simulation, export, save_result, simulate, solve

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
    simulation = Simulation(8, 15, runs=100, perfect=20, unfinished=0, errors=np.zeros((1, 1)))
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
    assert len(ElementTree.parse("map.svg").findall("{*}rect")) > 2 * 16 * 16


def test_a_missing_extra(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "rgrow.rgrow", None)
    with pytest.raises(InputError, match=r"\[simulate\]"):
        simulate(result)


@pytest.mark.parametrize("options", [{"gse": 0}, {"gmc": np.nan}, {"runs": 0}, {"size": (4, 4)}])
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
