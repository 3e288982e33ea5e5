"""The Pareto front of tiles against reliability, which all workers share."""

import threading
from typing import NamedTuple

import numpy as np

from pats_exact.kinetics.reliability import log_reliability
from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable, rivals_of


class Point(NamedTuple):
    tiles: int
    risk: float
    """Minus the logarithm of the reliability."""
    rivals: float
    """Those of the average cell."""
    partition: Grid
    table: TileTable


class Front:
    """The most reliable set so far for each number of tiles. Threads may add to it at once."""

    def __init__(self, problem: Problem, conditions: Conditions) -> None:
        self.problem, self._conditions, self._lock = problem, conditions, threading.Lock()
        self.additions = self.last_gain = 0
        """How many sets it has been given, and how many when it last took one."""
        self.points: tuple[Point, ...] = ()
        """Each has more tiles than the one before, and is more reliable. It is replaced whole."""

    def add(self, partition: Grid) -> Point:
        parts, tiles = tiles_of(self.problem, partition)
        uses = np.bincount(parts.ravel())
        risk = -log_reliability(tiles.glues, uses, self._conditions)
        point = Point(
            len(tiles), risk, float(uses @ rivals_of(tiles.glues)) / parts.size, parts, tiles
        )
        with self._lock:
            kept: list[Point] = []
            for each in sorted([*self.points, point], key=lambda each: each[:2]):
                if not kept or each.risk < kept[-1].risk:
                    kept.append(each)
            self.points, self.additions = (*kept,), self.additions + 1
            if any(each is point for each in kept):
                self.last_gain = self.additions
        return point

    @property
    def fewest(self) -> int:
        return self.points[0].tiles

    def best_within(self, tiles: float) -> Point:
        """Or the smallest, if none is so small."""
        points = self.points
        return next((each for each in reversed(points) if each.tiles <= tiles), points[0])
