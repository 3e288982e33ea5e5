"""Drawings, and exports in a real simulator."""

import csv
import itertools
import json
import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from openpyxl import load_workbook
from PIL import Image
from ruamel.yaml import YAML

from pats_exact import InputError, Pattern, Result, Tile, TileSystem, draw, export, fit, solve
from pats_exact.cli.report import report
from pats_exact.model.question import Question
from pats_exact.model.simulator import check
from pats_exact.readers.designs.reading import read_design
from pats_exact.writers import order
from pats_exact.writers.appearance import Appearance
from pats_exact.writers.palette import palette

AWKWARD = ["<script>", "=1+1", "a b", "}%", '"&\n\x00', "0", "█"]


@pytest.fixture(scope="module")
def awkward():
    return solve([AWKWARD, AWKWARD[::-1]])


@pytest.fixture(scope="module", params=["random:7x3,colours=3", "random:4x31,colours=4", "awkward"])
def result(request, awkward):
    if request.param == "awkward":
        return awkward
    return solve(request.param, max_merges=20_000, workers=1)


@pytest.mark.parametrize(
    ("name", "kind", "style"),
    [
        *itertools.product(["t.json", "t.yaml"], ["rgrow"], ["ready-made", "self-assembling"]),
        ("t.tiles", "xgrow", None),
    ],
)
def test_rgrow_grows_exactly_the_pattern(result, tmp_path, name, kind, style):
    rgrow = pytest.importorskip("rgrow")
    export(result, tmp_path / name, kind, seed_style=style)
    system, state = rgrow.rgrow.TileSet.from_file(str(tmp_path / name)).create_system_and_state()
    assert type(system).__name__ == "ATAM"
    system.evolve(state, for_events=10_000)
    canvas = state.canvas_copy().astype(int)
    canvas = canvas[canvas.any(axis=1)][:, canvas.any(axis=0)]
    assert canvas.shape == (result.pattern.height + 1, result.pattern.width + 1)
    assert canvas.all()
    assert (
        np.array(result.system.colours, object)[canvas[:-1, 1:] - 1].tolist() == result.pattern.rows
    )


@pytest.mark.parametrize(("style", "placed"), [("ready-made", 10), ("self-assembling", 1)])
def test_tas_files(awkward, tmp_path, style, placed):
    tds, tdp = export(awkward, tmp_path / "set.tds", "tas", seed_style=style)
    blocks = tds.read_text().split("CREATE")[:-1]
    tiles = [dict(line.split(" ") for line in block.strip().split("\n")) for block in blocks]
    named = {tile["TILENAME"]: tile for tile in tiles}
    assert len(named) == awkward.tile_count + 7 + 2 + 1
    assert [unquote(tile["LABEL"]) for tile in tiles[:-10]] == list(awkward.system.colours)

    first, temperature, *seed = tdp.read_text().splitlines()
    assert (first, temperature, len(seed)) == ("set.tds", "Temperature=2", placed)
    grid = {(int(x), int(y)): named[name] for name, x, y in map(str.split, seed)}
    for y, x in itertools.product(range(3), range(8)):
        near = [(grid.get((x, y - 1)), "NORTH", "SOUTH"), (grid.get((x - 1, y)), "EAST", "WEST")]
        for tile in tiles:
            bonds = [
                tile[b + "BIND"] for o, a, b in near if o and o[a + "LABEL"] == tile[b + "LABEL"]
            ]
            if sum(map(int, bonds)) >= 2:
                assert grid.setdefault((x, y), tile) is tile
    assert [
        [unquote(grid[x, y]["LABEL"]) for x in range(1, 8)] for y in (2, 1)
    ] == awkward.pattern.rows


