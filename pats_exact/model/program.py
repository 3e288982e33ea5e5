"""A design as a program: tiles with colours, and the labels from which its seeds are made."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pats_exact.model.design import DesignTile
from pats_exact.wording import printable, some

Glue = Any
"""A name in a design, and a number in a result."""
Letter = tuple[int, str, Glue]
"""An axis, a glue of the design, and the glue that another set has in the same place."""
Invariant = tuple[tuple[Letter, ...], ...]
"""Stretches of one length, among which are all that a growing edge can have."""


class Words(NamedTuple):
    """A seed, by the labels of its arms from the corner outward."""

    south: tuple[str, ...]
    west: tuple[str, ...]


class Rule(NamedTuple):
    """What a deterministic tile set does."""

    table: Mapping[tuple[Glue, Glue], tuple[Glue, Glue, Any]]
    """From a south and a west glue to a north and an east glue, and a colour."""
    labels: tuple[Mapping[str, Glue], ...]
    """For the south and the west arm: the glue that each label stands for."""

    def inputs_on(self, seed: Words) -> list[list[tuple[Glue, Glue]]]:
        """Those of each cell, row by row from the south. The rectangle must fill."""
        below, rows = [self.labels[0][label] for label in seed.south], []
        for label in seed.west:
            beside, row = self.labels[1][label], []
            for x, glue in enumerate(below):
                row.append((glue, beside))
                below[x], beside, _ = self.table[glue, beside]
            rows.append(row)
        return rows


@dataclass(frozen=True)
class Program:
    name: str
    tiles: tuple[DesignTile, ...]
    """Each has one label, which is its colour. No two have the same inputs."""
    labels: tuple[Mapping[str, str], ...]

    @cached_property
    def rule(self) -> Rule:
        table: dict[tuple[Glue, Glue], tuple[Glue, Glue, Hashable]] = {}
        for _, (north, east, south, west), (colour,) in self.tiles:
            table[south, west] = north, east, colour
        return Rule(table, self.labels)

    @property
    def scope(self) -> str:
        """Which seeds are meant."""
        south, west = (printable(some([*own])) for own in self.labels)
        return f"with {south} on its south arm and {west} on its west arm"

    def outputs(self, axis: int) -> set[str]:
        """The named glues that no tile takes."""
        given, taken = ({tile.glues[side] for tile in self.tiles} for side in (axis, 2 + axis))
        return given - taken - {""}


@dataclass(frozen=True)
class Sameness:
    """The claim that a result's tube does the same as a design on every seed, with its proof."""

    design: Program
    invariant: Invariant
    reliability: tuple[float, ...] = ()
    """The predicted yields of the design and of the result, on the result's first example."""
