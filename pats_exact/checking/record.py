"""The files of a certificate directory, and its record of what they prove."""

import json
from typing import Any, NamedTuple

from pats_encodings.cnf import ENCODINGS
from pats_exact.formats.fields import field, require_format
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.grids import Window

FORMAT, FIRST_FORMAT = "pats-exact-certificate/2", "pats-exact-certificate/1"
RESULT, RECORD, BEST_SO_FAR = "result.json", "certificate.json", "best-so-far.json"
WORK = "unfinished"
TREE, FORMULA, DRAT = "proof.tree", "formula.cnf", "proof.drat"
FILES = {"tree": (TREE,), "drat": (FORMULA, DRAT)}
ENCODING = 1


class Claim(NamedTuple):
    """That `tiles` tiles cannot grow the window, by each of these proofs."""

    window: Window
    tiles: int
    proofs: tuple[str, ...]
    encoding: int = ENCODING


def record_json(claim: Claim | None, findings: list[str]) -> str:
    record: dict[str, Any] = {"format": FORMAT, "proofs": claim.proofs if claim else []}
    if claim:
        record.update(window=claim.window._asdict(), refuted_tiles=claim.tiles)
        if "drat" in claim.proofs:
            record["encoding"] = claim.encoding
    return json.dumps({**record, "findings": findings}, indent=2) + "\n"


def claim_in(record: Any) -> Claim:
    """The claim of a parsed record. The first format always has DRAT, and nothing else."""
    first = require_format(record, [FORMAT, FIRST_FORMAT], "a certificate record") == FIRST_FORMAT
    proofs = ["drat"] if first else field(record, "proofs", list)
    for name in proofs:
        if not isinstance(name, str) or name not in FILES:
            raise InputError(f"the proof {name!r:.40} is unknown to this release")
    if not proofs:
        raise CheckError(f"{RECORD} lists no proof, so minimality is not proven")
    encoding = field(record, "encoding", int) if "drat" in proofs else ENCODING
    if encoding not in ENCODINGS:
        raise InputError(f"encoding {encoding} is unknown to this release")
    place = field(record, "window", dict)
    if any(type(place.get(key)) is int and place[key] < 0 for key in Window._fields):
        raise CheckError("the window does not lie inside the pattern")
    window = Window(*(field(place, key, int, "window") for key in Window._fields))
    tiles = field(record, "refuted_tiles", int)
    return Claim(window, tiles, tuple(dict.fromkeys(proofs)), encoding)
