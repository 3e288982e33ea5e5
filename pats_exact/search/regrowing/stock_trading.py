"""The objective of new tiles and yield: the most reliable set for each number of tiles to buy."""

from dataclasses import dataclass, replace

import numpy as np

from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Conditions
from pats_exact.model.tiles import TileTable
from pats_exact.search.job import Job
from pats_exact.search.regrowing.front import Point, undominated
from pats_exact.search.regrowing.restocking import NewTiles, Reuse
from pats_exact.search.regrowing.trading import Aim, Parameters, TilesAndYield, room_for_correction
from pats_exact.search.staircase.recipes import Kept


@dataclass(frozen=True, eq=False)
class StockPoint(Point):
    """Its size is its new tiles."""

    reuse: Reuse


class NewTilesAndYield(TilesAndYield):
    """Passes start from the stock as those of `fewest` do, which hears of every set."""

    def __init__(
        self,
        job: Job,
        fewest: NewTiles,
        conditions: Conditions,
        most_new: int | None,
        parameters: Parameters,
    ) -> None:
        # Splitting and merging would change glues that have been bought.
        super().__init__(job, conditions, most_new, replace(parameters, polish=0))
        self.fewest = fewest

    @property
    def most_tiles(self) -> int:
        if self._most_tiles is not None:
            return self._most_tiles
        smallest = self.fewest.best_set()
        return smallest.new + room_for_correction(len(smallest.tiles)) - len(smallest.tiles)

    @property
    def best(self) -> float:
        """Even a set without errors may leave fewer new tiles to be found."""
        return super().best + self.fewest.best - self.fewest.least

    @property
    def least(self) -> float:
        return 0 if self.fewest.least <= self.most_tiles else np.inf

    def points(self) -> tuple[Point, ...]:
        return undominated([*self._front.points, self._point(self.fewest.best_set())])

    def obstacle(self) -> str:
        return self.fewest.obstacle()

    def offer(self, placed: Grid, tiles: TileTable) -> Point | None:
        reuse = self.fewest.offer(placed, tiles)
        return self._added(self._point(reuse)) if reuse else None

    def adopt(self, partition: Grid) -> None:
        self._front.add(self._point(self.fewest.all_new(partition)))
        self._front.add(self._point(self.fewest.best_set()))

    def _point(self, reuse: Reuse) -> StockPoint:
        risk = self._predictor.risk(reuse.placed, reuse.tiles)
        return StockPoint(reuse.placed, reuse.tiles, reuse.new, risk, reuse)

    def _aim(self, place: float) -> Aim:
        if self.fewest.best < self._front.fewest:
            self._added(self._point(self.fewest.best_set()))
        return super()._aim(place)

    def _kept(self, start: Point | None, aim: Aim, random: np.random.Generator) -> Kept:
        reuse = start.reuse if isinstance(start, StockPoint) else self.fewest.best_set()
        return self.fewest.kept(reuse, random)
