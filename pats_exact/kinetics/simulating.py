"""`simulate`: grows a result many times from a ready-made seed, and counts what comes of it."""

import threading
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from pats_exact.choices import RUNS, silent
from pats_exact.formats.files import PathLike, keep_apart
from pats_exact.formats.readers.results import as_result
from pats_exact.formats.writers.drawing import check_picture, save_picture
from pats_exact.formats.writers.figures.error_map import error_map
from pats_exact.formats.writers.simulators import NamedSystem
from pats_exact.kinetics.reliability import reliability_of
from pats_exact.kinetics.tube import Contents, Outcome, grow
from pats_exact.model.errors import InputError, doubting, require_count
from pats_exact.model.grids import Size
from pats_exact.model.kinetics import Conditions, Simulation
from pats_exact.model.quadrant import Assembly, regrow
from pats_exact.model.result import Result
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.runtime.interrupts import deferred

_MOST_TILES = 4096  # rgrow keeps tables of all pairs
_SIGNAL_LAG = 0.2  # seconds
_HOPELESS = 8  # runs, if none of them finishes


def simulate(
    result: Result | PathLike,
    *,
    gse: float | None = None,
    gmc: float | None = None,
    runs: int = RUNS,
    size: Size | None = None,
    example: int = 1,
    picture: PathLike | None = None,
    progress: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Grow a result `runs` times in the kinetic model (docs/simulation.md).

    A periodic result is unrolled to `size`, and of several examples one is grown. `picture` gets a
    map of the errors, as `.svg` or `.png`.
    If nothing grows, or at Ctrl-C, this returns early with the runs so far.
    """
    simulation, unwritten = simulated(result, gse, gmc, runs, size, example, picture, progress)
    if unwritten:
        doubting(silent)(f"the map of errors was not written: {unwritten}")
    return simulation


def simulated(
    source: Result | PathLike,
    gse: float | None,
    gmc: float | None,
    runs: int,
    size: Size | None,
    example: int,
    picture: PathLike | None,
    progress: Callable[[Simulation], None] | None,
) -> tuple[Simulation, InputError | None]:
    """The same, with the reason if the picture could not be written after all."""
    conditions = Conditions.of(gse, gmc)
    require_count("the number of runs", runs, least=1)
    assembly = regrow(result := as_result(source), size, example=example)
    if picture is not None:
        keep_apart([picture], [source])
        check_picture(picture, assembly.placed.size)
    tube, stop, times = _tube(assembly, conditions, result.dont_care), threading.Event(), []
    tally = Simulation(*conditions, 0, 0, 0, np.zeros(assembly.placed.shape, np.int64))
    if conditions.gmc < 2 * conditions.gse:
        tally = replace(tally, reliability=reliability_of(assembly, conditions))
    with deferred(stop):
        with closing(_runs(runs, tube, stop)) as outcomes:
            for wrong, seconds in outcomes:
                tally = _counted(tally, wrong)
                if wrong is not None:
                    times.append(seconds)
                if progress:
                    progress(tally)
                if _HOPELESS <= tally.runs == tally.unfinished:
                    break
        note = _why_unfinished(tally) if tally.unfinished else ""
        median = float(np.median(times)) if times else None
        tally = replace(tally, note=note, interrupted=stop.is_set(), median_seconds=median)
        try:
            if picture is not None:
                save_picture(error_map(assembly.pattern, tally), picture)
        except InputError as error:
            return tally, error
    return tally, None


def _tube(assembly: Assembly, conditions: Conditions, dont_care: str | None) -> Contents:
    """What the child process needs to know."""
    try:
        import_module("rgrow.rgrow")
    except ImportError:
        raise InputError(
            'simulating needs rgrow: in the project\'s folder, run pip install ".[simulate]"'
        ) from None
    pattern, system, placed = assembly
    if len(system) + sum(placed.shape) > _MOST_TILES:
        raise InputError(f"a simulation takes at most {_MOST_TILES:,} tile types, with the seed's")
    named = NamedSystem(assembly, conditions)
    numbers = {label: n for n, label in enumerate(dict.fromkeys(system.colours))}
    shades = np.array([numbers[label] for label in system.colours])
    free = np.array([label == dont_care for label in pattern.colours])[pattern.grid]
    wanted = np.where(free, -1, shades[placed])[::-1]
    return Contents(named.rgrow_record(), named.tiles, shades, wanted)


def _runs(count: int, tube: Contents, stop: threading.Event) -> Generator[Outcome, None, None]:
    with Oracle() as child, closing(child.stream(grow, count, tube)) as replies:
        try:
            for reply in replies:
                if stop.is_set():
                    return
                if reply is not None:
                    yield reply
        except OracleError as error:
            if not stop.wait(_SIGNAL_LAG):  # a signal may reach a child that is still starting
                raise InputError(f"rgrow stopped: {error}") from None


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
