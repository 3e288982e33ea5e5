"""`verify`: checks a result or a certificate directory. It imports no search code.

The tree checker is imported on use, because it loads Numba. It is always this package's own, and
never the copy in a certificate.
"""

import json
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from pats_encodings import ModelTooLargeError
from pats_encodings.cnf import ENCODINGS
from pats_encodings.problem import Examples, Rectangle
from pats_exact.checking.check_sameness import fault_in_result
from pats_exact.checking.drat import check_proof
from pats_exact.checking.record import (
    DRAT,
    ENCODING,
    FORMULA,
    RECORD,
    RESULT,
    TREE,
    WORK,
    Claim,
    Record,
    numbered,
    record_in,
)
from pats_exact.choices import Notify, silent
from pats_exact.errors import CheckError, InputError, doubting
from pats_exact.model.pattern import Pattern, turned
from pats_exact.model.question import Example, Question
from pats_exact.model.result import Progress, Result
from pats_exact.model.simulator import assemble, seed_labels
from pats_exact.readers.examples import Given, read_given
from pats_exact.readers.reading import PatternSource
from pats_exact.readers.results import as_result
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.kernel_cache import announcing
from pats_exact.storage.fields import window_record
from pats_exact.storage.files import PathLike, naming, parse_json, read_bytes
from pats_exact.storage.result_file import result_json, terms_record
from pats_exact.wording import a_size, plural, printable

_MAX_PROOF_BYTES = 2**34

_Part = Any  # the tree checker's: a window's rectangles


@dataclass(frozen=True)
class Verification:
    """What `verify` established."""

    result: Result
    minimal: bool
    """Whether this check proved that no smaller tile set exists."""
    findings: tuple[str, ...]
    """The last one names the question that was settled, or left open."""
    lower_bound: int = 1
    """The bound that this check proved: by the proofs, or without any by the colours."""


def verify(
    source: Result | PathLike,
    pattern: PatternSource | None = None,
    *,
    examples: Any = False,
    drawn_seed: bool = False,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
    **reading: Unpack[Reading],
) -> Verification:
    """Grow a result's tile set; for a certificate directory, check its proofs as well.

    With `pattern` or `examples`, the result must be for those. If its seeds were drawn, they may be
    further examples, which its tile set must grow. A failed check raises CheckError.
    """
    settings = replace(Settings.of("verify", reading), notify=doubting(notify))

    def given(question: Question) -> Given | None:
        if pattern is None and isinstance(examples, bool):
            return None
        own = replace(settings, drawn_seed=drawn_seed or question.drawn_seed)
        return read_given(pattern, examples or not question.is_rectangle, own)

    return verified(source, worker_count(workers), notify, given, progress)[0]


def verified(
    source: Result | PathLike,
    workers: int,
    notify: Notify,
    given: Callable[[Question], Given | None] = lambda question: None,
    progress: Callable[[Progress], None] | None = None,
) -> tuple[Verification, tuple[Claim, ...]]:
    """The same, with the claims that were checked."""
    folder = (
        Path(source) if isinstance(source, str | os.PathLike) and os.path.isdir(source) else None
    )
    if folder and not (folder / RESULT).exists() and (folder / WORK).is_dir():
        raise CheckError("this certificate is unfinished; running certify again goes on with it")
    result = as_result(source)
    stored, findings = result.question, list[str]()
    growth, other = _check_growth(result), given(stored)
    if other is not None:
        result, findings = _compared(result, other.examples if isinstance(other, Result) else other)
    findings += [growth, *sameness_findings(result)]
    bound, claims = len(result.question.colours), tuple[Claim, ...]()
    count, question = result.tile_count, result.question.in_words()
    has_record = folder and (count > bound or (folder / RECORD).exists())
    record = _record_of(folder, stored) if folder and has_record else None
    if count == bound:
        findings.append("Each colour needs a tile.")
    elif folder and record:
        bound, claims = result.lower_bound, record.claims
        with announcing(notify):
            findings += _check_proofs(folder, result, record, workers, progress)
    if count == bound:
        findings.append(f"So {plural(count, 'tile')} is the minimum for {question}.")
    elif folder:
        findings.append(
            f"So at least {bound:,} and at most {count:,} tiles are needed for {question}."
        )
    else:
        findings.append(
            "A result file proves the tile set, not its minimality: its lower bound of"
            f" {result.lower_bound} for {question} was not checked."
            " `pats-exact certify` writes a proof."
        )
    return Verification(result, count == bound, tuple(findings), bound), claims