def test_labels_stay_text_in_exports(awkward, tmp_path):
    (table,) = export(awkward, tmp_path / "t.csv", "csv")
    with open(table, newline="", encoding="utf-8-sig") as file:
        cells = {row["colour"] for row in csv.DictReader(file)}
    written = {json.dumps(label) if "\0" in label else label for label in AWKWARD}
    assert cells == written - {"=1+1"} | {"'=1+1"}

    tiles = YAML(typ="safe").load(export(awkward, tmp_path / "t.yaml", "rgrow")[0])["tiles"]
    assert {tile["name"].partition(" ")[2] for tile in tiles} == {*written, ""}

    lines = export(awkward, tmp_path / "t.tiles", "xgrow")[0].read_text().splitlines()
    assert {unquote(line.split()[-1]) for line in lines if "% t" in line} == set(AWKWARD)


def test_xgrow_cannot_take_a_ready_made_seed(awkward, tmp_path):
    with pytest.raises(InputError, match="self-assembling"):
        export(awkward, tmp_path / "t.tiles", "xgrow", seed_style="ready-made")


def test_labels_stay_text_in_drawings(awkward, tmp_path):
    draw(awkward, tmp_path / "t.svg")
    root = ElementTree.parse(tmp_path / "t.svg").getroot()
    assert {node.tag.split("}")[1] for node in root} == {"rect", "text"}
    assert {node.text for node in root} >= {*AWKWARD[:4], '"&\\n\\x00', "█"}
    assert awkward._repr_svg_() == (tmp_path / "t.svg").read_text()


def test_a_drawing_shows_the_assembly_north_up_in_its_own_colours(tmp_path):
    result = solve([["red", "red"], ["red", "#0000ff"]])
    draw(result, tmp_path / "t.png")
    pixels = np.asarray(Image.open(tmp_path / "t.png"))
    red, blue = (np.argwhere((pixels == c).all(axis=2)) for c in ((255, 0, 0), (0, 0, 255)))
    corner = red[0]  # of the assembly
    nearest = min(blue[::20], key=lambda place: np.abs(place - corner).sum())
    assert (nearest > corner).all()

    south_row = check(result.question, result.system)[0].tolist()
    assert texts_of(result._repr_svg_())[2:4] == [f"t{number}" for number in south_row]


def texts_of(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall("{*}text")]


def test_a_figure_has_the_colours_and_panels_that_are_asked_for(cli):
    cli("solve", "sierpinski:8", "--rotate", 90, "-o", "r.json")

    def drawn(*flags):
        assert cli("draw", "r.json", "-o", "r.svg", *flags).status == 0
        return Path("r.svg").read_text("utf-8")

    assert "90 degrees" in " ".join(texts_of(drawn()))
    assert "#008080" in drawn("--palette", "1=teal", "0=#fff")
    assert len(texts_of(drawn("--panels", "assembly", "--no-numbers"))) <= 3
    assert drawn("--edges").count("<rect") > drawn().count("<rect")
    named = texts_of(drawn("--panels", "key", "--key", "1=gold", "--no-title", "--edges"))
    assert named[:3] == ["gold", "0", "seed"] and len(named) == 7
    assert {"v0", "v1"} <= {*re.findall(r"v\d", " ".join(named))}
    for flags in (
        ["--key", "7=x"],
        ["--palette", "7=red"],
        ["--palette", "1=bright"],
        ["--panels", "seed"],
    ):
        run = cli("draw", "r.json", "-o", "r.svg", *flags)
        assert (run.status, run.err.count("\n")) == (2, 1)


@pytest.mark.parametrize("spec", ["random:300x5", "random:3x400", "random:40", "sierpinski:200"])
def test_any_shape_makes_a_figure_that_suits_a_page(tmp_path, spec):
    draw(solve(spec, method="beam", max_merges=200_000, workers=1), tmp_path / "t.svg")
    root = ElementTree.parse(tmp_path / "t.svg").getroot()
    width, height = float(root.get("width")), float(root.get("height"))
    assert 0.45 < width / height < 2.2
    for box in root.findall("{*}rect")[1:]:
        assert 0 <= float(box.get("x")) <= width - float(box.get("width"))
        assert 0 <= float(box.get("y")) <= height - float(box.get("height"))


