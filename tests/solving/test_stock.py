"""Tiles in stock, and names that tell the truth."""

import csv
import json
import shutil
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import naive
from pats_exact import (
    InputError,
    InputWarning,
    Interrupted,
    export,
    fit,
    generate,
    grow,
    load_result,
    reliability,
    save_result,
    solve,
    verify,
)
from pats_exact.model.names import Names, design_of
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem
from pats_exact.readers.designs.reading import read_design
from pats_exact.search.job import Job
from pats_exact.search.regrowing.restocking import NewTiles, Parameters
from pats_exact.search.regrowing.shelf import Shelf
from pats_exact.solving import racing
from pats_exact.storage.keeping import OutputFile

SHORT = {"max_merges": 200_000, "workers": 1, "notify": list}
FLAGS = "--max-merges", 1_000_000, "--workers", 1
EXPORTS = {"csv": "t.csv", "order": "o.xlsx", "rgrow": "t.json", "xgrow": "t.tiles", "tas": "t.tds"}
XOR = """tile,colour,north,east,south,west
a,0,p,r,p,r
b,1,q,s,p,s
c,1,q,s,q,r
d,0,p,r,q,s
"""


def edited(rows, *cells):
    """With the colour of each of these cells changed to that of the first cell that differs."""
    rows = [list(row) for row in rows]
    for y, x in cells:
        rows[y][x] = next((c for row in rows for c in row if c != rows[y][x]), rows[y][x])
    return rows


def by_name(design):
    return {tile.name: (tile.labels[0], *tile.glues) for tile in design.tiles}


@pytest.fixture(scope="module")
def layout():
    return solve("circuit:14x10", **SHORT)


@settings(max_examples=6)
@given(st.integers(0, 999), st.integers(0, 4), st.integers(0, 5), st.integers(2, 3))
def test_equal_names_mean_equal_tiles_in_every_export(tmp_path_factory, seed, y, x, colours):
    folder, short = tmp_path_factory.mktemp("names"), {**SHORT, "max_merges": 20_000}
    first = solve(naive.noise(6, 5, seed, colours), **short)
    rows = edited(first.pattern.rows, (y, x))
    warm, stocked = solve(rows, warm_start=first, **short), solve(rows, stock=first, **short)
    again = solve(edited(rows, (4 - y, 5 - x)), stock=stocked, **short)
    for older, later in ((first, warm), (first, stocked), (stocked, again)):
        old = by_name(design_of(older, ""))
        for kind, name in EXPORTS.items():
            export(later, folder / name, kind)
            new = by_name(read_design(folder / name))
            assert len(new) == later.tile_count
            assert all(old[name] == new[name] for name in old.keys() & new.keys())
        if later.stock:
            assert later.stock.kept == len(old.keys() & new.keys()) == len(new) - later.stock.new
        for axis, sources in enumerate(later.origin.glues):
            known = {glue for tile in old.values() for glue in tile[1 + axis :: 2]}
            names = [Names(later).glue(axis, n) for n in range(len(sources))]
            assert len(set(names)) == len(names)
            for name, own in zip(names, sources, strict=True):
                assert name not in known or (own, sum(name in s for s in sources)) == ((name,), 1)


@pytest.mark.parametrize("kind", EXPORTS)
def test_an_export_read_back_as_a_stock_needs_no_new_tile(layout, tmp_path, kind):
    export(layout, path := tmp_path / EXPORTS[kind], kind)
    stock = solve(layout.pattern, stock=path, **SHORT).stock
    assert (stock.new, stock.left_out) == (0, ())
    assert stock.seed_changes == (() if kind == "csv" else ((), ()))


def test_an_edit_costs_a_few_tiles_and_every_output_says_which(cli, layout):
    save_result(layout, "old.json")
    rows = edited(layout.pattern.rows, (2, 2))
    Path("p.txt").write_text("\n".join(map("".join, rows)))
    run = cli("solve", "p.txt", "--stock", "old.json", *FLAGS, "-o", "new.json")
    result = verify("new.json").result
    kept, new = result.stock.kept, result.stock.new
    assert 0 < new < layout.tile_count / 2
    assert run.out.startswith(f"keep {kept}, buy {new}: not proven the fewest\n  new tiles    n0")
    assert json.loads(Path("new.json").read_text())["stock"] == {"kept": kept, "new": new}
    for axis, (now, old) in enumerate(
        zip(*(design_of(r, "").seed for r in (result, layout)), strict=True)
    ):
        assert result.stock.seed_changes[axis] == tuple(1 + np.flatnonzero(np.array(now) != old))
    cli("export", "new.json", "--format", "order", "-o", "o.xlsx")
    notes = [row[-1] for row in openpyxl.load_workbook("o.xlsx")["tiles"].values]
    assert notes == ["note", *["in stock"] * kept, *["new"] * new]
    cli("draw", "new.json", "-o", "page.html")
    assert f"keep {kept}, buy {new}" in Path("page.html").read_text("utf-8")
    assert cli("solve", "p.txt", "--stock", "old.json", "-o", "old.json").status == 2


