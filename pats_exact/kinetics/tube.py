"""Runs rgrow's kTAM, in batches that it spreads over the workers.

This is served from a child process. rgrow's set-up hears no Ctrl-C, and its threads do not survive
a fork, but a child can be killed and is always fresh.
"""

import json
import math
import os
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Grid
from pats_exact.model.tiles import EAST, NORTH, SOUTH, WEST

_BATCH = 4  # runs for each worker
_TUBES_KEPT = 8
_SLICE_SECONDS = 0.1
# Most events are wrong tiles that come and go along the growing edge. A run has stalled when it
# has not passed its greatest size in this many events for each tile type and cell of that edge.
_PATIENCE, _LEAST_PATIENCE = 300, 300_000
_FILLINGS = 30  # of the last cell, for each tile that may come with one bond

Outcome = tuple[NDArray[np.bool_] | None, float]
"""Which cells have the wrong colour, or None if it stalled; and the model's seconds."""


class Contents(NamedTuple):
    record: dict[str, Any]
    """rgrow's file."""
    glues: list[list[int]]
    shades: Grid
    """A number for the colour of each of the pattern's tiles."""
    wanted: Grid
    """One for each cell, north row first, with -1 where any will do."""


class _Tube:
    """One tile system in rgrow."""

    def __init__(
        self, record: dict[str, Any], glues: list[list[int]], shades: Grid, wanted: Grid
    ) -> None:
        from rgrow.rgrow import TileSet

        self._tile_set, tiles = TileSet.from_json(json.dumps(record)), len(shades)
        self._system = self._tile_set.create_system()
        self._shades = np.full(len(record["tiles"]) + 1, -1)  # rgrow counts tiles from 1
        self._shades[1 : tiles + 1], self._wanted = shades, wanted
        self._corner, self._glues = tiles + 1, np.array([[0] * 4, *glues])
        self._most_fillings = _FILLINGS * (2 + math.isqrt(tiles))
        self._patience = max(_LEAST_PATIENCE, _PATIENCE * tiles * sum(wanted.shape))

    def grow(self, count: int) -> Iterator[Outcome]:
        """What came of each of so many runs."""
        states = [self._tile_set.create_state(self._system) for _ in range(count)]
        records = [(0, 0)] * count  # the greatest size, and the event at which it was seen
        full, growing = self._wanted.size, list(range(count))
        fillings = [0] * count
        while growing:
            batch, events = [states[n] for n in growing], self._patience // 4
            self._system.evolve(batch, events, size_max=full, for_wall_time=_SLICE_SECONDS)
            for n in growing[:]:
                state = states[n]
                wrong = None
                if state.n_tiles >= full:
                    fillings[n] += 1
                    wrong = self._judged(state, fillings[n] > self._most_fillings)
                if state.n_tiles > records[n][0]:
                    records[n] = state.n_tiles, state.total_events
                stalled = state.total_events - records[n][1] >= self._patience
                if wrong is not None:
                    growing.remove(n)
                    yield wrong, state.time
                elif stalled or not state.total_rate:
                    growing.remove(n)
                    yield None, state.time

    def _judged(self, state: Any, last_chance: bool) -> Any:
        """The wrong cells of a run that has reached full size, if it is over. If not, it moves on.

        The last cell is first filled by whichever tile comes with one bond, and that mostly falls
        off again. After an error, though, there may be no tile that both inputs hold.
        The assembly is found by its seed, since rgrow's margin may change.
        """
        canvas, (height, width) = state.canvas_copy(), self._wanted.shape
        row, column = np.argwhere(canvas == self._corner)[0]
        seeded = canvas[row - height : row + 1, column : column + 1 + width]
        grown: Grid = seeded[:-1, 1:]
        last, west, south = self._glues[[seeded[0, -1], seeded[0, -2], seeded[1, -1]]]
        held = grown.all() and (last[SOUTH], last[WEST]) == (south[NORTH], west[EAST])
        if held or last_chance:
            wrong = ((self._shades[grown] != self._wanted) & (self._wanted >= 0)) | (grown == 0)
            wrong[0, -1] |= not (held or wrong.any())
            return wrong
        self._system.evolve(state, 1)
        return None


def grow(examples: list[Contents], runs: list[int], workers: int) -> Iterator[Outcome]:
    """So many runs of each example. They take turns, so that any first part is a fair sample."""
    os.environ["RAYON_NUM_THREADS"] = str(workers)  # rgrow reads it when it first needs a thread
    tube_of = lru_cache(_TUBES_KEPT)(lambda number: _Tube(*examples[number]))
    batch = max(workers, _BATCH * workers // len(examples))
    for done in range(0, max(runs), batch):
        for number, count in enumerate(runs):
            if done < count:
                yield from tube_of(number).grow(min(batch, count - done))
