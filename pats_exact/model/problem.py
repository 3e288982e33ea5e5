"""The question that a search answers, in numbers."""

from dataclasses import dataclass
from functools import cached_property

from pats_exact.model.grids import Grid, Window, count_distinct


@dataclass(frozen=True, eq=False)
class Problem:
    """How few tiles grow these colours? A window of a problem is a problem again."""

    colours: Grid

    @property
    def cells(self) -> int:
        return int(self.colours.size)

    @property
    def whole(self) -> Window:
        return Window.around(self.colours)

    @cached_property
    def colour_count(self) -> int:
        return count_distinct(self.colours)

    def window(self, window: Window) -> "Problem":
        """The problem of growing just this rectangle. Every solution of the whole solves it."""
        return Problem(window.of(self.colours))

    def corner(self, side: int) -> "Problem":
        """The same for the south-west square of this side, as far as the pattern reaches."""
        return self.window(Window.around(self.colours[:side, :side]))