def test_a_tile_in_the_way_is_left_out_and_a_new_colour_proves_one_new_tile(cli):
    Path("s.csv").write_text(
        "tile,colour,n,e,s,w\nA,a,p,y,p,x\nB,b,p,z,p,y\nC,c,p,w,p,z\nD,d,p,v,p,w"
    )
    Path("p.txt").write_text("abXd\nabXd\n")
    lines = cli("solve", "p.txt", "--stock", "s.csv", "--uniform-seed", *FLAGS).out.splitlines()
    assert lines[0] == "keep 3, buy 1: the fewest possible"
    assert any(line.startswith("  leave out    C (must not be in the tube") for line in lines)


@pytest.mark.parametrize(
    "asked",
    [{"dont_care": "1"}, {"uniform_seed": True}, {"seed_period": (2, 3)}, {"rotate": 90}],
    ids=str,
)
def test_other_questions_on_several_workers(tmp_path, asked):
    stock = solve("random:5,colours=3", **SHORT)
    result = solve("random:6,colours=3", stock=stock, **asked, max_merges=100_000, workers=3)
    save_result(result, tmp_path / "r.json")
    assert verify(tmp_path / "r.json").result == result
    old, new = (by_name(design_of(each, "")).items() for each in (stock, result))
    assert (result.stock.kept, result.stock.new) == (len(new & old), len(new - old))
    assert result.question == solve("random:6,colours=3", **asked, max_merges=0).question


def test_a_program_is_extended_for_one_more_example():
    first, more = ["s011", "s101", ".110"], ["t22", "s10", ".11"]
    stock = solve(examples=[first], drawn_seed=True, **SHORT)
    result = solve(examples=[first, more], drawn_seed=True, stock=stock, **SHORT)
    assert result.stock.kept >= 2
    assert result.stock.new >= result.stock.least_new == 1


def test_a_big_pattern_with_one_wrong_cell(tmp_path):
    (stock := tmp_path / "s.csv").write_text(XOR)
    result = solve(edited(generate("sierpinski:100").rows, (30, 60)), stock=stock, **SHORT)
    assert (result.stock.kept, result.stock.new <= 9) == (4, True)


def test_what_a_stock_cannot_do(tmp_path):
    (stock := tmp_path / "s.csv").write_text(XOR)
    with pytest.raises(InputError, match=r"no tile .* pattern \('x', 'y'\); it has '0', '1'"):
        solve(["xy"], stock=stock)
    for options in ({"periodic": True}, {"method": "bnb"}, {"trace": True}):
        with pytest.raises(InputError, match="stock"):
            solve(["01"], stock=stock, **options)


def test_a_signal_keeps_the_best_so_far(layout):
    def interrupt(state):
        if state.task:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted) as caught:
        solve(naive.noise(4, 4, 0), stock=solve("sierpinski:4"), progress=interrupt, time_limit=600)
    assert caught.value.result.stock.new > 0


def test_threads_lose_no_better_set():
    random, problem = np.random.default_rng(0), Problem(np.zeros((6, 6), np.int32))
    sets = [tiles_of(problem, random.integers(n, size=(6, 6))) for n in range(400, 2, -1)]
    shared = NewTiles(Job.of(problem), Shelf(sets[0][1], [[], []], []), Parameters())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(lambda each: shared.offer(*each).new, sets[1:]))
    finally:
        sys.setswitchinterval(interval)
    assert shared._best.new == min(found)


def test_fit_keeps_unused_tiles_in_the_tube(cli):
    Path("d.csv").write_text(XOR + "e,2,t,u,p,u\n")
    assert "unused       e:" in cli("fit", "d.csv", "sierpinski:8", "-o", "r.json").out
    result = load_result("r.json")
    assert (result.tile_count, [tile.colour for tile in result.unused_tiles]) == (4, ["2"])
    assert reliability(result) < reliability(solve("sierpinski:8"))
    for kind, name in EXPORTS.items():
        export(result, name, kind)
        assert by_name(read_design(name)) == by_name(read_design("d.csv"))
    assert [*csv.DictReader(Path("t.csv").read_text().splitlines())][-1]["note"] == "unused"
    assert [*openpyxl.load_workbook("o.xlsx")["tiles"].values][-1][-1] == "unused"
    assert all("unused" in Path(EXPORTS[kind]).read_text() for kind in ("rgrow", "xgrow", "tas"))


def test_a_turned_design_is_named_in_the_first_line_or_refused_as_written(cli):
    export(solve("counter:4x16"), "d.csv", "csv")
    table = Path("d.csv").read_text()
    Path("d.csv").write_text(table.replace("east,south,west", "west,south,east"))
    cli("generate", "counter:4x16", "-o", "p.txt")
    assert "; the design was " in cli("fit", "d.csv", "p.txt").out.splitlines()[0]
    run = cli("fit", "d.csv", "p.txt", "--as-written")
    assert (run.status, "does not fit the pattern: as written it fails at" in run.err) == (2, True)


