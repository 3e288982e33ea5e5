"""The design that a shrunk result carries, with the proof that the two do the same."""

from typing import Any

from pats_exact.errors import InputError
from pats_exact.model.design import DesignTile
from pats_exact.model.program import Letter, Program, Sameness
from pats_exact.model.tiles import ARMS, Tile
from pats_exact.storage.fields import field, typed

_SIDES = Tile._fields[1:]


def sameness_record(claim: Sameness) -> dict[str, Any]:
    tiles = [
        {"name": name, "colour": labels[0], **dict(zip(_SIDES, glues, strict=True))}
        for name, glues, labels in claim.design.tiles
    ]
    return {
        "name": claim.design.name,
        "reliability": claim.reliability,
        "labels": dict(zip(ARMS, claim.design.labels, strict=True)),
        "tiles": tiles,
        "invariant": claim.invariant,
    }


def sameness_in(record: dict[str, Any]) -> Sameness:
    tiles = tuple(map(_tile, field(record, "tiles", list, "design")))
    arms = (field(field(record, "labels", dict, "design"), arm, dict, "labels") for arm in ARMS)
    labels = ({label: field(arm, label, str, "design.labels") for label in arm} for arm in arms)
    factors = (typed(each, list, "a factor") for each in field(record, "invariant", list, "design"))
    yields = field(record, "reliability", list, "design")
    return Sameness(
        Program(field(record, "name", str, "design"), tiles, (*labels,)),
        tuple(tuple(map(_letter, factor)) for factor in factors),
        tuple(typed(each, float, "design.reliability") for each in yields),
    )


def _tile(record: Any) -> DesignTile:
    keys = "name", "colour", *_SIDES
    name, colour, *glues = (field(record, key, str, "design.tiles") for key in keys)
    return DesignTile(name, (*glues,), (colour,))


def _letter(value: Any) -> Letter:
    if len(typed(value, list, "a letter")) != 3:
        raise InputError("a letter of the invariant must be an axis and two glues")
    axis, ours, theirs = value
    theirs = theirs if theirs is None else typed(theirs, int, "a letter's second glue")
    return typed(axis, int, "a letter's axis"), typed(ours, str, "a letter's first glue"), theirs
