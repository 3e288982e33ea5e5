"""Finds the period of a pattern that repeats."""

import math
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import Grid


class Period(NamedTuple):
    """A pattern that repeats after `width` columns, and after `height` rows and `twist` columns."""

    width: int
    height: int
    twist: int = 0

    def laid_out(self, motif: Grid, shape: tuple[int, ...]) -> Grid:
        """One period's cells, repeated to fill a grid of this shape."""
        y, x = np.ogrid[: shape[0], : shape[1]]
        filled: Grid = motif[y % self.height, (x - y // self.height * self.twist) % self.width]
        return filled

    def times(self, across: int, up: int, shift: int = 0) -> "Period":
        """A longer period of the same pattern, twisted by `shift` of these periods more."""
        width = across * self.width
        return Period(width, up * self.height, (up * self.twist + shift * self.width) % width)

    def rectangle(self, within: tuple[int, ...]) -> tuple[int, int]:
        """The height and width of the least untwisted period that is a multiple of `within`."""
        height = self.height * self.width // math.gcd(self.width, self.twist)
        return math.lcm(height, within[0]), math.lcm(self.width, within[1])


def period_of(colours: Grid, most_cells: int) -> Period | None:
    """The least period, if the pattern shows it at least one and a half times each way."""
    height, width = colours.shape
    for across in range(1, min(2 * width // 3, most_cells) + 1):
        if _repeats(colours, across, 0):
            for up in range(1, min(2 * height // 3, most_cells // across) + 1):
                for twist in range(across):
                    if twist <= width - across and _repeats(colours[:, : 2 * across], twist, up):
                        return Period(across, up, twist)
            break
    return None


def _repeats(colours: Grid, dx: int, dy: int) -> bool:
    """Whether the pattern is the same after this shift. One row is tried first, for speed."""
    ahead, behind = colours[dy:, dx:], colours[: len(colours) - dy, : colours.shape[1] - dx]
    return np.array_equal(ahead[-1], behind[-1]) and np.array_equal(ahead, behind)
