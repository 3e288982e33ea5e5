"""What the figure and the page share: a result's assembly, with its names and colours."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.model.grids import Grid, Size
from pats_exact.model.names import Names
from pats_exact.model.quadrant import least_period, regrow
from pats_exact.model.question import Example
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
    """The tile set is regrown for it, and its glues are numbered without gaps.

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
        assembly, question = (
            regrow(result, size, example=1 if example is None else example),
            result.question,
        )
        system, everywhere = result.system, result._placed if result.examples else assembly.placed
        alphabets = [np.unique(system.glues[:, axis::2]) for axis in (0, 1)]
        self._alphabets = alphabets
        self.result, self.names = result, Names(result, [each.tolist() for each in alphabets])
        sides = (np.searchsorted(alphabets[side % 2], system.glues[:, side]) for side in range(4))
        self.system = TileSystem._from_arrays(system.colours, np.column_stack([*sides]), (), ())
        self.colours = palette_of(assembly._replace(system=system, placed=everywhere), palette)
        self.key = _key(self.colours, {} if key is None else key)
        self.uses = np.bincount(everywhere.ravel(), minlength=len(system))
        self.shown: list[Shown] = []
        grids = question.problem.split(everywhere) if result.examples else [assembly.placed]
        for number, (pattern, *labels) in enumerate(
            result.examples or [Example(assembly.pattern)], 1
        ):
            if example in (None, number):
                placed = grids[number - 1]
                matters = np.array([label != result.dont_care for label in pattern.colours])
                arms = self.system.glues[placed[0], SOUTH], self.system.glues[placed[:, 0], WEST]
                seed = [arm.tolist() for arm in arms]
                self.shown.append(
                    Shown(number, placed, matters[pattern.grid], seed, labels if labels[0] else ())
                )

    @property
    def question(self) -> str:
        """In words, with the size to which a motif was unrolled."""
        words, (height, width) = self.result.question.in_words(), self.shown[0].placed.shape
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
