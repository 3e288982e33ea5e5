"""Which glues are the same in each format, what a misfit is put down to, and `fit`."""

import json
import random
from pathlib import Path

import pytest

from pats_exact import InputError, export, fit, load_result, solve, verify
from pats_exact.readers.designs.reading import read_design

XOR = [(s ^ w, s ^ w, s, w) for s in (0, 1) for w in (0, 1)]
TRIANGLE = "sierpinski:8"


def xor(out=("a", "b"), into=None):
    """Sierpinski's four tiles, with these two names for the outputs and for the inputs."""
    return [[out[n], out[e], (into or out)[s], (into or out)[w]] for n, e, s, w in XOR]


def table(tiles, heading="north,east,south,west"):
    return "\n".join([heading, *(",".join(tile) for tile in tiles), ""])


def xgrow(tiles, more=""):
    return "tile edges={\n" + "".join(f"{{{' '.join(tile)}}}\n" for tile in tiles) + "}\n" + more


def rgrow(tiles, **more):
    return json.dumps({"tiles": [{"edges": tile} for tile in tiles], **more})


def tas(tiles):
    sides = "NORTH", "EAST", "SOUTH", "WEST"
    return "".join(
        f"TILENAME t{n}\n"
        + "".join(
            f"{side}LABEL {g[0]}\n{side}BIND {g[1]}\n" for side, g in zip(sides, tile, strict=True)
        )
        + "CREATE\n"
        for n, tile in enumerate(tiles)
    )


@pytest.fixture
def fitted(tmp_path):
    def fitted(name, text):
        (tmp_path / name).write_text(text)
        remarks = []
        return fit(tmp_path / name, TRIANGLE, notify=remarks.append).tile_count, " ".join(remarks)

    return fitted


NUMBERED = [{"name": str(n), "edges": tile} for n, tile in enumerate(xor())]
BESIDE_A_DOUBLE = json.dumps({"tiles": [{"edges": [*"pqpqpq"]}, *NUMBERED]})
MERGED = "base: &base {edges: [a, a, a, a]}\ntiles:\n- <<: *base\n  shape: null\n" + "".join(
    f"- {{<<: *base, edges: {tile}}}\n" for tile in xor()[1:]
)


@pytest.mark.parametrize(
    ("name", "text", "remark"),
    [
        ("d.tds", tas(xor(("g1", "g2"))), ""),
        ("d.tiles", xgrow(xor(("01", "2"), ("1", "02"))), ""),
        ("d.tiles", xgrow(xor(("null", "1"), ("0", "1"))), "binds nothing"),
        ("d.tiles", xgrow([*xor("12"), "7789", "8977"], "doubletile=5,6\ng(1,2)=0\n"), ""),
        ("d.csv", table(xor(("1.0", "2.0"), "12")), ""),
        ("d.csv", table(xor(), "North glue,East glue,South glue,West glue"), ""),
        (
            "d.csv",
            table([["t", *tile] for tile in xor("12")] + [["Total", *"6666"]], "tile,n,e,s,w"),
            "of its 4 tiles",
        ),
        ("d.csv", "\n" * 200_000 + table(xor()), ""),
        ("d.csv", table(xor("ab", ("a*", "b*"))), "complement"),
        ("d.csv", table(xor(("a", "a'"))), "a'"),
        ("d.json", rgrow(xor((1, 2), "ab"), bonds=[{"name": "a"}, {"name": "b"}]), ""),
        ("d.json", rgrow(xor("ab", "cd"), glues=[["a", "c", 1], ["b", "d", 1]]), "complement"),
        ("d.json", rgrow(xor(), glues=None, doubletiles=None), ""),
        ("d.yaml", MERGED, ""),
        ("d.json", rgrow(xor((9, "9"))), ""),
        ("d.json", rgrow(xor("ab", (1, 2))), ""),
        ("d.json", BESIDE_A_DOUBLE, ""),
        (
            "d.tds",
            tas(xor(("g1", "h1"))).replace("NORTHBIND 1\n", "").replace("SOUTHBIND 1\n", ""),
            "binds nothing",
        ),
    ],
    ids=range(18),
)
def test_the_reading_that_fits_is_taken(fitted, name, text, remark):
    tiles, remarks = fitted(name, text)
    assert (tiles, remark in remarks) == (4, True)


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("d.json", rgrow(xor(), options={"hdoubletiles": [[1, 2]]}), "double tiles"),
        ("d.json", rgrow(xor(), vdoubletiles=[[1, 2]]), "double tiles"),
        ("d.csv", table([[f"t{n}", *"aaaa"] for n in range(2)], "tile,n,e,s,w"), "t0.*t1"),
        ("d.csv", table([["0", *tile] for tile in xor()], "colour,n,e,s,w"), "colours disagree"),
        ("d.yaml", "tiles: []\ntiles: []\n", "repeated"),
        ("d.json", '{"tiles": [], "tiles": []}', "repeated"),
        ("d.yaml", LAUGHS + "tiles: *a60\n", "no list of edges"),
        ("d.csv", table([tile[:3] for tile in xor()], "north,east,south"), "headed west"),
        ("d.csv", table([[*tile[:3], ""] for tile in xor()]), "west is empty"),
        ("d.xml", "<?xml version='1.0'?><tiles/>", "XML"),
    ],
    ids=range(10),
)
def test_a_misfit_names_its_cause(fitted, name, text, cause):
    with pytest.raises(InputError, match=cause):
        fitted(name, text)


