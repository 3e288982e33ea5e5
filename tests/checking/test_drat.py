"""No proof may refute a formula that has a model."""

import json
import random
import sys

import pytest

from pats_encodings.cnf import encode
from pats_exact import CheckError, Pattern, Result, most_general_assignment, save_result
from pats_exact.checking.drat import check_proof
from pats_exact.model.question import Question


def line(clause):
    return " ".join(map(str, [*clause, 0]))


def forgeries(clauses, variables, chance):
    """Proofs that delete the reasons for a literal, and then add its negation."""
    for _ in range(12):
        literal = chance.choice([-1, 1]) * chance.randint(1, variables + 1)
        steps = [line([literal])] * chance.randint(0, 1)
        for _ in range(chance.randint(1, 3)):
            steps += [f"d {line(c)}" for c in clauses if literal in c or chance.random() < 0.1]
            lemma = [-literal, *chance.sample(range(1, variables + 1), chance.randint(0, 1))]
            steps.append(line(lemma * chance.randint(1, 2)))
            literal = chance.choice([-literal, literal, chance.choice(chance.choice(clauses))])
        yield "\n".join([*steps, "0"]).encode()


@pytest.mark.parametrize("seed", range(8))
def test_forged_proofs_never_pass(seed):
    chance = random.Random(seed)
    for _ in range(25):
        variables = chance.randint(2, 6)
        model = [chance.choice([-v, v]) for v in range(1, variables + 1)]
        clauses = [
            [
                true,
                *(-each for each in chance.sample(model[:index], min(index, chance.randint(0, 2)))),
            ]
            for index, true in enumerate(model)
        ]
        formula = "\n".join([f"p cnf {variables} {len(clauses)}", *map(line, clauses), ""])
        for proof in forgeries(clauses, variables, chance):
            with pytest.raises(CheckError):
                check_proof(formula, proof)


@pytest.mark.parametrize("gullible_drat_trim", [False, True])
def test_a_false_certificate_is_no_proof_and_no_warm_start(
    cli, tmp_path, monkeypatch, gullible_drat_trim
):
    """A checkerboard needs 2 tiles. This claims 9, by a unit that outlives its reasons."""
    pattern, folder = Pattern(["010", "101", "010"]), tmp_path / "false"
    folder.mkdir()
    system = most_general_assignment(["abc", "def", "ghi"], pattern)
    save_result(Result(Question.of(pattern), system, 9), folder / "result.json")
    formula = encode(pattern.grid.tolist(), 8)
    (folder / "formula.cnf").write_text(formula.dimacs())
    deletions = [f"d {line(clause)}" for clause in formula.clauses if 1 in clause]
    (folder / "proof.drat").write_text("\n".join([*deletions, "-1 0", "0", ""]))
    window = {"x": 0, "y": 0, "width": 3, "height": 3}
    record = {"format": "pats-exact-certificate/1", "encoding": 1, "refuted_tiles": 8}
    (folder / "certificate.json").write_text(json.dumps({**record, "window": window}))
    if gullible_drat_trim:
        (tmp_path / "drat-trim").write_text(f"#!{sys.executable}\nprint('s VERIFIED')\n")
        (tmp_path / "drat-trim").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cli("verify", folder).status == 1
    run = cli("solve", folder / "result.json", "--warm-start", folder)
    assert (run.status, run.out) == (2, "")
    assert "rejects the proof" in run.err
