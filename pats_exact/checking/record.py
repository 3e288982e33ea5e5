"""The files of a certificate directory, and its record of what they prove."""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from itertools import chain, compress
from pathlib import Path
from typing import Any, NamedTuple

from pats_encodings.cnf import ENCODINGS
from pats_exact.errors import CheckError, InputError
from pats_exact.model.grids import Window
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.storage.fields import field, require_format, typed, window_in, window_record
from pats_exact.storage.files import PathLike
from pats_exact.storage.result_file import terms_record

FORMATS = [f"pats-exact-certificate/{version}" for version in (5, 4, 3, 2, 1)]
RESULT, RECORD, BEST_SO_FAR = "result.json", "certificate.json", "best-so-far.json"
README, CHECKER = "README.txt", "check_certificate.py"
CLOSURE_CHECKER, SAMENESS_CHECKER = "check_closure.py", "check_sameness.py"
WORK = "unfinished"
CHECKERS = CHECKER, CLOSURE_CHECKER, SAMENESS_CHECKER
TREE, FORMULA, DRAT = "proof.tree", "formula.cnf", "proof.drat"
FILES = {"tree": (TREE,), "drat": (FORMULA, DRAT)}
ENCODING = 2


def encoding_for(question: Question) -> int:
    """The version of the formula that a new certificate names."""
    return ENCODING if question.is_rectangle else 3


def numbered(name: str, number: int) -> str:
    """The name of a file for the window with this number, such as `proof-2.tree`."""
    return name if number == 1 else name.replace(".", f"-{number}.")


def is_certificate_file(name: str) -> bool:
    """Whether `certify` may write a file of this name."""
    is_proof = re.fullmatch(r"proof(-\d+)?\.(tree|drat)|formula(-\d+)?\.cnf", name)
    return bool(is_proof) or name in (RESULT, RECORD, README, BEST_SO_FAR, *CHECKERS)


def files_of(*inputs: object) -> list[PathLike]:
    """The files behind those inputs that are paths. A certificate stands for all of its own."""
    flat = chain.from_iterable(
        each if isinstance(each, list | tuple) else [each] for each in inputs
    )
    files: list[PathLike] = [each for each in flat if isinstance(each, str | os.PathLike)]
    for folder in filter(os.path.isdir, files[:]):
        files += (file for file in Path(folder).iterdir() if is_certificate_file(file.name))
    return files


class Claim(NamedTuple):
    """That `tiles` tiles cannot grow the window, by each of these proofs."""

    window: Window
    tiles: int
    proofs: tuple[str, ...]
    encoding: int = ENCODING
    full_closure: bool = False
    """Whether its tree also merges cells that have no tile yet."""


class Record(NamedTuple):
    claims: tuple[Claim, ...]
    lower_bound: int | None = None
    """What they add up to. Before format 3 this was not stated, and neither was the question."""
    terms: dict[str, Any] | None = None
    rotation: int | None = None
    checkers: tuple[str, ...] = ()
    """The files of code that came with it."""

    def proof_files(self) -> list[str]:
        listed = enumerate(self.claims, 1)
        return [numbered(name, n) for n, c in listed for proof in c.proofs for name in FILES[proof]]


def checkers_for(result: Result, claims: Sequence[Claim]) -> list[str]:
    are_needed = True, any(claim.full_closure for claim in claims), bool(result.same_as)
    return list(compress(CHECKERS, are_needed))


def record_json(
    result: Result,
    claims: Sequence[Claim],
    findings: Sequence[str],
    proofs: Mapping[str, object],
) -> str:
    """Of the `proofs`, those of DRAT get a digest, for the checker that cannot read them."""
    texts = {name: text.encode() for name, text in proofs.items() if isinstance(text, str)}
    windows = [
        {
            "window": window_record(claim.window),
            "refuted_tiles": claim.tiles,
            "proofs": claim.proofs,
        }
        | ({"encoding": claim.encoding} if "drat" in claim.proofs else {})
        | ({"full_closure": True} if claim.full_closure else {})
        for claim in claims
    ]
    question, checkers = result.question, checkers_for(result, claims)
    version = 5 if checkers != [CHECKER] else 3 if question.is_rectangle else 4
    heading: dict[str, Any] = {
        "format": FORMATS[-version],
        "question": terms_record(question),
    }
    heading["rotation"] = question.rotation or 0
    body: dict[str, Any] = {"lower_bound": result.lower_bound, "windows": windows}
    body |= {"findings": findings} | ({"checkers": checkers} if version >= 5 else {})
    body["sha256"] = {name: hashlib.sha256(text).hexdigest() for name, text in texts.items()}
    return json.dumps(heading | body, indent=2) + "\n"


def record_in(parsed: Any) -> Record:
    """Format 2 tells of one window or none, and format 1 of one window with DRAT alone."""
    version = len(FORMATS) - FORMATS.index(require_format(parsed, FORMATS, "a certificate record"))
    if version >= 3:
        claims = tuple(map(_claim_in, field(parsed, "windows", list)))
        rotation = field(parsed, "rotation", int) if "rotation" in parsed else None
        bound, terms = field(parsed, "lower_bound", int), field(parsed, "question", dict)
        listed = parsed.get("checkers") if version >= 5 else []
        others = (name for name in CHECKERS[1:] if isinstance(listed, list) and name in listed)
        return Record(claims, bound, terms, rotation, (CHECKER, *others))
    if version == 1:
        return Record((_claim_in({**parsed, "proofs": ["drat"]}),))
    return Record((_claim_in(parsed),) if field(parsed, "proofs", list) else ())


def _claim_in(parsed: Any) -> Claim:
    proofs = field(typed(parsed, dict, "each window"), "proofs", list)
    for name in proofs:
        if not isinstance(name, str) or name not in FILES:
            raise InputError(f"the proof {name!r:.40} is unknown to this release")
    if not proofs:
        raise CheckError(f"{RECORD} lists no proof for a window, so its bound is not proven")
    encoding = field(parsed, "encoding", int) if "drat" in proofs else ENCODING
    if encoding not in ENCODINGS:
        raise InputError(f"encoding {encoding} is unknown to this release")
    place = field(parsed, "window", dict)
    if any(type(place.get(key)) is int and place[key] < 0 for key in Window._fields):
        raise CheckError("the window does not lie inside the pattern")
    window = window_in(parsed)
    full_closure = "full_closure" in parsed and field(parsed, "full_closure", bool)
    tiles = field(parsed, "refuted_tiles", int)
    return Claim(window, tiles, tuple(dict.fromkeys(proofs)), encoding, full_closure)