def _check_growth(result: Result) -> str:
    result._checked()
    size = f"{result.pattern.width}x{result.pattern.height}"
    if result.periodic:
        what = f"the {size} motif over the whole quadrant"
    elif len(result.examples) > 1:
        what = f"exactly its {len(result.examples):,} examples"
    else:
        what = f"exactly the {size} pattern"
    return f"The set of {plural(result.tile_count, 'tile')} grows {what}, and nothing else."


def sameness_findings(result: Result) -> list[str]:
    """Check the claim of a shrunk result, in the form in which its file states it."""
    if not result.same_as:
        return []
    if fault := fault_in_result(json.loads("".join(result_json(result)))):
        raise CheckError(f"the proof of sameness does not hold: {fault}")
    design = result.same_as.design
    return [
        f"It does the same as {printable(design.name)} on every seed {design.scope}:"
        f" the checker accepts a proof of {plural(len(result.same_as.invariant), 'factor')}."
    ]


def _compared(result: Result, examples: tuple[Example, ...]) -> tuple[Result, list[str]]:
    """The result as an answer for this pattern, as it is or else turned as the result says."""
    degrees = result.question.rotation
    if result.question.drawn_seed != bool(examples[0].south):
        raise CheckError("of the result and the pattern, only one has a drawn seed")
    if result.question.drawn_seed:
        _check_further(result, examples)
        return result, [f"The tile set grows the {plural(len(examples), 'example')} given here."]
    if len(examples) != len(stored := result.question.patterns):
        raise CheckError(
            f"the result is for {plural(len(stored), 'pattern')}, not {len(examples):,}"
        )
    if degrees and result.pattern == examples[0].pattern:
        return replace(result, question=replace(result.question, rotation=0)), []
    for ours, theirs in zip(stored, examples, strict=True):
        _check_same(ours, turned(theirs.pattern, degrees or 0))
    turn = f"The result is for this pattern turned {degrees} degrees anticlockwise."
    return result, [turn] if degrees else []


def _check_further(result: Result, examples: tuple[Example, ...]) -> None:
    """The labels give each example its seed. Those before one with a strange label are tried
    first."""
    known, seeds = dict(zip(result.examples, result.system.seeds, strict=True)), []
    glues, strange = seed_labels(result.question, result.system), None
    for example in examples:
        try:
            seeds.append(
                known.get(example)
                or [
                    [own[label] for label in arm]
                    for own, arm in zip(glues, example[1:], strict=True)
                ]
            )
        except KeyError as error:
            strange = error.args[0]
            break
    if seeds:
        question = Question(examples[: len(seeds)], dont_care=result.dont_care)
        assemble(question, result.system._with_seeds(seeds))
    if strange is not None and strange == result.dont_care:
        raise InputError(
            f"example {len(seeds) + 1} leaves its seed free, so there is no one way to grow it"
        )
    if strange is not None:
        raise CheckError(
            f"in example {len(seeds) + 1}, the seed's label {strange!r:.40} has no glue"
        )


