"""Collects the minimal partitions as tile sets, each by its most reliable partition."""

import threading
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from pats_exact.enumerating.isomorphism import canonical
from pats_exact.kinetics.reliability import Predictor
from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem

_MOST_KEPT = 20_000  # tile sets
_MOST_CELLS_KEPT = 2**25
_MOST_REMEMBERED = 100_000  # canonical forms; in a big pattern, most partitions repeat one


class Found(NamedTuple):
    risk: float
    """Minus the logarithm of the predicted yield."""
    name: bytes
    partition: bytes


class Collection:
    """It holds the best sets only, so that memory stays bounded. Threads may share it."""

    def __init__(self, problem: Problem, conditions: Conditions, limit: int | None) -> None:
        self._problem, self._lock = problem, threading.Lock()
        self._predictor = Predictor(problem, conditions)
        self.room = min(limit or _MOST_KEPT, _MOST_KEPT, _MOST_CELLS_KEPT // problem.cells)
        self._best: dict[bytes, Found] = {}
        self._names: dict[bytes, bytes] = {}
        self.partitions, self.overflowed = 0, False

    @property
    def size(self) -> int:
        """How many sets it holds."""
        return len(self._best)

    def add(self, partition: Grid) -> None:
        parts, tiles = tiles_of(self._problem, partition)
        risk = self._predictor.risk(parts, tiles)
        key = tiles.colours.tobytes() + tiles.glues.tobytes()
        if (name := self._names.get(key)) is None:
            name = blake2b(repr(canonical(tiles.rows())).encode(), digest_size=16).digest()
            if len(self._names) < _MOST_REMEMBERED:
                self._names[key] = name
        found = Found(risk, name, parts.tobytes())
        with self._lock:
            self.partitions += 1
            self._best[name] = min(found, self._best.get(name, found))
            self.overflowed |= len(self._best) > self.room
            if len(self._best) > 2 * self.room:
                self._best = {each.name: each for each in self._ranked()}

    def _ranked(self) -> list[Found]:
        return sorted(self._best.values())[: self.room]

    def ranked(self) -> list[tuple[float, Grid]]:
        """Each set's reliability and best partition, the most reliable first."""
        shape = self._problem.colours.shape
        return [
            (float(np.exp(-risk)), np.frombuffer(parts, np.int32).reshape(shape))
            for risk, _, parts in self._ranked()
        ]
