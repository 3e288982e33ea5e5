"""Grows one assembly many times from a ready-made seed, and counts what comes of it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from pats_exact.errors import InputError
from pats_exact.kinetics.reliability import reliability_of
from pats_exact.kinetics.tube import Contents, Outcome, grow
from pats_exact.model.assembly import Assembly
from pats_exact.model.kinetics import Conditions, Simulation
from pats_exact.runtime.child import Child, ChildError
from pats_exact.writers.simulators import NamedSystem

_MOST_TILES = 4096  # rgrow keeps tables of all pairs
_SIGNAL_LAG = 0.2  # seconds
_HOPELESS = 8  # runs, if none of them finishes


def obstacle_to_simulating(tiles: int, sides: tuple[int, ...]) -> str:
    try:
        import_module("rgrow.rgrow")
    except ImportError:
        return 'simulating needs rgrow: in the project\'s folder, run pip install ".[simulate]"'
    if tiles + sum(sides) > _MOST_TILES:
        return f"a simulation takes at most {_MOST_TILES:,} tile types, with the seed's"
    return ""


@dataclass(frozen=True)
class Experiment:
    """Runs end early at the `deadline` of the monotonic clock, at `stop`, or if nothing grows."""

    assembly: Assembly
    dont_care: str | None
    child: Child
    workers: int
    stop: threading.Event
    deadline: float
    progress: Callable[[Simulation], None] | None = None

    @property
    def is_over(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.deadline

    def run(self, conditions: Conditions, runs: int) -> Simulation:
        errors, times = np.zeros(self.assembly.placed.shape, np.int64), []
        tally = Simulation(*conditions, 0, 0, 0, errors)
        if conditions.gmc < 2 * conditions.gse:
            tally = replace(tally, reliability=reliability_of(self.assembly, conditions))
        for wrong, seconds in self._outcomes(conditions, runs):
            tally = _counted(tally, wrong)
            if wrong is not None:
                times.append(seconds)
            if self.progress:
                self.progress(tally)
            if _HOPELESS <= tally.runs == tally.unfinished:
                break
        note = _why_unfinished(tally) if tally.unfinished else ""
        if not (note or self.stop.is_set()) and tally.runs < runs:
            note = f"the time ran out after {tally.runs:,} of {runs:,} runs"
        median = float(np.median(times)) if times else None
        return replace(tally, note=note, interrupted=self.stop.is_set(), median_seconds=median)

    def _outcomes(self, conditions: Conditions, runs: int) -> Iterator[Outcome]:
        (pattern, *_), system, placed, _ = self.assembly
        named = NamedSystem(self.assembly, conditions)
        numbers = {label: n for n, label in enumerate(dict.fromkeys(system.colours))}
        shades = np.array([numbers[label] for label in system.colours])
        free = np.array([label == self.dont_care for label in pattern.colours])[pattern.grid]
        wanted = np.where(free, -1, shades[placed])[::-1]
        contents = Contents(named.rgrow_record(), named.tiles, shades, wanted)
        with closing(self.child.stream(grow, runs, contents, self.workers)) as replies:
            try:
                for reply in replies:
                    if self.is_over:
                        return
                    if reply is not None:
                        yield reply
            except ChildError as error:
                if not self.stop.wait(_SIGNAL_LAG):  # a signal may reach a child as it starts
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
