"""The checker in a certificate and `verify` judge randomly edited certificates alike."""

import json
import random
import shutil

import pytest

from pats_exact import CheckError, InputError, certify, fit, shrink, solve, verify
from pats_exact.checking import tree

VALUES = [None, True, False, -1, 0, 1, 2, 5, 90, 1.0, 2**63, "", "0", "?", "optimal", "feasible"]
VALUES += [
    "tree",
    "drat",
    "pats-exact/2",
    "pats-exact/3",
    "pats-exact/4",
    "pats-exact-certificate/99",
    [],
    {},
]
VALUES += [[1, 1], [0, 0], ["tree"], "\ud800", float("nan"), "pats-exact-certificate/2"]
NEW_KEYS = ["periodic", "dont_care", "seed_period", "rotation", "origin", "trace", "encoding"]
NEW_KEYS += ["seed_labels", "labels", "corners", "examples", "design", "open_seed"]
SOURCES = {
    "plain": lambda: "random:4x3,seed=2",
    "turned": lambda: solve("counter:3x4", rotate=90),
    "terms": lambda: solve(["01?", "110", "?01"], dont_care="?", seed_period=(1, 2)),
    "motif": lambda: solve(["110", "100"], periodic=True),
    "drawn": lambda: solve(
        "s01\n+1?\n\nt1?\ns10\n+00", examples=True, drawn_seed=True, dont_care="?"
    ),
    "shrunk": lambda: shrink(solve("sierpinski:8"), workers=1),
    "several": lambda: solve(examples=[["01", "11"], ["001"]], seed_period=(2, 1)),
    "named": lambda: fit(solve("pascal:9,modulus=3"), "pascal:4,modulus=3"),
    "stocked": lambda: solve("counter:3", stock=solve("sierpinski:8"), max_merges=10**4, workers=1),
}


def places(value):
    keys = value if isinstance(value, dict) else range(len(value) * isinstance(value, list))
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def edit(record, chance):
    """Fields are drawn by name, so that the many cells and glues do not crowd out the rest."""
    by_name = {}
    for holder, key in places(record):
        by_name.setdefault(key if isinstance(key, str) else "entry", []).append((holder, key))
    holder, key = chance.choice(by_name[chance.choice([*by_name, *["entry"] * 6])])
    kind = chance.choice(["set", "set", "step", "drop", "add"])
    if kind == "step" and type(holder[key]) is int:
        holder[key] += chance.choice([-1, 1])
    elif kind == "drop":
        del holder[key]
    elif kind == "add" and isinstance(holder, list):
        holder.append(holder[key])
    else:
        holder[chance.choice(NEW_KEYS) if kind == "add" else key] = chance.choice(VALUES)


def verified(folder):
    try:
        return verify(folder, workers=1).lower_bound
    except (CheckError, InputError):
        return None


def checked_alone(folder):
    try:
        return int(tree.main(folder).split()[-2])
    except Exception:
        return None


@pytest.mark.parametrize("name", SOURCES)
def test_the_folders_checker_refuses_whatever_verify_does(tmp_path, name):
    certify(SOURCES[name](), tmp_path, proof="tree", workers=1)
    assert checked_alone(tmp_path) == verified(tmp_path) > 2
    chance, accepted = random.Random(name), 0
    for _ in range(300):
        path = tmp_path / chance.choice(["result.json", "result.json", "certificate.json"])
        original = path.read_text()
        edit(record := json.loads(original), chance)
        path.write_text(json.dumps(record))
        alone = checked_alone(tmp_path)
        assert alone in (None, verified(tmp_path)), record
        accepted += alone is not None
        path.write_text(original)
    assert 15 < accepted < 250


@pytest.mark.parametrize("name", ["proof.drat", "formula.cnf"])
def test_damage_to_a_drat_proof_shows_in_both(tmp_path, name):
    certify("random:4x3,seed=2", whole := tmp_path / "whole", proof="both")
    damaged = shutil.copytree(whole, tmp_path / "damaged")
    (damaged / name).write_text((whole / name).read_text()[:-9])
    assert checked_alone(whole) == verified(whole) > 2
    assert checked_alone(damaged) is verified(damaged) is None
