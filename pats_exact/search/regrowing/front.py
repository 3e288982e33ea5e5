"""The Pareto front of tiles against reliability, which all workers share."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

from pats_exact.model.tiles import mean_rivals
from pats_exact.search.regrowing.objective import Candidate

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Point(Candidate):
    size: int
    """The tiles that count."""
    risk: float
    """Minus the logarithm of the predicted yield."""

    @cached_property
    def rivals(self) -> float:
        """Those of the average cell."""
        return mean_rivals(self.tiles.glues, self.placed)


class Sized(Protocol):
    @property
    def size(self) -> int: ...
    @property
    def risk(self) -> float: ...


Member = TypeVar("Member", bound=Sized)


def undominated(points: Iterable[Member]) -> tuple[Member, ...]:
    """Each has more tiles than the one before, and is more reliable."""
    kept: list[Member] = []
    for point in sorted(points, key=lambda each: (each.size, each.risk)):
        if not kept or point.risk < kept[-1].risk * (1 - _ROUNDING):
            kept.append(point)
    return tuple(kept)


class Front:
    """The most reliable set so far for each number of tiles. Threads may add to it at once."""

    def __init__(self) -> None:
        self.points: tuple[Point, ...] = ()
        """It is replaced whole."""
        self.additions = self.last_gain = 0
        """How many sets it has been given, and how many when it last took one."""
        self._lock = threading.Lock()

    def add(self, point: Point) -> bool:
        """Whether it was a gain."""
        with self._lock:
            self.points = undominated([*self.points, point])
            self.additions += 1
            if is_gain := point in self.points:
                self.last_gain = self.additions
        return is_gain

    @property
    def fewest(self) -> int:
        return self.points[0].size

    def best_within(self, tiles: float) -> Point:
        """Or the smallest, if none is so small."""
        points = self.points
        return next((each for each in reversed(points) if each.size <= tiles), points[0])
