"""Checks DRAT proofs with checkers that other people wrote."""

import shutil
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path

from pats_exact.errors import CheckError
from pats_exact.storage.files import naming


def check_proof(formula: str, proof: bytes) -> str:
    """Raise CheckError unless the proof refutes the formula; return who checked it.

    Every lemma must follow by unit propagation (RUP), as all of CaDiCaL's do. Such a lemma is
    implied by the formula whatever has been deleted. The RAT rule is sound only if a checker
    treats deletions exactly right, and checkers differ on that, so it is not accepted. Hence the
    pinned `dratify` always runs; `drat-trim`, if it is on PATH, must accept the proof as well.
    """
    if proof.rstrip().rsplit(b"\n", 1)[-1].strip() != b"0":
        raise CheckError("the proof is empty or cut short: it does not end in the empty clause")
    _dratify(formula, proof)
    if program := shutil.which("drat-trim"):
        _drat_trim(program, formula, proof)
        return "dratify and drat-trim"
    return "dratify"


def _dratify(formula: str, proof: bytes) -> None:
    import_module("cdclkit")  # lends dratify its fast engine
    dratify = import_module("dratify")
    try:
        clauses = dratify.parse_dimacs(formula)
        verdict = dratify.check_proof(clauses, proof.decode("ascii"), check_rat=False)
    except (ValueError, OverflowError) as error:
        raise CheckError(f"the proof is not text DRAT: {error}") from None
    if not (verdict.ok and verdict.reached_empty):
        raise CheckError(f"dratify rejects the proof: {verdict.reason}")


def _drat_trim(program: str, formula: str, proof: bytes) -> None:
    with naming(tempfile.gettempdir()), tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "formula.cnf"), Path(folder, "proof.drat")
        paths[0].write_text(formula)
        paths[1].write_bytes(proof)
        try:
            run = subprocess.run([program, *paths], capture_output=True, check=False)
        except OSError as error:
            raise CheckError(f"drat-trim could not be run: {error.strerror}") from None
    # Its exit status is not to be relied on for trivial formulas; the verdict line is.
    if b"s VERIFIED" not in (line.strip() for line in run.stdout.splitlines()):
        raise CheckError("drat-trim rejects the proof")
