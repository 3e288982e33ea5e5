"""`verify --against`, `shrink`, and the defaults that keep a program right on every seed."""

import json
import random
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from pats_exact import (
    CheckError,
    InputError,
    certify,
    compare,
    fit,
    grow,
    load_result,
    shrink,
    solve,
    tradeoff,
    verify,
)
from pats_exact.checking import tree
from pats_exact.model.program import Rule
from pats_exact.model.ranking import beats
from pats_exact.search.budget import Budget
from pats_exact.search.sameness.comparing import compared
from programs import colours, examples_of, table_of, times

BRIEF = {"workers": 1, "max_merges": 300_000, "time_limit": 600}
DRAWN = {"drawn_seed": True}


def adder(pair, carry):
    """The north glues are outputs: no tile takes them."""
    if pair not in "abcd":
        return None
    carry, bit = divmod({"a": 0, "b": 1, "c": 1, "d": 2}[pair] + (carry == "k"), 2)
    return f"o{bit}", "sk"[carry], str(bit)


def faulty_adder(pair, carry):
    return ("o1", "s", "1") if (pair, carry) == ("c", "k") else adder(pair, carry)


def run_of(length):
    """Shows a 1 only after so many ones in a row."""

    def rule(bit, seen):
        seen = min(length, int(seen) + 1) * int(bit)
        return bit, str(seen), str(int(seen == length))

    return rule


def saved(name, rule, souths, wests):
    Path(name).write_text(table_of(rule, souths, wests))
    return name


def sums(count=40):
    return examples_of(adder, "abcd", "s", count, (1, 5), (1, 1))


@pytest.fixture(autouse=True)
def _in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def random_pair(chance):
    """A partial rule, and a copy with glues told apart, which may then be spoilt."""
    glues = [str(n) for n in range(chance.randint(2, 3))]
    design = {
        inputs: (chance.choice(glues), chance.choice(glues), chance.choice("001"))
        for inputs in product(glues, repeat=2)
        if chance.random() < 0.85
    }
    other = {
        (south + a, west + b): (north + chance.choice("xy"), east + chance.choice("xy"), colour)
        for (south, west), (north, east, colour) in design.items()
        for a, b in product("xy", repeat=2)
    }
    for inputs in chance.sample(sorted(other), min(len(other), chance.randint(0, 2))):
        spoilt = list(other.pop(inputs))
        side = chance.randrange(4)
        if side < 3:
            spoilt[side] = chance.choice(glues) + "x" if side < 2 else chance.choice("01")
            other[inputs] = tuple(spoilt)
    return design, other, [chance.sample(glues, chance.randint(1, 2)) for _ in range(2)]


def test_a_verdict_agrees_with_growing_every_small_seed():
    chance, verdicts = random.Random(0), []
    for _ in range(150):
        design, other, arms = random_pair(chance)

        def differs(south, west, design=design, other=other):
            ours = colours(lambda *inputs: design.get(inputs), south, west)
            words = ([label + "x" for label in word] for word in (south, west))
            return ours is not None and ours != colours(lambda *i: other.get(i), *words)

        rules = (
            Rule(table, tuple({label: label + mark for label in arm} for arm in arms))
            for table, mark in ((design, ""), (other, "x"))
        )
        invariant, seeds = compared(*rules, Budget(), slices=5)
        words = [[w for n in range(1, 5) for w in product(arm, repeat=n)] for arm in arms]
        assert all(differs(*seed) for seed in seeds)
        assert seeds or not any(differs(*seed) for seed in product(*words))
        verdicts.append((bool(invariant), bool(seeds)))
    assert verdicts.count((True, False)) > 40 < verdicts.count((False, True))


def test_a_difference_that_random_seeds_miss_is_found(cli):
    for length in (25, 26):
        saved(f"run-{length}.csv", run_of(length), "01", "0")
    run = cli("verify", "run-26.csv", "--against", "run-25.csv", "--west", "0", "--json")
    found = json.loads(run.out)
    assert (run.status, found["same"]) == (1, False)
    assert (found["south"], found["west"]) == (["1"] * 25, ["0"])
    assert cli("verify", "run-25.csv", "--against", "run-25.csv").status == 0


def test_shrinking_keeps_outputs_and_names_and_says_what_became_of_each_tile(cli):
    run = cli("shrink", saved("adder.csv", adder, "abcd", "sk"), "-o", "small.json")
    result = load_result("small.json")
    assert (result.status, result.tile_count) == ("optimal", 6)
    assert "inert glues  o0, o1" in run.out
    assert "on example 1 (16x1)" in run.out
    assert len(result.same_as.reliability) == 2
    fates = run.out.partition("What became of the design's tiles:")[2]
    assert sorted(fates.replace(",", "").split()).count("now") == 2
    assert all(f"k{number}" in fates for number in range(8))
    assert grow(result, south="ddbca", west="s").rows == [list("01001")]
    assert compare(result, "adder.csv").same