def test_fit_takes_the_misfits_that_solve_takes(tmp_path):
    (design := tmp_path / "d.csv").write_text(XOR)
    rows = edited(generate("sierpinski:24").rows, (3, 20), (10, 12), (17, 5))
    with pytest.warns(InputWarning, match="except on 3 cells"):
        result = fit(design, rows)
    assert result.origin.misfits == solve(rows, warm_start=design, **SHORT).origin.misfits
    tiles = by_name(design_of(result, ""))
    assert by_name(read_design(design)).items() <= tiles.items()
    assert all(name.startswith("n") for name in tiles.keys() - {*"abcd"})


def test_a_stored_result_without_names_gets_true_ones(tmp_path):
    stored = Path(__file__).parent.parent / "stored" / "result-1-names.json"
    result = load_result(shutil.copy(stored, tmp_path))
    for number, sources in enumerate(result.origin.sources):
        assert len(sources) == 1 or Names(result).tile_note(number).startswith("new, in place of")


@pytest.fixture(scope="module")
def change(layout):
    """An edited layout, and what is bought for it."""
    rows = edited(layout.pattern.rows, (2, 2), (7, 9))
    return rows, solve(rows, stock=layout, **SHORT)


@pytest.mark.parametrize(("colour", "count"), [("blue", 600), ("0", 3000)])
def test_a_big_stock_is_searched_by_choosing_among_its_tiles(
    layout, change, tmp_path, colour, count
):
    export(layout, path := tmp_path / "s.csv", "csv")
    heading, *own = path.read_text().splitlines()
    others = [f"X{n},{colour},A{n},B{n},C{n},D{n}" for n in range(count)]
    path.write_text("\n".join([heading, *others[:500], *own, *others[500:]]))
    result = solve(change[0], stock=path, **SHORT | {"max_merges": 3_000_000})
    assert result.stock.new <= change[1].stock.new + 1 < result.tile_count / 2


def test_a_stock_goes_with_a_checkpoint_and_with_its_own_result(layout, change, tmp_path):
    (rows, bought), path = change, tmp_path / "saved.json"
    assert solve(rows, stock=layout, checkpoint=path, **SHORT).stock == bought.stock
    assert solve(rows, stock=layout, checkpoint=path, max_merges=0).stock.new == bought.stock.new
    assert solve(rows, stock=layout, warm_start=bought, max_merges=0).stock.new == bought.stock.new
    saved = path.read_bytes()
    for other, cause in ((None, "with --stock"), (bought, "another stock")):
        with pytest.raises(InputError, match=cause):
            solve(rows, stock=other, checkpoint=path)
    assert path.read_bytes() == saved


def test_a_stock_finds_its_rotation_and_knows_what_is_enough(cli, layout):
    save_result(layout, "old.json")
    Path("p.txt").write_text("\n".join(map("".join, np.rot90(layout.pattern.rows))))
    run = cli("solve", "p.txt", "--stock", "old.json", "--rotate", "best", "--enough", 1, "-v")
    assert run.out.startswith(f"keep {layout.tile_count}, buy 0")
    assert "1 new tile: yes" in run.out
    assert "270 degrees won" in run.err
    assert "a set with 0 new tiles" in run.err


@pytest.mark.parametrize("is_cut_off", [False, True])
def test_results_of_a_stock_are_weighed_by_their_new_tiles(layout, change, tmp_path, is_cut_off):
    rows, good = change
    poor = solve(rows, stock=layout, max_merges=0, time_limit=0)
    poor = replace(poor, lower_bound=good.lower_bound + 1)
    assert poor.stock.new > good.stock.new
    for name, older, newer in (("a", good, poor), ("b", poor, good)):
        (folder := tmp_path / name).mkdir()
        save_result(older, folder / "r.json")
        OutputFile(folder / "r.json").save(newer, print, is_cut_off)
        assert min(load_result(each).stock.new for each in folder.iterdir()) == good.stock.new
    assert [*(tmp_path / "b").iterdir()] == [tmp_path / "b" / "r.json"]


@pytest.mark.parametrize("command", ["solve", "tradeoff"])
def test_a_run_that_is_killed_has_saved_its_best(cli, layout, change, monkeypatch, command):
    def kill(state):
        if any(Path().rglob("kept*/tiles*")) or Path("kept").is_file():
            raise SystemExit
        return ""

    save_result(layout, "old.json")
    Path("p.txt").write_text("\n".join(map("".join, change[0])))
    monkeypatch.setattr(racing, "_KEEPING_PAUSE", 0)
    monkeypatch.setattr("pats_exact.cli.display.progress_line", kill)
    stock = ["--stock", "old.json"] if command == "solve" else []
    with pytest.raises(SystemExit):
        cli(command, "p.txt", *stock, "--time-limit", "inf", "-o", "kept")
    saved = Path("kept") if command == "solve" else min(Path("kept").iterdir())
    assert verify(saved, "p.txt").result.tile_count


def test_grow_has_the_unused_tiles_and_an_orders_seed(tmp_path):
    (design := tmp_path / "d.csv").write_text(XOR)
    result = fit(design, ["00"], as_written=True)
    assert grow(result, south="pq", west="s").rows == grow(design, south="pq", west="s").rows
    whole = solve("sierpinski:8")
    export(whole, order := tmp_path / "o.xlsx", "order")
    assert grow(order).pattern == whole.pattern
