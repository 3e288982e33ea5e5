"""What a user asks: a pattern, and what counts as growing it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from pats_exact.model.errors import InputError, require_count
from pats_exact.model.grids import ANY, FREE_SEED, Periods
from pats_exact.model.pattern import MAX_SIDE, Pattern, turned
from pats_exact.model.problem import Problem


@dataclass(frozen=True)
class Question:
    """Bounds, checkpoints and certificates belong to one question, and to no other.

    `==` is the one test of that: equal questions have the same answers, however they were reached.
    """

    pattern: Pattern
    periodic: bool = False
    """Whether the pattern is a motif, repeated over the whole quadrant."""
    dont_care: str | None = None
    """The label of the cells that may hold a tile of any colour."""
    seed_period: Periods | None = None
    rotation: int | None = field(default=None, compare=False)
    """If a rotation was asked for: by how many degrees `pattern` has been turned anticlockwise."""

    def __post_init__(self) -> None:
        if self.periodic and not self.is_plain:
            raise InputError("a periodic pattern cannot have don't-care cells or a seed period")
        if not self.colours:
            raise InputError("every cell is a don't-care cell, so a tile could have no colour")

    @property
    def is_plain(self) -> bool:
        return self.dont_care is None and self.seed_period is None

    @property
    def colours(self) -> tuple[str, ...]:
        """The labels that are colours."""
        return tuple(label for label in self.pattern.colours if label != self.dont_care)

    @property
    def colour_numbers(self) -> dict[str, int]:
        """The number that each of those has in `problem`."""
        numbered = enumerate(self.pattern.colours)
        return {label: number for number, label in numbered if label != self.dont_care}

    @cached_property
    def problem(self) -> Problem:
        """Its colours are the pattern's own numbers."""
        grid = self.pattern.grid
        if self.dont_care in self.pattern.colours:
            grid = np.where(grid == self.pattern.colours.index(self.dont_care), ANY, grid)
        return Problem(grid, self.seed_period or FREE_SEED, periodic=self.periodic)

    def turned(self, degrees: int) -> "Question":
        """The seed's periods stay with the south and the west."""
        rotation = ((self.rotation or 0) + degrees) % 360
        return replace(self, pattern=turned(self.pattern, degrees), rotation=rotation)

    @property
    def unturned(self) -> "Question":
        """About the pattern as it was drawn."""
        return self.turned(360 - self.rotation) if self.rotation else self

    def terms(self) -> list[str]:
        """In words, each way in which this is not the plain question."""
        found = ["repeated periodically over the whole quadrant"] if self.periodic else []
        if self.dont_care is not None:
            found.append(f"with {self.dont_care!r:.40} as don't-care")
        if self.seed_period == (1, 1):
            found.append("from a uniform seed")
        elif self.seed_period:
            found.append("from a seed of period {}x{}".format(*self.seed_period))
        return found

    def in_words(self) -> str:
        """What a count of tiles speaks of."""
        what = f"this {self.pattern.width}x{self.pattern.height}"
        what += " motif" if self.periodic else " pattern"
        if self.rotation:
            what += f" as turned {self.rotation} degrees anticlockwise"
        return ", ".join([what, *self.terms()])


def seed_period_of(given: Any) -> Periods | None:
    """Both arms' periods, from what a user gave."""
    if given is None:
        return None
    pair = list(given) if isinstance(given, list | tuple | np.ndarray) else [given, given]
    if len(pair) != 2:
        raise InputError(f"a seed period is one number or two, not {given!r:.40}")
    for period in pair:
        require_count("a seed period", period, least=1)
        if period > MAX_SIDE:
            raise InputError(f"a seed period can be at most {MAX_SIDE:,}")
    return int(pair[0]), int(pair[1])
