"""`verify`: checks a result or a certificate directory. It imports no search code."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from pats_encodings import ModelTooLargeError
from pats_encodings.cnf import ENCODINGS
from pats_exact.checking.drat import check_proof
from pats_exact.checking.record import (
    DRAT,
    FILES,
    FORMULA,
    RECORD,
    RESULT,
    TREE,
    WORK,
    Claim,
    claim_in,
)
from pats_exact.choices import Notify, silent
from pats_exact.formats.files import PathLike, naming, parse_json, read_bytes
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.formats.result_file import as_result
from pats_exact.model.assembly import check
from pats_exact.model.errors import CheckError, worker_count
from pats_exact.model.grids import Grid, Window
from pats_exact.model.pattern import Pattern, repeated, turned
from pats_exact.model.quadrant import check_for_ever
from pats_exact.model.result import Progress, Result, Stats
from pats_exact.model.wording import plural
from pats_exact.runtime.kernel_cache import announcing

_MAX_PROOF_BYTES = 2**34


@dataclass(frozen=True)
class Verification:
    """What `verify` established."""

    result: Result
    minimal: bool
    """Whether this check proved that no smaller tile set exists."""
    findings: tuple[str, ...]
    """The last one names the question that was settled, or left open."""


def verify(
    source: Result | PathLike,
    pattern: PatternSource | None = None,
    *,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Verification:
    """Regrow a result's tile set; for a certificate directory, check its proofs as well.

    With `pattern`, the result must be for that pattern. A failed check raises CheckError.
    """
    workers = worker_count(workers)
    folder = (
        None
        if not isinstance(source, str | os.PathLike) or not os.path.isdir(source)
        else Path(source)
    )
    if folder and not (folder / RESULT).exists() and (folder / WORK).is_dir():
        raise CheckError("this certificate is unfinished; running certify again goes on with it")
    result = as_result(source)
    turn = [] if pattern is None else _check_same(result, as_pattern(pattern, notify))
    size, count = f"{result.pattern.width}x{result.pattern.height}", result.tile_count
    if result.periodic:
        check_for_ever(result.pattern, result.system)
        what = f"the {size} motif over the whole quadrant"
    else:
        check(result.pattern, result.system)
        what = f"exactly the {size} pattern"
    grown = (
        *turn,
        f"The set of {plural(count, 'tile')} grows {what}, and nothing else.",
    )
    verdict = f"So {plural(count, 'tile')} is the minimum for {question_of(result)}."
    if folder and result.status != "optimal":
        raise CheckError(f"{RESULT} does not claim to be optimal, so this is no certificate")
    if count == len(result.pattern.colours):
        return Verification(result, True, (*grown, "Each colour needs a tile.", verdict))
    if folder is None:
        caveat = (
            "A result file proves the tile set, not its minimality: its lower bound of"
            f" {result.lower_bound} for {question_of(result)} was not checked."
            " `pats-exact certify` writes a proof."
        )
        return Verification(result, False, (*grown, caveat))
    with announcing(notify):
        proofs = tuple(_check_proofs(folder, result, workers, progress))
    return Verification(result, True, (*grown, *proofs, verdict))


def question_of(result: Result) -> str:
    """What a result's counts speak of."""
    size, degrees = f"{result.pattern.width}x{result.pattern.height}", result.stats.rotation
    what = f"this {size} {'motif' if result.periodic else 'pattern'}"
    what += f" as turned {degrees} degrees anticlockwise" * bool(degrees)
    return what + ", repeated periodically over the whole quadrant" * result.periodic


def _check_same(result: Result, given: Pattern) -> list[str]:
    """The result must be for this pattern, as it is or turned as the result says."""
    stored, degrees = result.pattern, result.stats.rotation
    if degrees and stored != given:
        _check_same(replace(result, stats=Stats()), turned(given, degrees))
        return [f"The result is for this pattern turned {degrees} degrees anticlockwise."]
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
    return []


