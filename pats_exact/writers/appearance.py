"""What the figure and the page share: a result's assembly, with its names and colours."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.model.assembly import Assemblies, Assembly
from pats_exact.model.grids import Grid, Size
from pats_exact.model.names import Names
from pats_exact.model.quadrant import least_period
from pats_exact.model.result import Result
from pats_exact.model.tiles import SOUTH, WEST, TileSystem
from pats_exact.writers.palette import RGB, glue_colour, palette_of

QUIET_GLUE = (214, 214, 214)
_LONGEST_MARK = 4  # characters that fit in a cell


class Shown(NamedTuple):
    """One assembly, the south row first."""

    number: int
    """Of its example, from 1."""
    placed: Grid
    cared_for: NDArray[np.bool_]
    """Whether the colour of each cell matters."""
    seed: list[list[int]]
    labels: Sequence[Sequence[str]]
    """Those of a drawn seed's arms, or nothing."""


def _key(labels: Collection[str], given: Mapping[str, str]) -> dict[str, str]:
    """What the key calls each label."""
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given.values()):
        raise InputError("a key must map labels to their names")
    for label in given:
        if label not in labels:
            raise InputError(f"the key names {label!r:.40}, which is no colour of this pattern")
    return {
        **given,
        **{label: label for label in sorted(labels, key=_naturally) if label not in given},
    }


def _naturally(label: str) -> tuple[int, str]:
    return label.isdecimal() and len(label), label


class Appearance:
    """The tile set is checked for it, and its glues are numbered without gaps.

    It shows all examples, unless one is named.
    """

    def __init__(
        self,
        result: Result,
        size: Size | None = None,
        palette: Mapping[str, str] | None = None,
        example: int | None = None,
        key: Mapping[str, str] | None = None,
    ) -> None:
        grown, system = Assemblies.of(result, size), result.system
        numbers = range(1, len(grown.question.examples) + 1) if example is None else [example]
        self._alphabets = [np.unique(system.glues[:, axis::2]) for axis in (0, 1)]
        self.result = result
        self.names = Names(result, [each.tolist() for each in self._alphabets])
        sides = [np.searchsorted(self._alphabets[n % 2], system.glues[:, n]) for n in range(4)]
        self.system = TileSystem._from_arrays(system.colours, np.column_stack(sides), [((), ())])
        self.uses = grown.uses[: len(system)]
        in_use = grown.example(1)._replace(system=system, uses=self.uses)
        self.colours = palette_of(in_use, palette)
        self.key = _key(self.colours, {} if key is None else key)
        self.shown = [self._shown(number, grown.example(number)) for number in numbers]

    def _shown(self, number: int, assembly: Assembly) -> Shown:
        (pattern, south, west), placed = assembly.example, assembly.placed
        matters = np.array([label != self.result.dont_care for label in pattern.colours])
        arms = self.system.glues[placed[0], SOUTH], self.system.glues[placed[:, 0], WEST]
        seed, labels = [arm.tolist() for arm in arms], (south, west) if south else ()
        return Shown(number, placed, matters[pattern.grid], seed, labels)

    @property
    def question(self) -> str:
        """In words, with the size to which a motif was unrolled, or the example that is shown."""
        words, (height, width) = self.result.question.in_words(), self.shown[0].placed.shape
        if len(self.shown) < len(self.result.examples):
            return f"{words}; this is example {self.shown[0].number:,}"
        return f"{words}, shown on {width}x{height} cells" if self.result.periodic else words

    @property
    def repeating_arms(self) -> list[list[int]]:
        """One period of each arm of the seed, if the question has it repeat."""
        if not (self.result.periodic or self.result.seed_period):
            return []
        arms = zip(self._alphabets, self.result.system.seeds[0], strict=True)
        return [
            np.searchsorted(alphabet, arm[: least_period(arm, self.result.periodic)]).tolist()
            for alphabet, arm in arms
        ]

    @cached_property
    def marks(self) -> list[str]:
        """What stands for each tile in a cell: its name, or `#3` if some name is too long."""
        names = [self.names.tile(n) for n in range(len(self.system))]
        if self.result.origin and max(map(len, names)) > _LONGEST_MARK:
            return [f"#{n}" for n in range(len(names))]
        return names

    @cached_property
    def glue_colours(self) -> list[list[RGB]]:
        """By axis and number. The commonest glue of an axis is grey, so that signals stand out."""
        found = []
        for axis in (0, 1):
            count = self.system.glues[:, axis::2].max() + 1
            edges = np.bincount(self.system.glues[:, 2 + axis], self.uses, count)
            ranks = np.argsort(np.argsort(-edges, kind="stable")).tolist()
            found.append([glue_colour(axis, rank - 1) if rank else QUIET_GLUE for rank in ranks])
        return found
