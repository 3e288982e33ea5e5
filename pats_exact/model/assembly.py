"""A result as the simulator grows it, for whatever shows it or puts it in a tube."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pats_exact.errors import InputError, require_count
from pats_exact.model.grids import Cells, Grid, Size
from pats_exact.model.quadrant import unrolled
from pats_exact.model.question import Example, Question
from pats_exact.model.result import Result
from pats_exact.model.simulator import assemble
from pats_exact.model.tiles import TileSystem

_LEAST_SIDE = 12  # of an unrolled motif


class Assembly(NamedTuple):
    """One example, a system with just its seed, and the tile on each of its cells."""

    example: Example
    system: TileSystem
    placed: Grid
    uses: Cells
    """On how many cells each tile stands, in all examples together."""


@dataclass(frozen=True)
class Assemblies:
    """Those of all examples of a finite question."""

    question: Question
    system: TileSystem
    """Every tile in the tube, with any unused ones last."""
    placed: Grid
    """In the shape of the problem's colours."""

    @classmethod
    def of(cls, result: Result, size: Size | None = None) -> "Assemblies":
        """Check a result, and give what grew. A motif is unrolled, by default a few times."""
        placed = result._placed
        if not result.periodic:
            if size is not None:
                raise InputError("a size applies to periodic results only")
            return cls(result.question, result._tube, placed)
        width, height = size or (
            _few_periods(len(result.system.seed_south), result.pattern.width),
            _few_periods(len(result.system.seed_west), result.pattern.height),
        )
        require_count("the width", width, least=1)
        require_count("the height", height, least=1)
        question, system = unrolled(result.pattern, result.system, (width, height))
        return cls(question, system, assemble(question, system))

    @cached_property
    def uses(self) -> Cells:
        """On how many cells each tile stands, in all examples together."""
        return np.bincount(self.placed.ravel(), minlength=len(self.system))

    def only(self, number: int | None) -> "Assemblies":
        """Those of one example, counted from 1; with None, all."""
        if number is None:
            return self
        example, system, placed, _ = self.example(number)
        question = replace(self.question, examples=(example,))
        return Assemblies(question, system, placed.reshape(question.problem.colours.shape))

    def example(self, number: int) -> Assembly:
        """Counted from 1."""
        examples = self.question.examples
        require_count("the example's number", number, least=1)
        if number > len(examples):
            raise InputError(f"there is no example {number}; this result has {len(examples):,}")
        system = self.system._with_seeds([self.system.seeds[number - 1]])
        placed = self.question.problem.grid_of(self.placed, number - 1)
        return Assembly(examples[number - 1], system, placed, self.uses)


def _few_periods(seed: int, motif: int) -> int:
    wanted = max(_LEAST_SIDE, min(3 * motif, 4 * _LEAST_SIDE))
    return -(-wanted // seed) * seed
