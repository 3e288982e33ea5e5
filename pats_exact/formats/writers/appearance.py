"""What the figure and the page share: a result's assembly, with its names and colours."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pats_exact.formats.names import Names
from pats_exact.formats.writers.palette import RGB, glue_colour, palette_of
from pats_exact.model.quadrant import Size, regrow
from pats_exact.model.result import Result
from pats_exact.model.tiles import TileSystem

QUIET_GLUE = (214, 214, 214)
_LONGEST_MARK = 4  # characters that fit in a cell


class Appearance:
    """The tile set is regrown for it, and its glues are numbered without gaps.

    `placed` has the south row first.
    """

    def __init__(
        self, result: Result, size: Size | None = None, palette: Mapping[str, str] | None = None
    ) -> None:
        assembly = regrow(result, size)
        self.pattern, system, self.placed = assembly
        alphabets = [np.unique(system.glues[:, axis::2]) for axis in (0, 1)]
        self.result, self.names = result, Names(result, [each.tolist() for each in alphabets])
        sides = (np.searchsorted(alphabets[side % 2], system.glues[:, side]) for side in range(4))
        arms = map(np.searchsorted, alphabets, (system.seed_south, system.seed_west))
        self.system = TileSystem._from_arrays(
            system.colours, np.column_stack([*sides]), *(arm.tolist() for arm in arms)
        )
        self.colours = palette_of(assembly, palette)
        self.uses = np.bincount(self.placed.ravel(), minlength=len(self.system))

    @property
    def question(self) -> str:
        """In words, with the size to which a motif was unrolled."""
        words = self.result.question.in_words()
        unrolled = f", shown on {self.pattern.width}x{self.pattern.height} cells"
        return words + unrolled if self.result.periodic else words

    @cached_property
    def marks(self) -> list[str]:
        """What stands for each tile in a cell: its name, or `#3` if some name is too long."""
        names = [self.names.tile(n) for n in range(len(self.system))]
        if self.result.origin and max(map(len, names)) > _LONGEST_MARK:
            return [f"#{n}" for n in range(len(names))]
        return names

    @cached_property
    def cared_for(self) -> NDArray[np.bool_]:
        """Whether the colour of each cell matters."""
        matters = np.array([label != self.result.dont_care for label in self.pattern.colours])
        return np.asarray(matters[self.pattern.grid])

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