def ground_of(result: Result, window: Window) -> Pattern:
    """The pattern that a window of this result lies in: for a motif, enough of the quadrant."""
    if not result.periodic:
        return result.pattern
    return repeated(result.pattern, window.x + window.width, window.y + window.height)


def formula_for(pattern: Pattern, window: Window, tiles: int, encoding: int) -> str:
    """The DIMACS text that says `tiles` tiles grow this window of the pattern."""
    return ENCODINGS[encoding](window.of(pattern.grid).tolist(), tiles).dimacs()


def check_tree(
    colours: Grid,
    tiles: int,
    pieces: Iterable[bytes],
    workers: int = 1,
    tell: Callable[[int], None] = lambda done: None,
) -> None:
    """Raise CheckError unless the tree refutes `tiles` tiles. `tell` hears of the bytes read."""
    from pats_exact.checking import tree  # it loads Numba

    def counted() -> Iterator[bytes]:
        done = 0
        for piece in pieces:
            tell(done := done + len(piece))
            yield piece

    try:
        tree.check(colours.tolist(), tiles, counted(), workers)
    except tree.ProofError as error:
        raise CheckError(f"the tree proof does not hold: {error}") from None


def checking_progress(
    result: Result, size: int, progress: Callable[[Progress], None] | None
) -> Callable[[int], None]:
    """Turns the bytes read of a tree of this size into progress."""
    started = time.monotonic()

    def tell(done: int) -> None:
        if progress:
            task, seconds = f"checking the tree: {done / size:.0%}", time.monotonic() - started
            progress(Progress(result.lower_bound, result.tile_count, 0, seconds, task))

    return tell


def _check_proofs(
    folder: Path, result: Result, workers: int, progress: Callable[[Progress], None] | None
) -> Iterator[str]:
    _require_files(folder, RECORD)
    with naming(folder / RECORD):
        claim = claim_in(parse_json(read_bytes(folder / RECORD)))
    _require_files(folder, *(name for proof in claim.proofs for name in FILES[proof]))
    ground = ground_of(result, claim.window)
    if not claim.window.lies_in(ground.grid):
        raise CheckError(f"{claim.window} does not lie inside the pattern")
    question = f"{plural(claim.tiles, 'tile')} on {claim.window}"
    if claim.tiles != result.tile_count - 1:
        raise CheckError(
            f"the proof is about {plural(claim.tiles, 'tile')}, which does not make"
            f" {result.tile_count} minimal"
        )
    if "tree" in claim.proofs:
        from pats_exact.checking.tree import pieces_in

        with naming(folder / TREE), open(folder / TREE, "rb") as file:
            tell = checking_progress(result, os.path.getsize(folder / TREE), progress)
            colours = claim.window.of(ground.grid)
            check_tree(colours, claim.tiles, pieces_in(file), workers, tell)
        yield f"The tree checker accepts the refutation of {question}."
    if "drat" in claim.proofs:
        checkers = _check_drat(folder, ground, claim, question)
        yield f"The formula for {question} was rebuilt; its refutation passed {checkers}."


def _require_files(folder: Path, *names: str) -> None:
    for name in names:
        if not (folder / name).is_file():
            raise CheckError(f"{name} is missing, so minimality is not proven")


def _check_drat(folder: Path, pattern: Pattern, claim: Claim, question: str) -> str:
    try:
        formula = formula_for(pattern, claim.window, claim.tiles, claim.encoding)
    except ModelTooLargeError as error:
        raise CheckError(f"the formula cannot be rebuilt: {error}") from None
    with naming(folder / FORMULA):
        stored = read_bytes(folder / FORMULA)
    if stored.split() != formula.encode().split():
        raise CheckError(f"{FORMULA} is not the formula for {question}")
    with naming(folder / DRAT):
        proof = read_bytes(folder / DRAT, _MAX_PROOF_BYTES)
    return check_proof(formula, proof)