def _check_same(stored: Pattern, given: Pattern) -> None:
    if stored.grid.shape != given.grid.shape:
        raise CheckError(
            f"the result is for {a_size(stored.width, stored.height)} pattern,"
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


@contextmanager
def _failing_as(what: str) -> Iterator[None]:
    from pats_exact.checking.tree import ProofError

    try:
        yield
    except ProofError as error:
        raise CheckError(f"{what} does not hold: {error}") from None


def bound_of(question: Question, claims: Sequence[Claim]) -> tuple[int, list[_Part]]:
    """What the claims add up to if each is true, and their windows.

    Checks that they may be added.
    """
    from pats_exact.checking import tree

    whole = question.problem.rectangles()
    with _failing_as("the certificate"):
        parts = [tree.window_of(whole, window_record(c.window), question.periodic) for c in claims]
        refuted = [(part, claim.tiles) for part, claim in zip(parts, claims, strict=True)]
        return tree.bound_from(whole, refuted), parts


def formula_for(part: _Part, tiles: int, encoding: int) -> str:
    """The DIMACS text that says `tiles` tiles grow this window."""
    return ENCODINGS[encoding](Examples([Rectangle(*each) for each in part]), tiles).dimacs()


def drat_verdict(part: _Part, tiles: int, proof: str) -> tuple[str, str] | list[Exception]:
    """The formula and who checked its proof, or the complaint.

    A checker hears no signal, so `certify` calls this in a child process.
    """
    formula = formula_for(part, tiles, ENCODING)
    try:
        return formula, check_proof(formula, proof.encode())
    except (CheckError, InputError) as error:
        return [error]


def _record_of(folder: Path, question: Question) -> Record:
    _require_files(folder, RECORD)
    with naming(folder / RECORD):
        record = record_in(parse_json(read_bytes(folder / RECORD)))
    same_rotation = record.rotation in (None, question.rotation or 0)
    if not (same_rotation and record.terms in (None, terms_record(question))):
        raise CheckError(f"{RECORD} and {RESULT} are for different questions")
    _require_files(folder, *record.proof_files())
    return record


def _require_files(folder: Path, *names: str) -> None:
    for name in names:
        if not (folder / name).is_file():
            raise CheckError(f"{name} is missing, so the lower bound is not proven")


def _check_proofs(
    folder: Path,
    result: Result,
    record: Record,
    workers: int,
    progress: Callable[[Progress], None] | None,
) -> Iterator[str]:
    (bound, parts), started = bound_of(result.question, record.claims), time.monotonic()
    for name, claimed in ((RECORD, record.lower_bound), (RESULT, result.lower_bound)):
        if claimed not in (None, bound):
            raise CheckError(
                f"the proofs would give a lower bound of {bound}, but {name} says {claimed}"
            )

    def tell(share: float) -> None:
        if progress:
            task, seconds = f"checking the tree: {share:.0%}", time.monotonic() - started
            progress(Progress(result.lower_bound, result.tile_count, 0, seconds, task))

    for number, (claim, part) in enumerate(zip(record.claims, parts, strict=True), 1):
        question = f"{plural(claim.tiles, 'tile')} on {claim.window}"
        if "tree" in claim.proofs:
            _check_tree(folder / numbered(TREE, number), part, claim, workers, tell)
            yield f"The tree checker accepts the refutation of {question}."
        if "drat" in claim.proofs:
            checkers = _check_drat(folder, number, part, claim, question)
            yield f"The formula for {question} was rebuilt; its refutation passed {checkers}."
    if len(record.claims) > 1:
        yield f"The {len(record.claims)} windows share no colour, so they share no tile."
    if outside := bound - sum(claim.tiles + 1 for claim in record.claims):
        yield f"Each colour that no window has needs a tile, which makes {outside:,} more."


def _check_tree(
    path: Path, part: _Part, claim: Claim, workers: int, tell: Callable[[float], None]
) -> None:
    from pats_exact.checking import tree

    def pieces() -> Iterator[bytes]:
        for piece in tree.pieces_in(file):
            tell(file.tell() / os.path.getsize(path))
            yield piece

    with naming(path), open(path, "rb") as file, _failing_as("the tree proof"):
        tree.check(part, claim.tiles, pieces(), workers, claim.full_closure)


def _check_drat(folder: Path, number: int, part: _Part, claim: Claim, question: str) -> str:
    try:
        formula = formula_for(part, claim.tiles, claim.encoding)
    except ModelTooLargeError as error:
        raise CheckError(f"the formula cannot be rebuilt: {error}") from None
    with naming(path := folder / numbered(FORMULA, number)):
        stored = read_bytes(path)
    if stored.split() != formula.encode().split():
        raise CheckError(f"{path.name} is not the formula for {question}")
    with naming(path := folder / numbered(DRAT, number)):
        proof = read_bytes(path, _MAX_PROOF_BYTES)
    return check_proof(formula, proof)
