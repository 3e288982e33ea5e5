"""Takes a design or a result as a program, whose seeds are made of labels."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pats_exact.choices import Notify
from pats_exact.errors import InputError, doubting
from pats_exact.model.design import Design, DesignTile
from pats_exact.model.names import Names, design_of
from pats_exact.model.program import Program
from pats_exact.model.result import Result
from pats_exact.model.tiles import ARMS
from pats_exact.readers.results import tile_set_in

Labels = str | Sequence[str] | None
"""A list, or a text with commas between them."""


def read_program(source: object, role: str, notify: Notify) -> tuple[Program, bool]:
    """With all its labels; and whether those were drawn, and so need not be glues' names."""
    found = tile_set_in(source, role)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else role
    design = design_of(found._checked() if isinstance(found, Result) else found, name).readings()[0]
    if isinstance(found, Result) and found.seed_labels:
        names, arms = Names(found), enumerate(found.seed_labels.values())
        drawn = (
            {label: names.glue(axis, glue) for label, glue in own.items()} for axis, own in arms
        )
        design = replace(design, seed_labels=(*drawn,))
    for remark in design.remarks():
        doubting(notify)(f"{design.name}: {remark}")
    return program_of(design), bool(design.seed_labels)


def program_of(design: Design) -> Program:
    """A glue that binds nothing has no name here, and a tile that needs one is left out."""
    colourless = [tile.name for tile in design.tiles if not any(tile.labels[:1])]
    if colourless:
        what = f"the tile {colourless[0]!r:.40} has no colour"
        if len(colourless) == len(design.tiles):
            what = "its tiles have no colours"
        raise InputError(f"{design.name}: {what}, and sets are compared by their colours")
    tiles: dict[tuple[str, ...], DesignTile] = {}
    for name, glues, labels in design.tiles:
        glues = tuple("" if glue in design.null_glues else glue for glue in glues)
        if not all(glues[2:]):
            continue
        first = tiles.setdefault(glues[2:], DesignTile(name, glues, labels[:1]))
        if first[1:] != (glues, labels[:1]):
            raise InputError(
                f"{design.name}: {first.name!r:.40} and {name!r:.40} have the same south and west"
                " glues, so what grows is left to chance"
            )
    if not tiles:
        raise InputError(f"{design.name}: no tile has both a south and a west glue")
    taken = tuple({inputs[axis]: inputs[axis] for inputs in tiles} for axis in (0, 1))
    return Program(design.name, (*tiles.values(),), design.seed_labels or taken)


def with_labels(program: Program, south: Labels, west: Labels) -> Program:
    """With just these. Any of its glues may be named, and an arm that is None stays as it is."""
    arms: list[Mapping[str, str]] = []
    for axis, (given, own) in enumerate(zip((south, west), program.labels, strict=True)):
        known = glues_by_name(program, axis) | dict(own)
        if isinstance(given, str):
            given = (
                [given] if given in known else [x.strip() for x in given.split(",") if x.strip()]
            )
        wanted = [*map(str, own if given is None else given)]
        strange = [label for label in wanted if label not in known]
        if strange or not wanted:
            what = f"has {strange[0]!r:.40}, which is" if wanted else "has"
            raise InputError(
                f"the {ARMS[axis]} arm {what} no label or glue of {program.name} on that side"
                f" ({', '.join([*own][:12])})"
            )
        arms.append({label: known[label] for label in wanted})
    return replace(program, labels=(*arms,))


def glues_by_name(program: Program, axis: int) -> dict[str, str]:
    return {glue: glue for tile in program.tiles for glue in tile.glues[axis::2] if glue}
