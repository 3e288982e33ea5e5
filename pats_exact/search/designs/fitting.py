"""Fits a design to a pattern: finds its orientation, its seed, and any colours that it lacks."""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pats_encodings.laying import Laying
from pats_exact.errors import InputError
from pats_exact.model.design import ORIENTATIONS, Design, DesignTile, Orientation
from pats_exact.model.grids import Grid
from pats_exact.model.question import Question
from pats_exact.model.simulator import cell_name
from pats_exact.model.tiles import SOUTH
from pats_exact.runtime.child import Child, ChildError
from pats_exact.search import subsets
from pats_exact.search.budget import Budget
from pats_exact.search.designs.carrying import carried
from pats_exact.search.designs.engines import ByBacktracking, ByClauseLearning, Engine
from pats_exact.search.designs.fit import Fit
from pats_exact.search.designs.labels import most_named, pinned, what_grows_at
from pats_exact.search.seed_inference.setup import MAX_GLUES


@dataclass(frozen=True)
class Parameters:
    first_share: float = 0.05  # of the time, in which a warm start's fit runs nearly alone
    fitting_share: float = 0.8  # of the time, by which it must have ended
    merging_share: float = 0.3  # of the budget, for merging the design's tiles
    most_seconds: float = 300  # for either
    near_seconds: float = 10  # for a near fit, once it is known that there is no exact one
    diagnosis_seconds: float = 5  # to see whether a misfit would fit without its colours
    most_spared: int = 8  # cells that may stay without a tile of the design
    cells_per_spare: int = 25  # in the pattern, at the least
    most_side: int = 512  # of the corner that an engine is given
    least_carried: int = 64  # cells in a corner that is tried on the whole pattern
    sure_side: int = 40  # of a corner that shows the orientation; misfits are allowed beyond it
    opening_steps: int = 60  # of backtracking, for a design on which CaDiCaL is slow to start


class NotFittedError(Exception):
    """No fit was found, but none was ruled out either. The message is the obstacle."""


class _Failure(NamedTuple):
    """The first cell that a way cannot cover."""

    x: int
    y: int
    example: int = 0