def test_the_commonest_colour_is_the_quietest():
    colours = Appearance(solve(["abbb", "bbcb"])).colours
    assert max(colours, key=lambda label: sum(colours[label])) == "b"


def test_an_order_lists_tiles_glues_and_seed_as_text(awkward, tmp_path):
    book = load_workbook(export(awkward, tmp_path / "order.xlsx", "order")[0])
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {
        "s",
        "n",
        "inlineStr",
    }
    tiles, glues, seed = (
        [dict(zip(next(sheet.values), row, strict=True)) for row in list(sheet.values)[1:]]
        for sheet in (book["tiles"], book["glues"], book["seed"])
    )
    assert {tile["colour"] for tile in tiles} >= {"=1+1", "<script>", "0"}
    assert [tile["cells"] for tile in tiles] == list(awkward.tile_uses)
    assert len(seed) == 7 + 2
    bound = {tile[side] for tile in tiles for side in ("south", "west")}
    assert {glue["glue"] for glue in glues if glue["status"] == "binds"} == bound


def test_a_glue_that_binds_nothing_is_inert_in_the_report():
    system = TileSystem([Tile("a", 1, 0, 0, 0)], [0], [0])
    assert "inert glues  v1:" in "".join(report(Result(Question.of(Pattern(["a"])), system, 1)))


def test_no_two_labels_share_a_colour():
    colours = palette(["white", "transparent", "#fff", "black", *map(str, range(30))])
    assert colours["white"] == (255, 255, 255)
    assert len(set(colours.values())) == 34


def test_xgrow_gets_short_lines_and_stops_when_full(tmp_path):
    (path,) = export(solve([["█" * 300, "b"]]), tmp_path / "t.tiles", "xgrow")
    lines = path.read_text().splitlines()
    assert max(map(len, lines)) < 256
    assert {"fsmax=6", "block=16"} <= set(lines)


@pytest.mark.parametrize("offset", [10**6, 2**62])
def test_big_glue_numbers_cost_nothing(tmp_path, offset):
    small = solve("random:4x4")
    tiles = [t._replace(north=t.north + offset, south=t.south + offset) for t in small.tiles]
    south = [glue + offset for glue in small.system.seed_south]
    big = Result(small.question, TileSystem(tiles, south, small.system.seed_west), 2)
    for name in ("a.html", "a.svg"):
        draw(big, tmp_path / name, edges=True)
        assert f"v{offset}" in (tmp_path / name).read_text()
    for kind in ("rgrow", "xgrow", "tas", "csv", "order"):
        export(big, tmp_path / f"{kind}.xlsx", kind)
    assert max(file.stat().st_size for file in tmp_path.iterdir()) < 10**5
    assert f"v{offset}" in "".join(report(big))


@pytest.mark.parametrize("glue", ["1e1", "0o7", "+1e3", ".5e1", "1E5", "null", "~", "true", "0x1f"])
def test_rgrow_reads_a_glue_as_text_whatever_it_looks_like(tmp_path, glue):
    rgrow = pytest.importorskip("rgrow.rgrow")
    table = "tile,north,east,south,west\np,a,G,a,G\nq,b,d,a,d\nr,b,d,b,G\ns,a,G,b,d\n"
    (tmp_path / "d.csv").write_text(table.replace("G", glue))
    export(fit(tmp_path / "d.csv", "sierpinski:8", notify=print), tmp_path / "d.yaml", "rgrow")
    system, state = rgrow.TileSet.from_file(str(tmp_path / "d.yaml")).create_system_and_state()
    system.evolve(state, for_events=1000)
    assert state.n_tiles == 9 * 9


