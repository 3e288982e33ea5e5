"""Runs rgrow's kTAM from a ready-made seed, in batches that it spreads over all cores."""

import json
import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pats_exact.choices import RUNS
from pats_exact.formats.files import PathLike
from pats_exact.formats.result_file import as_result
from pats_exact.formats.writers.drawing import check_picture, save_picture
from pats_exact.formats.writers.error_map import error_map
from pats_exact.formats.writers.exports import NamedSystem
from pats_exact.kinetics.reliability import reliability_of
from pats_exact.model.errors import InputError, require_count
from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Conditions, Simulation
from pats_exact.model.quadrant import Assembly, Size, regrow
from pats_exact.model.result import Result
from pats_exact.model.tiles import EAST, NORTH, SOUTH, WEST
from pats_exact.runtime.cores import available_cores
from pats_exact.runtime.interrupts import deferred

_MOST_TILES = 4096  # rgrow keeps tables of all pairs
_BATCH = 4  # runs for each core
_SLICE_SECONDS = 0.1
# Most events are wrong tiles that come and go along the front. A run has stalled when it has not
# passed its greatest size in this many events for each tile type and cell of the front.
_PATIENCE, _LEAST_PATIENCE = 300, 300_000
_FILLINGS = 30  # of the last cell, for each tile that may come with one bond
_HOPELESS = 8  # runs, if none of them finishes


def simulate(
    result: Result | PathLike,
    *,
    gse: float | None = None,
    gmc: float | None = None,
    runs: int = RUNS,
    size: Size | None = None,
    picture: PathLike | None = None,
    progress: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Grow a result `runs` times in the kinetic model (docs/simulation.md).

    A periodic result is unrolled to `size`. `picture` gets a map of the errors, as `.svg` or
    `.png`. If nothing grows, or at Ctrl-C, this returns early with the runs so far.
    """
    conditions = Conditions.of(gse, gmc)
    require_count("the number of runs", runs, least=1)
    assembly = regrow(as_result(result), size)
    if picture is not None:
        check_picture(picture, assembly.placed.size)
    tube, stop = _Tube(assembly, conditions), threading.Event()
    tally = Simulation(*conditions, 0, 0, 0, np.zeros(assembly.placed.shape, np.int64))
    if conditions.gmc < 2 * conditions.gse:
        tally = replace(tally, reliability=reliability_of(assembly, conditions))
    with deferred(stop):
        while tally.runs < runs and not (
            stop.is_set() or _HOPELESS <= tally.runs == tally.unfinished
        ):
            for wrong in tube.grow(min(_BATCH * available_cores(), runs - tally.runs), stop):
                tally = _counted(tally, wrong)
                if progress:
                    progress(tally)
        note = _why_unfinished(tally) if tally.unfinished else ""
        median = float(np.median(tube.times)) if tube.times else None
        tally = replace(tally, note=note, interrupted=stop.is_set(), median_seconds=median)
        if picture is not None:
            save_picture(error_map(assembly.pattern, tally), picture)
    return tally


def _counted(tally: Simulation, wrong: Any) -> Simulation:
    if wrong is None:
        return replace(tally, runs=tally.runs + 1, unfinished=tally.unfinished + 1)
    perfect = tally.perfect + (not wrong.any())
    return replace(tally, runs=tally.runs + 1, perfect=perfect, errors=tally.errors + wrong)


def _why_unfinished(tally: Simulation) -> str:
    what = "nothing grew to full size" if tally.unfinished == tally.runs else "some runs stalled"
    if tally.gmc >= 2 * tally.gse:
        return f"{what}: tiles fall off as fast as they come unless Gmc is below twice Gse"
    return f"{what}: growth is too slow this near melting, or errors have blocked it"


class _Tube:
    """One tile system in rgrow."""

    def __init__(self, assembly: Assembly, conditions: Conditions) -> None:
        try:
            from rgrow.rgrow import TileSet
        except ImportError:
            raise InputError(
                'simulating needs rgrow: in the project\'s folder, run pip install ".[simulate]"'
            ) from None
        pattern, system, placed = assembly
        if len(system) + sum(placed.shape) > _MOST_TILES:
            raise InputError(
                f"a simulation takes at most {_MOST_TILES:,} tile types, with the seed's"
            )
        named = NamedSystem(assembly, False, conditions)
        record = named.rgrow_record()
        self._tile_set = TileSet.from_json(json.dumps(record))
        self._system = self._tile_set.create_system()
        numbers = {label: n for n, label in enumerate(dict.fromkeys(system.colours))}
        shades = np.array([numbers[label] for label in system.colours])
        self._shades = np.full(len(record["tiles"]) + 1, -1)  # rgrow counts tiles from 1
        self._shades[1 : len(system) + 1], self._wanted = shades, shades[placed[::-1]]
        self._corner, self._glues = len(system) + 1, np.array([[0] * 4, *named.tiles])
        self.times: list[float] = []
        """Of the runs that have finished."""
        self._most_fillings = _FILLINGS * (2 + math.isqrt(len(system)))
        front = pattern.width + pattern.height
        self._patience = max(_LEAST_PATIENCE, _PATIENCE * len(system) * front)

    def grow(self, count: int, stop: threading.Event) -> Iterator[Any]:
        """For each run, which cells have the wrong colour; or None if it stalls."""
        states = [self._tile_set.create_state(self._system) for _ in range(count)]
        records = [(0, 0)] * count  # the greatest size, and the event at which it was seen
        full, growing = self._wanted.size, list(range(count))
        fillings = [0] * count
        while growing and not stop.is_set():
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
                    self.times.append(state.time)
                    yield wrong
                elif stalled or not state.total_rate:
                    growing.remove(n)
                    yield None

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
            wrong = self._shades[grown] != self._wanted
            wrong[0, -1] |= not (held or wrong.any())
            return wrong
        self._system.evolve(state, 1)
        return None
