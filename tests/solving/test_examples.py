"""One tile set for several examples, with free or drawn seeds."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import naive
import pats_exact
from pats_exact import CheckError, InputError, Pattern, certify, export, fit, grow, solve, verify
from pats_exact.checking import tree
from pats_exact.model.grids import Corner, Window

TASKS = Path(__file__).parents[2] / "benchmarks" / "tasks"
DRAWN = {"examples": True, "drawn_seed": True}
COUNTING = "s0101\ns1001\n+0001\n\ns001\ns110\n+010\n\ns01\n+10\n\ns0001\n+1110\n\ns111\n+011\n"
COUNTER = "tile,colour,north,east,south,west\na,0,0,n,0,n\nb,1,1,n,1,n\nc,1,1,n,0,c\nd,0,0,c,1,c\n"


def task(name):
    text = (TASKS / f"{name}.txt").read_text()
    return {"examples": True, "drawn_seed": "+" in text, "dont_care": "?" if "?" in text else None}


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(
    ("name", "tiles"), [("add", 6), ("turn", 7), ("times-7", 14), ("digits", 6)]
)
def test_known_minima(name, tiles, workers):
    result = solve(TASKS / f"{name}.txt", **task(name), workers=workers)
    assert (result.status, result.tile_count) == ("optimal", tiles)


@pytest.mark.parametrize("method", ["auto", "bnb", "paper", "greedy", "beam", "cpsat", "sat"])
def test_every_method_takes_examples(method):
    result = solve(COUNTING, **DRAWN, method=method, time_limit=600, workers=1)
    assert result.lower_bound <= 4 <= result.tile_count
    assert result.status == "optimal" or method in ("greedy", "beam")


def test_a_learnt_program_runs_on_other_inputs(cli):
    Path("count.txt").write_text(COUNTING + "\ns001\ns110\ns010\ns100\n+000\n")
    run = cli("solve", "count.txt", "--examples", "--drawn-seed", "-o", "r.json")
    assert "proven only for these examples" in run.out
    assert cli("grow", "r.json", "--south", "111010", "--west", "ss").out == "100110\n000110\n"
    grown = json.loads(cli("grow", "r.json", "--south=0", "--west=s", "--size=2x3", "--json").out)
    assert grown["pattern"] == [["1", "1"], ["0", "1"], ["1", "0"]]
    assert cli("grow", "r.json").out == "0101\n1001\n"
    assert cli("grow", "r.json", "--south", "2").status == 2
    stored = json.loads(Path("r.json").read_text())
    assert (stored["format"], "pattern" in stored, "seed" in stored) == (
        "pats-exact/4",
        False,
        False,
    )
    assert stored["examples"][2]["pattern"] == [["0", "1"]]
    assert stored["examples"][2]["seed"]["south"] == [
        stored["seed_labels"]["south"][c] for c in "10"
    ]


def test_growth_that_stops_shows_what_grew_and_names_the_cell(cli):
    Path("d.csv").write_text(COUNTER.replace("d,0,0,c,1,c\n", ""))
    run = cli("grow", "d.csv", "--south", "00", "--west", "cc", "-o", "out.txt")
    assert (run.status, run.out, Path("out.txt").exists()) == (1, "\n10\n", False)
    assert "x=0, y=1" in run.err
    assert "1 to its south and c to its west" in run.err
    assert "--west is needed" in cli("grow", "d.csv", "--south", "0").err


def test_glue_names_make_a_word_too():
    result = solve("sierpinski:8")
    south = [f"v{glue}" for glue in result.system.seed_south]
    assert (
        grow(result, south=",".join(south)).pattern
        == grow(result, south=south).pattern
        == result.pattern
    )
    assert grow(result, size=(32, 32)).pattern == pats_exact.generate("sierpinski:32")


def test_verify_tries_further_examples_and_names_the_first_that_fails(cli):
    pats_exact.save_result(solve(TASKS / "turn.txt", **task("turn")), "r.json")
    unseen = (naive.CORPUS / "turn-unseen.txt").read_text().split("\n\n")
    assert cli("verify", "r.json", "--pattern", naive.CORPUS / "turn-unseen.txt").status == 0
    for number in (3, 6):
        unseen[number] = (
            unseen[number].translate(str.maketrans("01", "10")).split("\n", 1)[0]
            + "\n"
            + unseen[number].split("\n", 1)[1]
        )
    Path("more.txt").write_text("\n\n".join(unseen))
    run = cli("verify", "r.json", "--pattern", "more.txt")
    assert (run.status, "in example 4," in run.err) == (1, True)


@pytest.mark.parametrize(
    "given",
    [
        lambda: {"examples": [["01", "11"], ["1"]]},
        lambda: {"pattern": ["01", "11"], "examples": [Pattern(["1"])]},
        lambda: {"pattern": [["01", "11"], np.ones((1, 1), int)], "examples": True},
        lambda: {"pattern": ["01", "11", "", "1"], "examples": True},
        lambda: {"pattern": "0,1\r\n1,1\r\n,\r\n\r\n1\r\n", "examples": True},
        lambda: {"pattern": b'[["01", "11"], ["1"]]', "examples": True},
    ],
)
def test_whatever_holds_examples_is_read_as_them(given):
    assert [each.pattern.rows for each in solve(**given()).examples] == [
        [["0", "1"], ["1", "1"]],
        [["1"]],
    ]


def test_several_files_and_the_sheets_of_a_workbook_are_examples(cli):
    book = openpyxl.Workbook()
    for rows in ([["s", 1], [None, 0]], [["s", 0, 1], [None, 1, 0]]):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save("both.xlsx")
    Path("a.txt").write_text("s1\n+0\n")
    Path("b.txt").write_text("s01\n+10\n")
    runs = [
        cli("solve", *words, "--drawn-seed", "--json")
        for words in (["a.txt", "b.txt"], ["both.xlsx", "--examples"])
    ]
    assert json.loads(runs[0].out)["examples"] == json.loads(runs[1].out)["examples"]


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (
            "s01\n+ab\n\nt1\n+a\n\ns00\n+ab",
            "--examples --drawn-seed",
            "x=1, y=0.*example 1.*example 3.*no tile set",
        ),
        ("s1\n+0\n\n+01", "--examples --drawn-seed", "line 4 is 3x1, too small"),
        ("01\n\n10", "", "blank.*--examples"),
        ("01\n\n10", "--examples --rotate best", "cannot be turned"),
        ("01\n\n10", "--examples --periodic", "cannot be periodic"),
        ("s1\n+0", "--drawn-seed --uniform-seed", "cannot have a period"),
    ],
)
def test_examples_that_cannot_be_used_get_one_line(cli, text, flags, words):
    Path("p.txt").write_text(text)
    run = cli("solve", "p.txt", *flags.split())
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert re.search(words, run.err)


def test_a_period_ties_each_examples_own_seed_and_a_dont_care_label_frees_a_position():
    assert solve(examples=[["00"], ["11"]], uniform_seed=True).tile_count == 2
    assert solve("s0\n+?\n\ns1\n+?", **DRAWN, dont_care="?").tile_count == 2


def test_a_subset_has_its_own_cells_and_ties():
    problem = solve(COUNTING, **DRAWN).question.problem
    part = problem.window(Window.of_corners([Corner(3, 3, 1), Corner(0, 1, 2)]))
    assert (part.colours.tolist(), part.sizes) == ([[1, 1, 1, 0, 1]], ((3, 1), (1, 2)))
    assert [arm.tolist() for arm in part.ties] == [[1, 1, 1, 0], [0, 0, 0]]
    assert not problem.holds(Window.of_corners([Corner(0, 5, 1)]))


def test_a_design_is_fitted_to_all_examples_or_refused_with_the_one_that_fails(tmp_path):
    (tmp_path / "d.csv").write_text(COUNTER)
    fitted = fit(tmp_path / "d.csv", COUNTING, **DRAWN, notify=print)
    assert (fitted.tile_count, fitted.origin.orientation) == (4, "as written")
    assert solve(COUNTING, **DRAWN, warm_start=tmp_path / "d.csv", notify=print).origin.used == 4
    with pytest.raises(InputError, match=r"does not fit the examples.* of example \d"):
        fit(tmp_path / "d.csv", COUNTING + "\ns0000\n+1111\n\ns0011\n+1100\n", **DRAWN)
    turn = solve(TASKS / "turn.txt", **task("turn"))  # its first corners have no colour at all
    assert fit(turn, naive.CORPUS / "turn-unseen.txt", **task("turn")).tile_count == 7
    assert fit(solve("sierpinski:8"), examples=["sierpinski:5", "sierpinski:9x3"]).tile_count == 4


def test_short_runs_add_up_through_a_checkpoint(tmp_path):
    asked = {**task("times-west"), "method": "bnb", "workers": 1, "checkpoint": tmp_path / "c.json"}
    bounds = []
    while len(bounds) < 200 and bounds[-1:] != [(18, 18)]:
        result = solve(TASKS / "times-west.txt", **asked, max_merges=4_000)
        bounds.append((result.lower_bound, result.tile_count))
    assert (bounds[-1], len(bounds) > 1) == ((18, 18), True)
    with pytest.raises(InputError, match="another pattern"):
        solve(COUNTING, **DRAWN, checkpoint=tmp_path / "c.json")


def test_enumerate_lists_the_sets_with_their_labels(cli):
    Path("count.txt").write_text(COUNTING)
    found = json.loads(cli("enumerate", "count.txt", "--examples", "--drawn-seed", "--json").out)
    assert (found["complete"], found["tile_count"]) == (True, 4)
    assert all(set(each["seed_labels"]["south"]) == {"0", "1"} for each in found["tile_sets"])


def edited(folder, change):
    result = json.loads((folder / "result.json").read_text())
    change(result)
    (folder / "result.json").write_text(json.dumps(result))


def drop_the_refuted_examples(result, folder):
    """They become copies of one easy example, so the tile set still grows all, but is not
    minimal."""
    corners = json.loads((folder / "certificate.json").read_text())["windows"][0]["window"][
        "corners"
    ]
    result["examples"] += [result["examples"][n] for n, _, _ in corners]
    for number, _, _ in corners:
        result["examples"][number] = result["examples"][corners[0][0]]


def free_a_label(result, folder):
    result["dont_care"] = "?"
    for example in result["examples"]:
        example["labels"] = {arm: ["?"] * len(word) for arm, word in example["labels"].items()}
    result["seed_labels"] = {"south": {}, "west": {}}


@pytest.mark.parametrize(
    ("name", "proof"), [("turn", "both"), ("digits", "both"), ("multiple-of-5", "tree")]
)
def test_certificates_verify_until_an_example_or_a_label_is_edited(tmp_path, name, proof):
    certify(TASKS / f"{name}.txt", true := tmp_path / "true", **task(name), proof=proof)
    assert verify(true).minimal
    assert "examples" in tree.main(true)
    for change in (drop_the_refuted_examples, *[free_a_label] * task(name)["drawn_seed"]):
        folder = shutil.copytree(true, tmp_path / change.__name__)
        edited(folder, lambda result: change(result, folder))  # noqa: B023
        assert verify(folder / "result.json")
        with pytest.raises(CheckError):
            verify(folder)
        with pytest.raises(tree.ProofError):
            tree.main(folder)


def test_outputs_show_the_labels_and_take_one_example(cli):
    pats_exact.save_result(solve(COUNTING.replace("s", "\u00a7"), **DRAWN), "r.json")
    for name in ("r.svg", "r.png", "r.html"):
        assert cli("draw", "r.json", "-o", name).status == 0
    assert (
        Path("r.svg").read_text("utf-8").count(">\u00a7<"),
        "example 5" in Path("r.svg").read_text("utf-8"),
    ) == (7, True)
    cli("export", "r.json", "--format", "order", "--example", 3, "-o", "o.xlsx")
    book = openpyxl.load_workbook("o.xlsx")
    labels, fed = list(zip(*book["seed"].values, strict=True))[-2:]
    assert (labels, fed) == (("label", "1", "0", "\u00a7"), ("feeds", "x=0", "x=1", "y=0"))
    assert [row[:2] for row in book["labels"].values][1:] == [
        ("south", "0"),
        ("south", "1"),
        ("west", "\u00a7"),
    ]
    assert cli("export", "r.json", "--format", "csv", "--example", 6, "-o", "t.csv").status == 2
    pytest.importorskip("rgrow")
    assert pats_exact.simulate("r.json", runs=4, example=3).errors.shape == (1, 2)


def test_an_order_counts_the_cells_of_all_examples(tmp_path):
    result = solve(examples=[["s0", ".a"], ["s11", ".bb"]], drawn_seed=True)
    export(result, tmp_path / "o.xlsx", "order")
    heading, *rows = openpyxl.load_workbook(tmp_path / "o.xlsx")["tiles"].values
    assert sorted(row[heading.index("cells")] for row in rows) == [1, 2]


def test_examples_of_many_sizes_are_grown_together_and_a_fault_names_its_own():
    patterns = [naive.noise(1 + n % 5, 1 + n % 7, n) for n in range(40)]
    result = solve(examples=patterns, max_merges=0)
    *others, (south, west) = result.system.seeds
    spoilt = result.system._with_seeds([*others, ((*south[:-1], 10**6), west)])
    with pytest.raises(CheckError, match="in example 40, growth stops at cell x=4, y=0"):
        verify(replace(result, system=spoilt))
