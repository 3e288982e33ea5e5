"""`verify`: checks a result or a certificate directory. It imports no search code."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pats_encodings import ModelTooLargeError
from pats_encodings.cnf import ENCODINGS
from pats_exact.checking.drat import check_proof
from pats_exact.formats.fields import field, require_format
from pats_exact.formats.files import PathLike, naming, parse_json, read_bytes
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.formats.result_file import load_result
from pats_exact.model.assembly import check
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.grids import Window
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Result
from pats_exact.model.wording import plural

FORMAT = "pats-exact-certificate/1"
RESULT, RECORD, FORMULA, PROOF = "result.json", "certificate.json", "formula.cnf", "proof.drat"
_MAX_PROOF_BYTES = 2**34


@dataclass(frozen=True)
class Verification:
    """What `verify` established."""

    result: Result
    minimal: bool
    """Whether this check proved that no smaller tile set exists."""
    findings: tuple[str, ...]


def verify(source: Result | PathLike, pattern: PatternSource | None = None) -> Verification:
    """Regrow a result's tile set; for a certificate directory, check the proof as well.

    With `pattern`, the result must be for that pattern. A failed check raises CheckError.
    """
    folder = None if isinstance(source, Result) or not os.path.isdir(source) else Path(source)
    if isinstance(source, Result):
        result = source
    else:
        result = load_result(folder / RESULT if folder else source)
    if pattern is not None:
        _check_same(result.pattern, as_pattern(pattern))
    check(result.pattern, result.system)
    size, count = f"{result.pattern.width}x{result.pattern.height}", result.tile_count
    grown = f"The set of {plural(count, 'tile')} grows exactly the {size} pattern (P1-P3 hold)."
    if folder and result.status != "optimal":
        raise CheckError(f"{RESULT} does not claim to be optimal, so this is no certificate")
    if count == len(result.pattern.colours):
        return Verification(result, True, (grown, "It is minimal: each colour needs a tile."))
    if folder is None:
        caveat = (
            "A result file proves the tile set, not its minimality: its lower bound of"
            f" {result.lower_bound} was not checked. `pats-exact certify` writes a proof."
        )
        return Verification(result, False, (grown, caveat))
    return Verification(result, True, (grown, *_check_refutation(folder, result)))


def _check_same(stored: Pattern, given: Pattern) -> None:
    if stored.grid.shape != given.grid.shape:
        raise CheckError(
            f"the result is for a {stored.width}x{stored.height} pattern,"
            f" not this {given.width}x{given.height} one"
        )
    if stored != given:
        for row, cells in enumerate(zip(stored.rows, given.rows, strict=True), 1):
            for column, (ours, theirs) in enumerate(zip(*cells, strict=True), 1):
                if ours != theirs:
                    raise CheckError(
                        f"the result is for another pattern: row {row} from the top,"
                        f" column {column} is {ours!r} there and {theirs!r} here"
                    )


def formula_for(pattern: Pattern, window: Window, tiles: int, encoding: int) -> str:
    """The DIMACS text that says `tiles` tiles grow this window of the pattern."""
    return ENCODINGS[encoding](window.of(pattern.grid).tolist(), tiles).dimacs()


def _check_refutation(folder: Path, result: Result) -> tuple[str, str]:
    for name in (RECORD, FORMULA, PROOF):
        if not (folder / name).is_file():
            raise CheckError(f"{name} is missing, so minimality is not proven")
    with naming(folder / RECORD):
        encoding, window, tiles = _claim(parse_json(read_bytes(folder / RECORD)))
    if not window.lies_in(result.pattern.grid):
        raise CheckError(f"{window} does not lie inside the pattern")
    if tiles != result.tile_count - 1:
        raise CheckError(
            f"the proof is about {plural(tiles, 'tile')}, which does not make"
            f" {result.tile_count} minimal"
        )
    try:
        formula = formula_for(result.pattern, window, tiles, encoding)
    except ModelTooLargeError as error:
        raise CheckError(f"the formula cannot be rebuilt: {error}") from None
    with naming(folder / FORMULA):
        stored = read_bytes(folder / FORMULA)
    if stored.split() != formula.encode().split():
        raise CheckError(f"{FORMULA} is not the formula for {plural(tiles, 'tile')} on {window}")
    with naming(folder / PROOF):
        proof = read_bytes(folder / PROOF, _MAX_PROOF_BYTES)
    checker = check_proof(formula, proof)
    return (
        f"The formula for {plural(tiles, 'tile')} on {window} was rebuilt, and matches.",
        f"{checker} accepts its refutation, so {result.tile_count} tiles is the minimum.",
    )


def _claim(record: Any) -> tuple[int, Window, int]:
    require_format(record, FORMAT, "a certificate record")
    encoding, place = field(record, "encoding", int), field(record, "window", dict)
    if encoding not in ENCODINGS:
        raise InputError(f"encoding {encoding} is unknown to this release")
    if any(type(place.get(key)) is int and place[key] < 0 for key in Window._fields):
        raise CheckError("the window does not lie inside the pattern")
    window = Window(*(field(place, key, int, "window") for key in Window._fields))
    return encoding, window, field(record, "refuted_tiles", int)
