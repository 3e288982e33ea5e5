"""What a user asks: some examples, and what counts as growing them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pats_exact.errors import InputError, require_count
from pats_exact.model.grids import ANY, FREE_SEED, UNTIED, Cells, Periods
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE, Pattern, numbered_cells, turned
from pats_exact.model.problem import Problem, Row

MAX_EXAMPLES = 500_000


class Example(NamedTuple):
    """A pattern. If its seed was drawn, it has the labels of the arms, from the corner outward."""

    pattern: Pattern
    south: tuple[str, ...] = ()
    west: tuple[str, ...] = ()


def check_amount(examples: int, cells: int) -> None:
    """Refuse too many examples, as soon as that is known."""
    if examples > MAX_EXAMPLES:
        raise InputError(f"there are more examples than the limit of {MAX_EXAMPLES:,}")
    if cells > MAX_CELLS:
        raise InputError(f"the examples are over the limit of {MAX_CELLS:,} cells in all")


@dataclass(frozen=True)
class Question:
    """Bounds, checkpoints and certificates belong to one question, and to no other.

    `==` is the one test of that: equal questions have the same answers, however they were reached.
    """

    examples: tuple[Example, ...]
    """One tile set must grow them all. A single pattern is a list of one."""
    periodic: bool = False
    """Whether the pattern is a motif, repeated over the whole quadrant."""
    dont_care: str | None = None
    """The label of the cells that may hold a tile of any colour."""
    seed_period: Periods | None = None
    rotation: int | None = field(default=None, compare=False)
    """If a rotation was asked for: by how many degrees it has been turned anticlockwise."""

    def __post_init__(self) -> None:
        if self.periodic and not self.is_plain:
            raise InputError("a periodic pattern cannot have don't-care cells or a seed period")
        if (self.periodic or self.rotation) and not self.is_rectangle:
            raise InputError("examples and drawn seeds cannot be periodic or turned")
        if self.drawn_seed and self.seed_period:
            raise InputError("a seed that is drawn cannot have a period as well")
        check_amount(len(self.examples), sum(pattern.grid.size for pattern in self.patterns))
        if not self.colours:
            raise InputError("every cell is a don't-care cell, so a tile could have no colour")

    @classmethod
    def of(cls, pattern: Pattern) -> "Question":
        """The plain question about one pattern."""
        return cls((Example(pattern),))

    @property
    def is_plain(self) -> bool:
        return self.dont_care is None and self.seed_period is None

    @property
    def drawn_seed(self) -> bool:
        return bool(self.examples[0].south)

    @property
    def is_rectangle(self) -> bool:
        """Whether it is one pattern without a drawn seed. Only that can be turned or repeated."""
        return len(self.examples) == 1 and not self.drawn_seed

    @property
    def pattern(self) -> Pattern:
        """That of the first example."""
        return self.examples[0].pattern

    @property
    def patterns(self) -> list[Pattern]:
        return [example.pattern for example in self.examples]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Those on the cells, in the order of their numbers in `problem`."""
        return tuple(dict.fromkeys(label for each in self.patterns for label in each.colours))

    @property
    def colours(self) -> tuple[str, ...]:
        """The labels that are colours."""
        return tuple(label for label in self.labels if label != self.dont_care)

    @property
    def colour_numbers(self) -> dict[str, int]:
        return {label: n for n, label in enumerate(self.labels) if label != self.dont_care}

    @cached_property
    def problem(self) -> Problem:
        colours = numbered_cells(self.patterns, self.colour_numbers, ANY)
        if self.is_rectangle:
            grid = colours.reshape(self.pattern.grid.shape)
            return Problem(grid, self.seed_period or FREE_SEED, periodic=self.periodic)
        sizes = tuple((pattern.width, pattern.height) for pattern in self.patterns)
        return Problem(colours[None], in_a_row=Row(sizes, (self._ties(0), self._ties(1))))

    def _ties(self, axis: int) -> Cells:
        """A label ties positions in all examples. A period ties them in each example alone."""
        period = self.seed_period[axis] if self.seed_period else 0
        keys: list[object] = []
        for number, (pattern, *arms) in enumerate(self.examples):
            length = pattern.grid.shape[1 - axis]
            if self.drawn_seed:
                keys += arms[axis]
            elif 0 < period < length:
                keys += [(number, position % period) for position in range(length)]
            else:
                keys += [None] * length
        tied = (key for key in dict.fromkeys(keys) if key not in (None, self.dont_care))
        numbers = {key: number for number, key in enumerate(tied)}
        return np.array([numbers.get(key, UNTIED) for key in keys])

    def with_pattern(self, pattern: Pattern) -> "Question":
        """The same terms, for another single pattern."""
        return replace(self, examples=(Example(pattern),))

    def turned(self, degrees: int) -> "Question":
        """The seed's periods stay with the south and the west."""
        examples = (each._replace(pattern=turned(each.pattern, degrees)) for each in self.examples)
        rotation = ((self.rotation or 0) + degrees) % 360
        return replace(self, examples=tuple(examples), rotation=rotation)

    @property
    def unturned(self) -> "Question":
        """About the pattern as it was drawn."""
        return self.turned(360 - self.rotation) if self.rotation else self

    def terms(self) -> list[str]:
        """In words, each way in which this is not the plain question."""
        found = ["repeated periodically over the whole quadrant"] if self.periodic else []
        if self.drawn_seed:
            several = len(self.examples) > 1
            found.append("from the seeds that are drawn" if several else "from its drawn seed")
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
        if len(self.examples) > 1:
            what = f"these {len(self.examples):,} examples"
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
