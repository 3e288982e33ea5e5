"""Warm starts from a designer's tile set."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest

import naive
from pats_encodings.laying import lay
from pats_exact import (
    InputError,
    InputWarning,
    certify,
    export,
    generate,
    load_result,
    save_result,
    solve,
    verify,
)
from pats_exact.compiling.frames import FOUND
from pats_exact.model.design import ORIENTATIONS
from pats_exact.model.tiles import TileTable
from pats_exact.readers.designs.reading import read_design
from pats_exact.search.designs.backtracking import Backtracking

XOR = [(s ^ w, s ^ w, s, w) for s in (0, 1) for w in (0, 1)]
PADDED = [  # each tile twice, for even and odd columns
    (f"v{n}{p}", f"h{e}{1 - p}", f"v{s}{p}", f"h{w}{p}") for n, e, s, w in XOR for p in (0, 1)
]


def table(tiles):
    rows = (f"my{n},{','.join(map(str, tile))}\n" for n, tile in enumerate(tiles))
    return "tile,north,east,south,west\n" + "".join(rows)


def started(pattern, design, merges=0, **options):
    """What the design alone gives: `greedy` does no better, and proves nothing."""
    options = {"method": "greedy", "max_merges": merges, "workers": 1, **options}
    return solve(pattern, warm_start=design, **options)


@pytest.fixture(scope="module", params=["random:9x7,colours=3", "awkward"])
def result(request):
    labels = ["=1+1", "a b", "}%", '"&\n', "0", "█"]
    pattern = [labels, labels[::-1], labels] if request.param == "awkward" else request.param
    return solve(pattern, max_merges=20_000, workers=1)


@pytest.mark.parametrize(
    ("name", "kind", "style"),
    [
        ("t.json", "rgrow", "ready-made"),
        ("t.yaml", "rgrow", "self-assembling"),
        ("t.tiles", "xgrow", None),
        ("t.tds", "tas", None),
        ("t.csv", "csv", "self-assembling"),
    ],
)
def test_every_export_is_a_design(result, tmp_path, name, kind, style):
    export(result, tmp_path / name, kind, seed_style=style)
    again = started(result.pattern, tmp_path / name)
    assert again.tile_count <= result.tile_count == again.origin.tiles


@pytest.mark.parametrize("orientation", ORIENTATIONS[2::2], ids=lambda each: each.words)
def test_a_design_without_colours_fits_from_any_corner(tmp_path, orientation):
    result = solve("planted:14,seed=2", max_merges=10**6, workers=1)
    glues = result.system.glues[:, np.argsort(orientation.sides)]
    (tmp_path / "d.csv").write_text(table(glues))
    again = started(result.pattern, tmp_path / "d.csv")
    assert again.origin.orientation == orientation.words
    assert again.tile_count <= result.tile_count


def test_a_padded_design_shrinks_and_the_designer_is_told_how(cli):
    Path("d.csv").write_text(table(PADDED))
    flags = "--method", "greedy", "--max-merges", 10**4, "-o", "r.json"
    run = cli("solve", "sierpinski:24", "--warm-start", "d.csv", *flags)
    result = load_result("r.json")
    assert (result.tile_count, result.stats.tiles_from) == (4, "merging the design's tiles")
    assert sorted(names[0] for names in result.origin.sources) == ["my0", "my2", "my4", "my6"]
    assert "in place of my2, my3" in run.out
    assert f"using {sum(map(len, result.origin.sources))} of its 8 tiles" in run.err


def test_a_small_piece_starts_a_big_pattern(tmp_path):
    piece = solve("pascal:20,modulus=3")
    save_result(piece, tmp_path / "r.json")
    for design in (tmp_path / "r.json", piece, piece.system):
        big = started("pascal:200,modulus=3", design)
        assert (big.tile_count, big.lower_bound) == (9, 3)


def test_a_design_with_many_glues(tmp_path):
    result = solve("random:30,colours=40", method="beam", max_merges=30_000, workers=1)
    assert max(result.glue_counts) > 64
    assert started(result.pattern, result.system).tile_count <= result.tile_count


def test_certify_keeps_what_became_of_the_design(tmp_path):
    (tmp_path / "d.csv").write_text(table(PADDED))
    certify("sierpinski:16", tmp_path / "proof", proof="tree", warm_start=tmp_path / "d.csv")
    assert verify(tmp_path / "proof").result.origin.tiles == 8


@pytest.mark.parametrize("cell", [(10, 9), (23, 23), (20, 1)])
def test_a_wrong_cell_gets_a_tile_of_its_own(tmp_path, cell):
    (tmp_path / "d.csv").write_text(table(XOR))
    grid = np.array(generate("sierpinski:24").rows, int)[::-1]
    grid[cell[::-1]] ^= 1
    with pytest.warns(InputWarning, match="except on 1 cell"):
        result = started(grid[::-1], tmp_path / "d.csv")
    assert result.origin.misfits == (cell,)
    assert result.tile_count <= 13


def test_a_design_that_does_not_fit_gets_one_line_with_the_place(cli):
    Path("d.csv").write_text(table(XOR))
    run = cli("solve", "random:10", "--warm-start", "d.csv")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert "does not fit" in run.err
    assert "x=" in run.err


def test_a_fit_that_runs_out_of_time_starts_cold(tmp_path):
    (tmp_path / "d.csv").write_text(table(PADDED))
    with pytest.warns(InputWarning, match="starting cold"):
        result = solve("sierpinski:24", warm_start=tmp_path / "d.csv", time_limit=0)
    assert result.origin is None


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("d.csv", "\ufeffMy tiles\r\nName;N;E;S;W\r\na;1;2;1;x\r\n\r\nTotal;;;;\r\n"),
        ("d.md", "| tile | west | south | east | north |\n|--|--|--|--|--|\n| a | x | 1 | 2 | 1 |"),
        ("d.tiles", "% a remark\nnum tile types=1\ntile edges={\n{1 2 1 x}[0.5](red) <a>\n}\n"),
        ("d.yaml", "tiles:\n- name: a\n  edges: ['1', '2', 1, x]\n"),
        ("d.json", json.dumps({"tiles": [{"name": "a", "edges": ["1", "2", 1, "x"]}]})),
        ("d.tds", "TILENAME a\nNORTHLABEL 1\nEASTLABEL 2\nSOUTHLABEL 1\nWESTLABEL x\nCREATE\n"),
    ],
)
def test_designs_as_people_write_them(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    (tile,) = read_design(tmp_path / name).tiles
    assert (tile.name, tile.glues) == ("a", ("1", "2", "1", "x"))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("d.txt", "0110\n1001\n", "no design"),
        ("d.csv", "", "no design"),
        ("d.csv", "north,east,south,west\n", "no tiles"),
        ("d.csv", "north,east,south,west\n1,2,3\n", "line 2 has 3 cells"),
        ("d.tiles", "tile edges={{1 1 1 1}{2 2 2 2}}\ndoubletile=1,2\n", "double tiles"),
        ("d.tiles", "tile edges={{1 1 1 1}}\ng(1,2)=1\n", "unequal glues"),
        ("d.tiles", "num tile types=2\ntile edges={{1 1 1 1}}", "announces 2"),
        ("d.tiles", "tile edges={\n{1 1 1 1}\n{1 1 1}}", "line 3"),
        ("d.yaml", "tiles:\n- edges: [a, b, c, d, e, f]\n", "double tiles"),
        ("d.yaml", "tiles: [", "not valid YAML"),
        ("d.json", '{"tiles": [', "not valid JSON"),
        ("d.tds", "TILENAME a\nNORTHLABEL 1\n", "CREATE"),
    ],
)
def test_what_cannot_be_honoured_is_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        solve("sierpinski:8", warm_start=tmp_path / name)


def cells_laid(grid, tiles):
    """How far a laying gets on a 2x3 grid, in the order of growing corners, by brute force."""
    order, best = [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (1, 2)], 0
    for choice in itertools.product(range(len(tiles)), repeat=6):
        placed, claims = dict(zip(order, tiles[list(choice)].tolist(), strict=True)), {}
        for count, ((y, x), (own, *glues)) in enumerate(placed.items()):
            mine = choice[count], grid[y, x]
            if not (
                own in (-1, grid[y, x])
                and claims.setdefault((*glues[2:],), mine) == mine
                and (not y or placed[y - 1, x][1] == glues[2])
                and (not x or placed[y, x - 1][2] == glues[3])
            ):
                break
            best = max(best, count + 1)
    return order[best][::-1] if best < 6 else None


@pytest.mark.parametrize("seed", range(30))
def test_backtracking_and_cadical_fail_where_brute_force_does(seed):
    luck, grid = np.random.default_rng(seed), naive.noise(3, 2, seed)
    tiles = np.column_stack([luck.choice([-1, -1, -1, 0, 1], 4), luck.integers(2, size=(4, 4))])
    search = Backtracking(grid, TileTable(tiles[:, 0], tiles[:, 1:]))
    failure = None if search.run()[0] == FOUND else search.failure
    assert failure == cells_laid(grid, tiles) == next(lay(grid.tolist(), [tiles.tolist()], 0))[3]