WORDS = [
    *"=1 'a 1.0 01 null a* a % { <x> TILENAME tiles: corner south0 a,b 0 # é".split(),  # noqa: SIM905
    *(" b ", "tile edges=", "\u2028", "\n", "\\", '"'),
]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("rgrow", "t.json"),
        ("rgrow", "t.yaml"),
        ("xgrow", "t.tiles"),
        ("tas", "t.tds"),
        ("csv", "t.csv"),
    ],
)
def test_every_export_reads_back_whatever_its_labels_and_names(tmp_path, seed, kind, name):
    luck = random.Random(seed)
    labels, names = luck.sample(WORDS, 2), luck.sample(WORDS, 4)
    glues = luck.sample([word for word in WORDS if word != "a*"], 2)
    rows = [[labels[x & y == 0] for x in range(6)] for y in reversed(range(6))]
    tiles = [{"name": n, "edges": tile} for n, tile in zip(names, xor(glues), strict=True)]
    (tmp_path / "d.json").write_text(json.dumps({"tiles": tiles}))
    export(first := fit(tmp_path / "d.json", rows, notify=list), tmp_path / name, kind)
    assert len(read_design(tmp_path / name).tiles) == 4
    assert fit(tmp_path / name, rows, notify=list).tiles == first.tiles


def test_fit_merges_nothing_and_what_is_shrunk_says_what_it_stands_for(cli):
    padded = [
        [f"{name}{p}", f"v{n}{p}", f"h{e}{1 - p}", f"v{s}{p}", f"h{w}{p}"]
        for name, (n, e, s, w) in zip("ABCD", XOR, strict=True)
        for p in (0, 1)
    ]
    Path("d.csv").write_text(table(padded, "tile,north,east,south,west"))
    run = cli("fit", "d.csv", "sierpinski:16", "-o", "fit.json")
    assert verify("fit.json").result.tile_count == load_result("fit.json").origin.used > 4
    assert "error correction" not in run.out
    run = cli("solve", "sierpinski:16", "--warm-start", "fit.json", "-o", "shrunk.json")
    assert "error correction" in " ".join(run.out.split())
    assert "new, in place of v0" in run.out
    cli("draw", "shrunk.json", "-o", "t.html")
    assert "new, in place of A0, A1" in Path("t.html").read_text("utf-8")


@pytest.mark.parametrize("command", ["draw -o t.svg", "verify", "simulate"])
@pytest.mark.parametrize(("name", "text"), [("d.csv", table(xor())), ("d.json", rgrow(xor()))])
def test_a_design_in_place_of_a_result_points_to_fit(cli, command, name, text):
    Path(name).write_text(text)
    run = cli(command.split()[0], name, *command.split()[1:])
    assert (run.status, "pats-exact fit" in run.err, "JSON" in run.err) == (2, True, False)


def test_a_result_is_a_design_for_a_bigger_pattern():
    assert fit(solve(TRIANGLE), "sierpinski:100").tile_count == 4