def test_an_order_keeps_labels_that_look_like_its_own_markup(tmp_path):
    labels = ["<r><t>a</t></r>", "<r>&</r>", "_x0041_", "=A1", "http://a.invalid"]
    export(solve([labels], notify=list), tmp_path / "o.xlsx", "order")
    assert {tile.labels[0] for tile in read_design(tmp_path / "o.xlsx").tiles} == set(labels)


def test_no_thin_line_of_a_figure_is_snapped_to_pixels():
    root = ElementTree.fromstring(solve("sierpinski:12")._repr_svg_())
    crisp = [each for each in root.iter() if each.get("shape-rendering") == "crispEdges"]
    assert crisp and all(min(float(e.get("width")), float(e.get("height"))) > 5 for e in crisp)


def test_a_pdf_has_its_labels_as_text_in_an_embedded_font(tmp_path):
    draw(solve([["#", "a_b"], ["(\\", "\U0010fff0"]]), tmp_path / "t.pdf")
    (page,) = pypdf.PdfReader(tmp_path / "t.pdf").pages
    assert all(label in page.extract_text() for label in ("#", "a_b", "(\\", "4 tile types"))
    assert all(
        "/FontFile2" in f["/FontDescriptor"]
        for f in map(pypdf.generic.IndirectObject.get_object, page["/Resources"]["/Font"].values())
    )


def test_an_order_says_when_a_list_or_a_label_is_too_long_for_a_cell(tmp_path, monkeypatch):
    monkeypatch.setattr(order, "_MOST_CHARACTERS", 70)
    export(solve([[*map(str, range(30)), "x" * 90]]), tmp_path / "t.xlsx", "order")
    book = load_workbook(tmp_path / "t.xlsx")
    assert any(row[1].startswith("(cut short) xxx") for row in book["tiles"].values)
    assert any("tiles, too many" in str(cell) for row in book["glues"].values for cell in row)


def test_a_pattern_beyond_xgrows_field_is_refused(tmp_path):
    export(solve(["0" * 4091]), tmp_path / "t.tiles", "xgrow")
    with pytest.raises(InputError, match="at most 4,091"):
        export(solve(["0" * 4092]), tmp_path / "t.tiles", "xgrow")
    assert "size=4096" in (tmp_path / "t.tiles").read_text()


@pytest.mark.parametrize("label", ["01", "1.0", "1e5", "3-4", "MAR1", "true", "7", "-2.5", "e5"])
def test_a_label_that_a_spreadsheet_would_change_gets_a_remark(tmp_path, label):
    remarks = []
    export(solve([[label, "x"]]), tmp_path / "t.csv", "csv", notify=remarks.append)
    assert any(label in each and "order" in each for each in remarks) == (
        label not in ("7", "-2.5", "e5")
    )


def test_a_lone_surrogate_in_a_name_breaks_no_command(cli):
    tiles = [
        {"name": f"\ud800{n}", "edges": ["\udfff", f"h{n}", "\udfff", f"h{1 - n}"]} for n in (0, 1)
    ]
    Path("d.json").write_text(json.dumps({"tiles": tiles}))
    Path("p.txt").write_text("0101\n")
    assert cli("fit", "d.json", "p.txt", "-o", "r.json").status == 0
    files = {"rgrow": "yaml", "xgrow": "tiles", "tas": "tds", "csv": "csv", "order": "xlsx"}
    for arguments in [
        *(["export", "--format", kind, "-o", f"t.{suffix}"] for kind, suffix in files.items()),
        *(["draw", "-o", f"t.{suffix}"] for suffix in ("svg", "png", "pdf", "html")),
        ["solve", "--stock", "r.json", "-v"],
        ["certify", "-o", "proof", "--proof", "tree"],
        ["tradeoff", "--runs", 2, "--max-merges", 100],
        ["enumerate"],
        ["grow"],
        ["verify"],
    ]:
        assert cli(arguments[0], "r.json", *arguments[1:]).status == 0, arguments
    assert YAML(typ="safe").load(Path("t.yaml").read_text())["bonds"][0]["name"].isprintable()
