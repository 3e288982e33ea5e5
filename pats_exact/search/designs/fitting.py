"""Fits a design to a pattern: finds its orientation, its seed, and any colours that it lacks."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from pats_encodings.laying import Laying
from pats_exact.model.assembly import cell_name
from pats_exact.model.design import ORIENTATIONS, Design, Orientation
from pats_exact.model.errors import InputError
from pats_exact.model.grids import Grid, renumbered
from pats_exact.model.pattern import Pattern
from pats_exact.model.problem import Problem
from pats_exact.model.result import Origin
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.search.budget import Budget
from pats_exact.search.designs.carrying import NO_TILE, carried
from pats_exact.search.designs.engines import ByBacktracking, ByClauseLearning, Engine
from pats_exact.search.rules.crosshairs import marked
from pats_exact.search.seed_inference.setup import MAX_GLUES


@dataclass(frozen=True)
class Parameters:
    near_seconds: float = 10  # for a near fit, once it is known that there is no exact one
    most_spared: int = 8  # cells that may stay without a tile of the design
    cells_per_spare: int = 25  # in the pattern, at the least
    most_side: int = 512  # of the corner that an engine is given
    least_carried: int = 64  # cells in a corner that is tried on the whole pattern
    sure_side: int = 40  # of a corner that shows the orientation; misfits are allowed beyond it
    opening_steps: int = 60  # of backtracking, for a design on which CaDiCaL is slow to start


class NotFittedError(Exception):
    """No fit was found, but none was ruled out either. The message is the obstacle."""


@dataclass(frozen=True)
class Fit:
    design: Design
    orientation: Orientation
    placed: Grid
    """The design's tile on each cell, or NO_TILE."""

    def partition(self) -> Grid:
        """It is constructible: a cell without a tile gets its own, which two signals point at."""
        return marked(self.placed + 1, self.placed == NO_TILE)

    def origin(self, partition: Grid) -> Origin:
        """How the design relates to the tile set of this partition."""
        tiles, parts, fitted = self.design.tiles, renumbered(partition), self.placed != NO_TILE
        sources: list[list[str]] = [[] for _ in range(parts.max() + 1)]
        for pair in np.unique(parts[fitted].astype(np.int64) * len(tiles) + self.placed[fitted]):
            sources[pair // len(tiles)].append(tiles[pair % len(tiles)].name)
        return Origin(
            self.design.name,
            self.orientation.words,
            len(tiles),
            len(np.unique(self.placed[fitted])),
            tuple((x, y) for y, x in np.argwhere(~fitted).tolist()),
            tuple(map(tuple, sources)),
        )


class Fitter:
    """One attempt to fit a design, within a budget of time."""

    def __init__(
        self,
        design: Design,
        pattern: Pattern,
        budget: Budget,
        parameters: Parameters = Parameters(),
    ) -> None:
        self._design, self._problem = design, Problem(pattern.grid)
        self._budget, self._parameters = budget, parameters
        self._ways = [design.laid(orientation, pattern.colours) for orientation in ORIENTATIONS]
        self._spares = min(
            parameters.most_spared, self._problem.cells // parameters.cells_per_spare
        )
        self._failures: dict[int, tuple[int, int]] = {}  # the first cell that each way cannot cover
        self._corners: dict[int, Grid] = {}  # the last that each way covered
        self._deadline = budget.elapsed + budget.seconds_left

    def fit(self, tick: Callable[[], None]) -> Fit:
        """Raises InputError if the design is shown not to fit, and otherwise NotFittedError."""
        budget, obstacle = self._budget, "the time for that ran out"
        with Oracle() as oracle, closing(self._steps(oracle)) as steps:
            try:
                while budget.elapsed < self._deadline and not budget.stop.is_set():
                    next(steps)
                    tick()
            except StopIteration as end:
                if isinstance(end.value, Fit):
                    return end.value
                obstacle = "it is too big for CaDiCaL on this pattern"
            except OracleError as error:
                obstacle = f"CaDiCaL stopped: {error}"
        if len(self._failures) == len(self._ways) and not budget.stop.is_set():
            raise InputError(f"{self._design.name}: {self._misfit()}")
        raise NotFittedError(obstacle)

    def _misfit(self) -> str:
        failures = self._failures
        way = max(sorted(failures), key=lambda n: (max(failures[n]), sum(failures[n])))
        cell = cell_name(*failures[way], len(self._problem.colours))
        return (
            f"this design does not fit the pattern in any orientation; {ORIENTATIONS[way].words}"
            f" it gets furthest, and fails at {cell}"
        )

    def _steps(self, oracle: Oracle) -> Generator[None, None, Fit | None]:
        all_coloured, nothing = self._ways[0][:, 0].min() >= 0, np.zeros((0, 0), np.int32)
        if all_coloured and (fit := (yield from self._carry(0, nothing, 0))):
            return fit
        corner = self._problem.corner(self._parameters.most_side)
        with closing(ByClauseLearning(oracle, corner, self._ways, self._spares)) as cadical:
            for engine in self._schedule(cadical):
                laying = engine.step()
                yield
                if laying and (fit := (yield from self._learn(laying))):
                    return fit
        return None

    def _schedule(self, cadical: ByClauseLearning) -> Iterator[Engine]:
        """The engine for each step. Seed inference cannot carry on a design with many glues."""
        parameters, many_glues = self._parameters, self._ways[0][:, 1:].max() >= MAX_GLUES
        side = parameters.most_side if many_glues else parameters.sure_side
        backtracking = ByBacktracking(self._problem.corner(side), self._ways)
        for _ in range(parameters.opening_steps if many_glues else 0):
            yield backtracking
        while not cadical.finished:
            yield cadical
            if cadical.stalled:
                yield backtracking

    def _learn(self, laying: Laying) -> Generator[None, None, Fit | None]:
        """Try a corner on the whole pattern; and with misfits, once no exact fit is likely."""
        way, parameters = laying.way, self._parameters
        if laying.failure and way not in self._failures:
            self._failures[way] = laying.failure
            if len(self._failures) == len(self._ways):
                self._deadline = min(self._deadline, self._budget.elapsed + parameters.near_seconds)
                for other, corner in sorted(self._corners.items(), key=lambda each: -each[1].size):
                    if fit := (yield from self._carry(other, corner, self._spares)):
                        return fit
        corner = np.array(laying.placed or [], np.int32)
        if corner.size < min(parameters.least_carried, self._problem.cells):
            return None
        self._corners[way] = corner
        large = corner.size >= parameters.sure_side**2 or laying.spares > 0
        return (yield from self._carry(way, corner, self._spares if large else 0))

    def _carry(self, way: int, corner: Grid, spares: int) -> Generator[None, None, Fit | None]:
        placed = yield from carried(self._problem, self._ways[way], corner, spares)
        return None if placed is None else Fit(self._design, ORIENTATIONS[way], placed)
