"""Finds the period of a pattern that repeats."""

import math
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import ANY, Grid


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

    def motif_of(self, colours: Grid) -> Grid | None:
        """One period, each cell with the colour of any copy that has one, if they all agree."""
        motif = np.full((self.height, self.width), ANY, np.int32)
        cells = self.laid_out(
            np.arange(motif.size, dtype=np.int32).reshape(motif.shape), colours.shape
        )
        motif.ravel()[cells[colours != ANY]] = colours[colours != ANY]
        return motif if _agree(motif.ravel()[cells], colours) else None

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
    periods_compared = width if colours.min() == ANY else 2  # copies may fill each other's gaps
    for across in range(1, min(2 * width // 3, most_cells) + 1):
        if _repeats(colours, across, 0):
            for up in range(1, min(2 * height // 3, most_cells // across) + 1):
                for twist in range(across):
                    compared = colours[:, : periods_compared * across]
                    if twist <= width - across and _repeats(compared, twist, up):
                        return Period(across, up, twist)
            break
    return None


def _repeats(colours: Grid, dx: int, dy: int) -> bool:
    """Whether the coloured cells agree after this shift. One row is tried first, for speed."""
    ahead, behind = colours[dy:, dx:], colours[: len(colours) - dy, : colours.shape[1] - dx]
    middle = len(ahead) // 2
    return _agree(ahead[middle], behind[middle]) and _agree(ahead, behind)


def _agree(these: Grid, those: Grid) -> bool:
    return bool(np.all((these == those) | (np.minimum(these, those) == ANY)))