def test_outputs_count_unless_they_are_free():
    def parity(bit, seen):
        return (
            (f"o{int(bit) ^ int(seen)}", str(int(bit) ^ int(seen)), "grey") if bit in "01" else None
        )

    saved("parity.csv", parity, "01", "01")
    assert shrink("parity.csv", **BRIEF).tile_count == 4
    assert shrink("parity.csv", free_outputs=True, **BRIEF).tile_count == 1


def test_with_no_time_the_answer_is_still_the_same():
    saved("run.csv", run_of(12), "01", "0")
    result = shrink("run.csv", west="0", max_merges=0, workers=1)
    assert compare(result, "run.csv").same
    assert grow(result, south="1" * 13, west="0").rows == [list("0" * 11 + "11")]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("tile,north,east,south,west\nA,a,b,a,b\n", "no colours"),
        ("tile,colour,north,east,south,west\nA,0,a,b,a,b\nB,1,a,b,a,b\n", "'A' and 'B'"),
    ],
)
def test_what_is_no_program_gets_one_line(cli, rows, cause):
    Path("design.csv").write_text(rows)
    run = cli("shrink", "design.csv")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert cause in run.err


def test_a_certificate_covers_both_halves():
    certify(shrink(saved("adder.csv", adder, "abcd", "sk"), **BRIEF), "proof", proof="tree")
    assert verify("proof").minimal
    assert "on every seed" in tree.main(Path("proof"))
    assert Path("proof/check_sameness.py").exists()
    original = json.loads(Path("proof/result.json").read_text())
    design = original["design"]
    edits = [
        {"invariant": design["invariant"][:n] + design["invariant"][n + 1 :]} for n in range(8)
    ]
    edits += [{"tiles": [design["tiles"][0] | {"colour": "1"}, *design["tiles"][1:]]}]
    edits += [{"tiles": design["tiles"][1:]}]
    for edit in edits:
        Path("proof/result.json").write_text(json.dumps(original | {"design": design | edit}))
        with pytest.raises(CheckError, match="sameness"):
            verify("proof")
        with pytest.raises(tree.ProofError, match="sameness"):
            tree.main(Path("proof"))


def test_a_label_is_the_glue_of_that_name():
    saved("adder.csv", adder, "abcd", "sk"), saved("faulty.csv", faulty_adder, "abcd", "sk")
    laid = fit("adder.csv", examples=sums(), **DRAWN)
    assert len(set(laid.seed_labels["south"].values())) == 4
    with pytest.raises(InputError, match=r"fails at cell x=\d.*the tile 'k5' grows there"):
        fit("faulty.csv", examples=sums(), **DRAWN)
    with pytest.raises(InputError, match="the tile 'k5'"):
        solve(examples=sums(), warm_start="faulty.csv", **DRAWN, **BRIEF)


def test_labels_that_name_no_glue_are_free():
    saved("adder.csv", adder, "abcd", "sk")
    renamed = [[[cell.replace("s", "start") for cell in row] for row in each] for each in sums()]
    assert fit("adder.csv", examples=renamed, **DRAWN).tile_count == 8


@pytest.fixture
def short_runs():
    """One tile grows these, and the design needs more."""
    saved("run.csv", run_of(4), "01", "0")
    return [[["0", *"0" * 3], ["+", *word]] for word in product("01", repeat=3)]


def test_a_warm_start_from_a_program_gives_only_sets_that_do_the_same(short_runs):
    assert solve(examples=short_runs, **DRAWN, **BRIEF).tile_count == 1
    warm = {"examples": short_runs, "warm_start": "run.csv", **DRAWN}
    results = [solve(**warm, **BRIEF), certify(directory="proof", proof="tree", **warm).result]
    results += [each.result for each in tradeoff(**warm, **BRIEF).tile_sets]
    for result in results:
        assert grow(result, south="011110", west="0").rows == [list("000010")]
        assert "on every seed" in verify(result).findings[1]


def test_a_result_is_a_mere_starting_point(short_runs):
    start = shrink("run.csv", west="0", **BRIEF)
    assert solve(examples=short_runs, warm_start=start, **DRAWN, **BRIEF).tile_count == 1


def test_a_proven_set_beats_a_learnt_one():
    proven = shrink(saved("adder.csv", adder, "abcd", "sk"), **BRIEF)
    assert beats(proven, replace(proven, same_as=None))
    assert not beats(proven, proven)


def test_too_few_examples_get_a_seed_that_tells_two_sets_apart(cli):
    Path("few.txt").write_text("s001\n+000\n\ns10\n+11\n")
    run = cli("solve", "few.txt", "--examples", "--drawn-seed", "-o", "few.json")
    seed = load_result("few.json").open_seed
    assert run.out.startswith("The examples are not enough")
    assert f"--south={','.join(seed.south)} --west={','.join(seed.west)}" in run.out
    enough = solve(examples=examples_of(times(3), "01", "s", 60, (3, 8), (1, 3)), **DRAWN, **BRIEF)
    assert (enough.tile_count, enough.open_seed) == (6, None)
