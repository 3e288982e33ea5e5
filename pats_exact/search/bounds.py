"""The best tile set and the best lower bound so far, which all workers share."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pats_exact.errors import CheckError
from pats_exact.model.grids import Grid, Window, count_distinct
from pats_exact.model.partitions import initial_partition
from pats_exact.model.problem import Problem
from pats_exact.wording import plural


@dataclass(frozen=True)
class Source:
    """Who found a tile set or proved a bound. Its text goes into a result's `stats`."""

    name: str
    restored: bool = False
    """Whether it was read from a checkpoint. The name then tells of any window itself."""

    def __str__(self) -> str:
        return f"{self.name} (from the checkpoint)" if self.restored else self.name


_ONE_TILE_EACH, _ONE_TILE = Source("one tile for each cell"), Source("one tile for all cells")
_COLOURS = Source("the number of colours")


class Incumbent(NamedTuple):
    """The smallest constructible partition so far."""

    tiles: int
    partition: Grid
    source: Source


class Start(NamedTuple):
    """How a search on the board begins: on which of its window's cells, and in which order."""

    cell: int
    compact: bool = False


class Witness(NamedTuple):
    """A window that `refuted` tiles cannot grow, and how the search of it started."""

    window: Window
    refuted: int
    start: Start | None = None
    by_evidence: bool = False
    """Whether that search merged on all examples at once."""


class LowerBound(NamedTuple):
    """No tile set has fewer than `tiles` tiles."""

    tiles: int
    source: Source
    witnesses: tuple[Witness, ...]
    """They share no colour. Each colour that none of them has accounts for one more tile."""

    def origin(self, whole: Window) -> Source:
        """The source, with the windows named unless there is just the whole pattern."""
        windows = [witness.window for witness in self.witnesses]
        if self.source.restored or windows in ([], [whole]):
            return self.source
        place = (
            str(windows[0]) if len(windows) == 1 else f"{len(windows)} windows that share no colour"
        )
        if outside := self.tiles - sum(witness.refuted + 1 for witness in self.witnesses):
            place += f", and {plural(outside, 'colour')} outside"
        return Source(f"{self.source} on {place}")


Listener = Callable[[Incumbent | LowerBound], None]


class Bounds:
    """Bounds on the minimum tile count of a problem. `listener` hears of each improvement.

    Other threads move the bounds at any moment. A search reads its limit once, and proves a
    bound from the limit that it was given, never from a second look. `incumbent` and `proven`
    are each replaced whole, so one reading gives values that belong together.
    """

    def __init__(self, problem: Problem, listener: Listener = lambda improvement: None) -> None:
        cells = initial_partition(problem)
        self._incumbent = Incumbent(int(cells.max()) + 1, cells, _ONE_TILE_EACH)
        if problem.colour_count <= 1:
            self._incumbent = Incumbent(1, np.zeros_like(cells), _ONE_TILE)
        self._proven = LowerBound(max(1, problem.colour_count), _COLOURS, ())
        self._whole, self._listener, self._lock = problem.whole, listener, threading.Lock()

    @property
    def incumbent(self) -> Incumbent:
        return self._incumbent

    @property
    def proven(self) -> LowerBound:
        return self._proven

    @property
    def upper(self) -> int:
        return self._incumbent.tiles

    @property
    def lower(self) -> int:
        return self._proven.tiles

    @property
    def settled(self) -> bool:
        return self.lower >= self.upper

    def offer(self, partition: Grid, source: Source, on_a_tie: bool = False) -> None:
        """Keep a constructible partition if it is the smallest so far, or `on_a_tie` as small."""
        count = count_distinct(partition)
        with self._lock:
            if count < self.upper + on_a_tie:
                is_better, self._incumbent = count < self.upper, Incumbent(count, partition, source)
                self._check_order()
                if is_better:
                    self._listener(self._incumbent)

    def prove(self, tiles: int, source: Source, witnesses: Sequence[Witness] = ()) -> None:
        """Record a proof that no tile set has fewer than so many tiles; by default on the whole."""
        with self._lock:
            if tiles > self.lower:
                self._proven = LowerBound(
                    tiles, source, (*witnesses,) or (Witness(self._whole, tiles - 1),)
                )
                self._check_order()
                self._listener(self._proven)

    def _check_order(self) -> None:
        if self.lower > self.upper:
            raise CheckError(
                f"solvers disagree: {self.upper} tiles from {self._incumbent.source},"
                f" but a lower bound of {self.lower} from {self._proven.origin(self._whole)}"
            )
