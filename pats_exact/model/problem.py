"""A question as the searches take it: in numbers, and able to give a window of itself."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pats_exact.model.grids import ANY, FREE_SEED, Grid, Periods, Window


@dataclass(frozen=True, eq=False)
class Problem:
    """How few tiles grow these colours, from a seed with these periods?"""

    colours: Grid
    """ANY on a don't-care cell."""
    periods: Periods = FREE_SEED
    """Those of the south and the west arm. One that constrains nothing is turned into 0."""
    origin: tuple[int, int] = (0, 0)
    """Where its south-west cell lies in the user's pattern."""
    periodic: bool = False
    """Whether the colours are a motif, whose partitions are those of tori."""

    def __post_init__(self) -> None:
        arms = zip(self.periods, self.colours.shape[::-1], strict=True)
        object.__setattr__(self, "periods", tuple(p if p < length else 0 for p, length in arms))

    @property
    def cells(self) -> int:
        return int(self.colours.size)

    @property
    def whole(self) -> Window:
        return Window.around(self.colours)

    @cached_property
    def palette(self) -> frozenset[int]:
        """The colours that occur."""
        counts = np.bincount(self.colours.ravel() - ANY)[1:]
        return frozenset(np.flatnonzero(counts).tolist())

    @property
    def colour_count(self) -> int:
        return len(self.palette)

    @cached_property
    def has_dont_care(self) -> bool:
        return bool(self.colours.min() == ANY)

    @property
    def is_plain(self) -> bool:
        """Whether every cell has a colour and the seed is free."""
        return self.periods == FREE_SEED and not self.has_dont_care

    def window(self, window: Window) -> "Problem":
        """The problem of growing just this rectangle. Every solution of the whole solves it.

        The glues along its border are its seed, so only an arm that it touches still repeats.
        """
        if window == self.whole:
            return self
        south, west = self.periods
        periods = 0 if window.y else south, 0 if window.x else west
        origin = self.origin[0] + window.x, self.origin[1] + window.y
        return Problem(window.of(self.colours), periods, origin)

    def corner(self, side: int) -> "Problem":
        """The same for the south-west square of this side, as far as the pattern reaches."""
        return self.window(Window.around(self.colours[:side, :side]))

    def transposed(self) -> "Problem":
        """Mirrored in the rising diagonal, which changes no answer."""
        return Problem(self.colours.T, self.periods[::-1])

    def tiles_outside(self, part: "Problem") -> int:
        """How many tiles cannot occur in one of its windows: one for each colour that it lacks.

        A don't-care cell may hold a tile of any colour, so with one of those nothing is known.
        """
        return 0 if part.has_dont_care else self.colour_count - part.colour_count

    def rows(self) -> list[list[int | None]]:
        """The colours as the oracles and the checker take them, with None for don't-care."""
        rows: list[list[int | None]] = self.colours.tolist()
        return (
            [[None if c == ANY else c for c in row] for row in rows] if self.has_dont_care else rows
        )
