"""Sets up walks of splits and merges over one problem."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.kinetics.escapes import Tube
from pats_exact.kinetics.reliability import Predictor
from pats_exact.model.grids import Grid
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.budget import Budget
from pats_exact.search.splitting import kernel
from pats_exact.search.splitting.kernel import COUNTS, ROOM, TERMS, Walk

_SLICE = 50_000  # moves times cells: some tens of milliseconds
_COOLING = 0.3  # the share of its temperature that is left at the end of a walk


class Terms(NamedTuple):
    """A set costs the logarithm of its risk plus the `floor`, and a price for its tiles."""

    floor: float
    price: float  # of each tile
    aim: float
    excess: float  # the further price of each tile beyond the aim
    temperature: float


class Splitter:
    """Owns what the walks of one thread share."""

    def __init__(self, problem: Problem, predictor: Predictor, random_seed: int) -> None:
        self._shape, self._sample = problem.colours.shape, predictor.sample
        self._tube = Tube.with_room(ROOM, len(self._sample.weights))
        givers = problem.givers
        self._walk = Walk(
            givers=givers,
            arms=np.ascontiguousarray(np.argwhere(givers < 0), np.int32),
            present=np.zeros(problem.cells, np.int32),
            trial=np.zeros(problem.cells, np.int32),
            colours=np.zeros(ROOM, np.int32),
            parents=np.zeros((3, 2 * ROOM), np.int32),
            numbers=np.zeros(ROOM, np.int32),
            seed_takers=np.zeros(-givers.min(), np.int32),
            records=np.zeros(ROOM),
            counts=np.zeros(1, COUNTS),
            terms=np.zeros(1, TERMS),
        )
        self._walk.counts["random"] = random_seed

    def walk(
        self, budget: Budget, start: Grid, terms: Terms, moves: int, records: NDArray[np.floating]
    ) -> Iterator[tuple[Grid, TileTable] | None]:
        """Each set that beats the least risk in `records` for its size, and then the last set.

        None comes between slices. The tiles of `start` are numbered without gaps.
        """
        walk, counts = self._walk, self._walk.counts[0]
        walk.present[:], counts["tiles"] = start.ravel(), start.max() + 1
        walk.records[:], walk.records[: len(records)] = 0, records
        walk.terms[0] = np.inf, *terms
        counts["moves"] = 0
        while counts["moves"] < moves and not budget.finished:
            cooling = 1 - (1 - _COOLING) * counts["moves"] / moves
            walk.terms["temperature"], counts["merges"] = terms.temperature * cooling, 0
            until = min(moves, int(counts["moves"]) + 1 + _SLICE // len(walk.trial))
            tiles = kernel.wander(walk, self._sample, self._tube, until, budget.allowance())
            budget.spend(int(counts["merges"]))
            yield self._trial(tiles) if tiles else None
        counts["moves"] = counts["merges"] = 0
        walk.records[:] = np.inf  # so the first move, which changes nothing, gives the present set
        yield self._trial(kernel.wander(walk, self._sample, self._tube, 1, 1))

    def _trial(self, count: int) -> tuple[Grid, TileTable]:
        tiles = TileTable(self._walk.colours[:count].copy(), self._tube.glues[:count].copy())
        return self._walk.trial.reshape(self._shape).copy(), tiles