class Fitter:
    """One attempt to fit a design, within a budget of time."""

    def __init__(
        self,
        design: Design,
        question: Question,
        budget: Budget,
        parameters: Parameters,
        as_written: bool = False,
    ) -> None:
        self._design, self._question, self._problem = design, question, question.problem
        allowed = ORIENTATIONS[:1] if as_written else ORIENTATIONS
        self._orientations: Sequence[Orientation] = most_named(design, allowed, question) or allowed
        self._views = [(way, turn) for way in design.readings() for turn in self._orientations]
        self._budget, self._parameters = budget, parameters
        labels = question.colour_numbers
        self._ways = [reading.laid(orientation, labels) for reading, orientation in self._views]
        self._spares = min(
            parameters.most_spared, self._problem.cells // parameters.cells_per_spare
        )
        self._failures: dict[int, _Failure] = {}  # by way
        self._corners: dict[int, Grid] = {}  # the last that each way covered
        self._deadline = budget.elapsed + budget.seconds_left

    def steps(self) -> Generator[None, None, Fit]:
        """Raises InputError if the design is shown not to fit, and otherwise NotFittedError."""
        budget, obstacle = self._budget, "the time for that ran out"
        with Child() as child, closing(self._steps(child)) as steps:
            try:
                while budget.elapsed < self._deadline and not budget.stop.is_set():
                    yield next(steps)
            except StopIteration as end:
                if isinstance(end.value, Fit):
                    return end.value
                obstacle = "it is too big for CaDiCaL on this pattern"
            except ChildError as error:
                obstacle = f"CaDiCaL stopped: {error}"
        if len(self._failures) == len(self._ways) and not budget.stop.is_set():
            raise InputError(f"{self._design.name}: {(yield from self._misfit())}")
        raise NotFittedError(obstacle)

    def _misfit(self) -> Generator[None, None, str]:
        """The cause for the design as written comes first."""
        failures, turns = self._failures, len(self._orientations)
        is_one = self._question.is_rectangle

        def reach(way: int) -> tuple[int, int]:
            return max(failures[way][:2]), sum(failures[way][:2])

        def place(way: int) -> str:
            x, y, example = failures[way]
            cell = cell_name(x, y, self._problem.sizes[example][1])
            return cell if is_one else f"{cell} of example {example + 1}"

        way, best = (max(range(0, len(failures), step), key=reach) for step in (turns, 1))
        causes = [
            f"this design does not fit the {'pattern' if is_one else 'examples'}:"
            f" {self._views[way][1].words} it fails at {place(way)}",
            *filter(None, [self._what_grows(way)]),
            *self._design.unused,
            *self._design.doubts,
        ]
        if (yield from self._fits_without_colours()):
            causes.append("its glues fit, but its colours disagree with the pattern's")
        elif twins := self._twins(way):
            causes.append(
                "{!r:.40} and {!r:.40} share both inputs, so only one can be used".format(*twins)
            )
        if turns > 1:
            causes.append("it fits in no other orientation")
        if reach(best) > reach(way):
            causes.append(f"{self._views[best][1].words} it gets furthest, to {place(best)}")
        return "; ".join(causes)

    def _what_grows(self, way: int) -> str:
        x, y, example = self._failures[way]
        return what_grows_at(*self._views[way], self._question, example, x, y)

    def _fits_without_colours(self) -> Generator[None, None, bool]:
        if self._ways[0].colours.max() < 0:
            return False
        budget = Budget(self._parameters.diagnosis_seconds, stop=self._budget.stop)
        exact = replace(self._parameters, most_spared=0)
        with suppress(InputError, NotFittedError):
            yield from Fitter(
                self._design.without_colours(), self._question, budget, exact, True
            ).steps()
            return True
        return False

    def _twins(self, way: int) -> tuple[str, str] | None:
        """The names of two tiles with the same south and west glues, as this way lays them."""
        firsts: dict[tuple[int, int], DesignTile] = {}
        for tile, (south, west) in zip(
            self._design.tiles, self._ways[way].glues[:, SOUTH:].tolist(), strict=True
        ):
            if (first := firsts.setdefault((south, west), tile)) is not tile:
                return first.name, tile.name
        return None

    def _steps(self, child: Child) -> Generator[None, None, Fit | None]:
        if not self._problem.is_rectangle:
            return (yield from self._on_examples(child))
        all_coloured, nothing = self._ways[0].colours.min() >= 0, np.zeros((0, 0), np.int32)
        if all_coloured:
            for way in range(0, len(self._ways), len(self._orientations)):
                if fit := (yield from self._carry(way, nothing, 0)):
                    return fit
        corner = self._problem.corner(self._parameters.most_side)
        with closing(ByClauseLearning(child, corner, self._ways, self._spares)) as cadical:
            for engine in self._schedule(cadical):
                laying = engine.step()
                yield
                if laying and (fit := (yield from self._learn(laying))):
                    return fit
        return None

    def _on_examples(self, child: Child) -> Generator[None, None, Fit | None]:
        """Each way is laid on a subset, which grows by the examples that it then fails on."""
        problem = self._problem
        queue = deque((way, subsets.first_subset(problem)) for way in range(len(self._ways)))
        pins = cache(lambda way: pinned(*self._views[way], self._question))
        while queue:
            (way, subset), laying = queue.popleft(), None
            own = [pins(way)[axis][problem.positions_in(subset, axis)].tolist() for axis in (0, 1)]
            with closing(
                ByClauseLearning(child, problem.window(subset), [self._ways[way]], 0, own)
            ) as cadical:
                while not cadical.finished:
                    laying = cadical.step() or laying
                    yield
            if laying and laying.failure:
                cell = problem.cells_of(subset)[laying.failure[0]]
                example, x, y = (int(each[cell]) for each in problem.places)
                self._failures[way] = _Failure(x, y, example)
            elif laying:
                growth = subsets.grown(problem, subset, np.array(laying.placed), self._ways[way])
                if not (len(growth.wrong) or len(growth.stalled)):
                    return Fit(*self._views[way], growth.placed)
                queue.appendleft((way, subsets.enlarged(problem, subset, growth, share=1)))
        return None

    def _schedule(self, cadical: ByClauseLearning) -> Iterator[Engine]:
        """The engine for each step. Seed inference cannot carry on a design with many glues."""
        parameters, many_glues = self._parameters, self._ways[0].glue_range > MAX_GLUES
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
            self._failures[way] = _Failure(*laying.failure)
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
        return None if placed is None else Fit(*self._views[way], placed)
