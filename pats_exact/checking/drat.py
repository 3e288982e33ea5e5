"""Checks DRAT proofs with checkers that other people wrote."""

import shutil
import subprocess
import tempfile
from importlib import import_module
from pathlib import Path

from pats_exact.model.errors import CheckError


def check_proof(formula: str, proof: bytes) -> str:
    """Raise CheckError unless the proof refutes the formula; return who checked it.

    That is `drat-trim` when it is on PATH, and otherwise the pinned `dratify`.
    """
    if proof.rstrip().rsplit(b"\n", 1)[-1].strip() != b"0":
        raise CheckError("the proof is empty or cut short: it does not end in the empty clause")
    if program := shutil.which("drat-trim"):
        _drat_trim(program, formula, proof)
        return "drat-trim"
    _dratify(formula, proof)
    return "dratify"


def _dratify(formula: str, proof: bytes) -> None:
    import_module("cdclkit")  # lends dratify its fast engine
    dratify = import_module("dratify")
    try:
        verdict = dratify.check_proof(dratify.parse_dimacs(formula), proof.decode("ascii"))
    except (ValueError, OverflowError) as error:
        raise CheckError(f"the proof is not text DRAT: {error}") from None
    if not (verdict.ok and verdict.reached_empty):
        raise CheckError(f"dratify rejects the proof: {verdict.reason}")


def _drat_trim(program: str, formula: str, proof: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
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
