"""What a lab must know of a result beside its tiles. The report, the page and the order all say it.

A list of tiles is never cut short here, since a lab acts on it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pats_exact.choices import GMC, GSE
from pats_exact.model.names import Names
from pats_exact.model.result import Result
from pats_exact.model.tiles import ARMS, EAST, NORTH, SOUTH, WEST, TileSystem
from pats_exact.wording import percent, plural, seed_flags

AXES = ("north-south", "east-west")


class Fact(NamedTuple):
    term: str
    text: str


def described(result: Result) -> list[Fact]:
    """All but its counts."""
    kinds = open_seed, purchase, stock_lists, scope, design
    return [fact for kind in kinds for fact in kind(result)]


def counts(result: Result) -> Iterator[Fact]:
    def source(name: str) -> str:
        return f", from {name}" if name else ""

    yield Fact("enough", plural(result.tile_count, "tile type") + source(result.stats.tiles_from))
    yield Fact("needed", f"at least {result.lower_bound:,}{source(result.stats.bound_from)}")
    yield Fact("glues", "{:,} north-south, {:,} east-west".format(*result.glue_counts))


def open_seed(result: Result) -> Iterator[Fact]:
    if seed := result.open_seed:
        other = "another set of this size fits them, and differs on a further seed"
        yield Fact("examples", f"The examples are not enough: {other}.")
        yield Fact("seed to add", seed_flags(*seed))


def scope(result: Result) -> Iterator[Fact]:
    """On which seeds a set for examples is known to be right, and what shrinking has cost."""
    if claim := result.same_as:
        given = f"{claim.design.name}, of {plural(len(claim.design.tiles), 'tile')}"
        yield Fact("the same as", f"{given}, proven for every seed {claim.design.scope}")
        if len(claim.reliability) == 2:
            before, after = map(percent, claim.reliability)
            size = f"{result.pattern.width}x{result.pattern.height}"
            where = f"on example 1 ({size}) at Gse {GSE:g} and Gmc {GMC:g}"
            yield Fact(
                "reliability", f"{after}, the predicted yield {where}; the design has {before}"
            )
    elif not result.question.is_rectangle:
        yield Fact("scope", "proven only for these examples; grow tries the set on another input")


def purchase(result: Result) -> Iterator[Fact]:
    if stock := result.stock:
        proof = f"not proven the fewest, which is at least {stock.least_new:,}"
        if stock.least_new in (0, stock.new):
            proof = "the fewest possible" if stock.least_new else "not proven the fewest"
        text = f"keep {stock.kept:,}, buy {stock.new:,}"
        yield Fact("stock", f"{text}: {proof}" if stock.new else text)


def stock_lists(result: Result) -> Iterator[Fact]:
    if not (stock := result.stock):
        return
    names, changes = Names(result), zip(ARMS, stock.seed_changes, strict=False)
    moved = [f"{arm} {n}" for arm, positions in changes for n in positions]
    lists = {
        "new tiles": [names.tile(n) for n in new_tiles(result)],
        "new glues": [name for name, _ in new_glues(result)],
        "leave out": stock.left_out,
        "not needed": stock.not_needed,
        "seed changes": ["none"] if stock.seed_changes and not moved else moved,
    }
    remarks = {
        "leave out": " (must not be in the tube: a tile in use has the same inputs)",
        "seed changes": " (positions count from 1 at the corner)" if moved else "",
    }
    for term, items in lists.items():
        if items:
            yield Fact(term, ", ".join(items) + remarks.get(term, ""))


def design(result: Result) -> Iterator[Fact]:
    """How a design lies on the pattern."""
    if not (origin := result.origin) or result.stock or result.same_as:
        return
    fits = f"fits all but {plural(len(origin.misfits), 'cell')}" if origin.misfits else "fits"
    used = f"uses {origin.used:,} of its {plural(origin.tiles, 'tile')}"
    yield Fact("design", f"{origin.design}, {origin.orientation}; it {fits}, and {used}")
    if places := "; ".join(f"x={x}, y={y}" for x, y in origin.misfits):
        yield Fact("misfits", f"{places}, with tiles of their own")
    names, first = Names(result), result.tile_count
    if unused := [names.tile(first + n) for n in range(len(result.unused_tiles))]:
        yield Fact("unused", f"{', '.join(unused)}: not counted, but simulated and exported")


def new_tiles(result: Result) -> list[int]:
    names = Names(result)
    return [number for number in range(result.tile_count) if names.tile_note(number)]


def new_glues(result: Result) -> list[tuple[str, str]]:
    """The name and the note of each."""
    names, glues = Names(result), result.system.glues
    every = ((axis, n) for axis in (0, 1) for n in np.unique(glues[:, axis::2]).tolist())
    return [(names.glue(*glue), note) for glue in every if (note := names.glue_note(*glue))]


def self_binding(system: TileSystem) -> list[str]:
    """For each tile, the axes along which it binds to a copy of itself.

    A single-stranded tile then holds both halves of one sticky end, and can close on itself.
    """
    is_alike = system.glues[:, [NORTH, EAST]] == system.glues[:, [SOUTH, WEST]]
    words = "", *AXES, " and ".join(AXES)
    return [words[kind] for kind in (is_alike @ (1, 2)).tolist()]
