"""What a user asks: a pattern, and what counts as growing it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pats_exact.errors import InputError, require_count
from pats_exact.model.grids import ANY, FREE_SEED, UNTIED, Cells, Periods
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE, Pattern, turned
from pats_exact.model.problem import Problem


class Example(NamedTuple):
    """One of several patterns. If its seed was drawn, it has the labels from the corner outward."""

    pattern: Pattern
    south: tuple[str, ...] = ()
    west: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """Bounds, checkpoints and certificates belong to one question, and to no other.

    `==` is the one test of that: equal questions have the same answers, however they were reached.
    """

    pattern: Pattern
    """With examples, the first one's."""
    periodic: bool = False
    """Whether the pattern is a motif, repeated over the whole quadrant."""
    dont_care: str | None = None
    """The label of the cells that may hold a tile of any colour."""
    seed_period: Periods | None = None
    rotation: int | None = field(default=None, compare=False)
    """If a rotation was asked for: by how many degrees `pattern` has been turned anticlockwise."""
    examples: tuple[Example, ...] = ()

    def __post_init__(self) -> None:
        if self.periodic and not self.is_plain:
            raise InputError("a periodic pattern cannot have don't-care cells or a seed period")
        if self.examples and (self.periodic or self.rotation):
            raise InputError("examples and drawn seeds cannot be periodic or turned")
        if self.drawn_seed and self.seed_period:
            raise InputError("a seed that is drawn cannot have a period as well")
        if sum(pattern.grid.size for pattern in self.patterns) > MAX_CELLS:
            raise InputError(f"the examples are over the limit of {MAX_CELLS:,} cells in all")
        if not self.colours:
            raise InputError("every cell is a don't-care cell, so a tile could have no colour")

    @property
    def is_plain(self) -> bool:
        return self.dont_care is None and self.seed_period is None

    @property
    def drawn_seed(self) -> bool:
        return bool(self.examples and self.examples[0].south)

    @property
    def patterns(self) -> list[Pattern]:
        return [example.pattern for example in self.examples] or [self.pattern]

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
        numbers, grids = self.colour_numbers, [self.pattern.grid]
        if self.examples or self.dont_care is not None:
            tables = ([numbers.get(label, ANY) for label in p.colours] for p in self.patterns)
            grids = [
                np.array(t, np.int32)[p.grid] for t, p in zip(tables, self.patterns, strict=True)
            ]
        if len(grids) == 1 and not self.drawn_seed:
            return Problem(grids[0], self.seed_period or FREE_SEED, periodic=self.periodic)
        sizes = tuple((pattern.width, pattern.height) for pattern in self.patterns)
        colours = np.concatenate([grid.ravel() for grid in grids])[None]
        return Problem(colours, examples=sizes, example_ties=(self._ties(0), self._ties(1)))

    def _ties(self, axis: int) -> Cells:
        """A label ties positions in all examples. A period ties them in each example alone."""
        period, ties = self.seed_period[axis] if self.seed_period else 0, []
        numbers: dict[object, int] = {self.dont_care: UNTIED, None: UNTIED}
        for number, (pattern, *arms) in enumerate(self.examples):
            length = pattern.grid.shape[1 - axis]
            residues = (
                (number, n % period) if 0 < period < length else None for n in range(length)
            )
            for key in arms[axis] or residues:
                ties.append(
                    numbers.setdefault(key, len(numbers) - 1 - (self.dont_care is not None))
                )
        return np.array(ties)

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
        if self.drawn_seed:
            found.append(
                "from the seeds that are drawn" if self.examples[1:] else "from its drawn seed"
            )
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
