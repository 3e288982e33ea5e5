"""Grows a tile set many times from ready-made seeds, and counts what comes of it."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from pats_exact.errors import InputError
from pats_exact.kinetics.reliability import risk
from pats_exact.kinetics.tube import Contents, Outcome, grow
from pats_exact.model.assembly import Assemblies, Assembly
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


def longest_sides(assemblies: Assemblies) -> tuple[int, int]:
    """The height and the width that hold each example."""
    width, height = assemblies.question.problem.sides.max(axis=1).tolist()
    return height, width


@dataclass(frozen=True)
class Experiment:
    """Runs end early at the `deadline` of the monotonic clock, at `stop`, or if nothing grows."""

    assemblies: Assemblies
    child: Child
    workers: int
    stop: threading.Event
    deadline: float
    progress: Callable[[Simulation], None] | None = None

    @property
    def is_over(self) -> bool:
        return self.stop.is_set() or time.monotonic() >= self.deadline

    def run(self, conditions: Conditions, runs: int) -> Simulation:
        """The runs are spread evenly over the examples."""
        errors, times = np.zeros(longest_sides(self.assemblies), np.int64), []
        tally = Simulation(*conditions, 0, 0, 0, errors)
        if conditions.drive > 0:
            tally = replace(tally, reliability=math.exp(-risk(self.assemblies, conditions)))
        for wrong, seconds in self._outcomes(conditions, runs):
            tally = _counted(tally, wrong)
            if wrong is not None:
                times.append(seconds)
            if self.progress:
                self.progress(tally)
            if _HOPELESS <= tally.runs == tally.unfinished:
                break
        notes = [_why_unfinished(tally)] if tally.unfinished else []
        if tally.runs < runs and time.monotonic() >= self.deadline:
            notes.insert(0, f"the time ran out after {tally.runs:,} of {runs:,} runs")
        note = "; ".join(notes)
        median = float(np.median(times)) if times else None
        return replace(tally, note=note, interrupted=self.stop.is_set(), median_seconds=median)

    def _outcomes(self, conditions: Conditions, runs: int) -> Iterator[Outcome]:
        total = len(self.assemblies.question.examples)
        numbers = np.random.default_rng(0).permutation(total)[:runs].tolist()
        contents = [self._contents(self.assemblies.example(n + 1), conditions) for n in numbers]
        counts = [len(range(place, runs, total)) for place in range(len(numbers))]
        with closing(self.child.stream(grow, contents, counts, self.workers)) as replies:
            try:
                for reply in replies:
                    if self.is_over:
                        return
                    if reply is not None:
                        yield reply
            except ChildError as error:
                if not self.stop.wait(_SIGNAL_LAG):  # a signal may reach a child as it starts
                    raise InputError(f"rgrow stopped: {error}") from None

    def _contents(self, assembly: Assembly, conditions: Conditions) -> Contents:
        (pattern, *_), system, placed, _ = assembly
        named, dont_care = NamedSystem(assembly, conditions), self.assemblies.question.dont_care
        numbers = {label: n for n, label in enumerate(dict.fromkeys(system.colours))}
        shades = np.array([numbers[label] for label in system.colours])
        free = np.array([label == dont_care for label in pattern.colours])[pattern.grid]
        wanted = np.where(free, -1, shades[placed])[::-1]
        return Contents(named.rgrow_record(), named.tiles, shades, wanted)


def _counted(tally: Simulation, wrong: Any) -> Simulation:
    if wrong is None:
        return replace(tally, runs=tally.runs + 1, unfinished=tally.unfinished + 1)
    perfect = tally.perfect + (not wrong.any())
    errors, (height, width) = tally.errors.copy(), wrong.shape
    errors[-height:, :width] += wrong
    return replace(tally, runs=tally.runs + 1, perfect=perfect, errors=errors)


def _why_unfinished(tally: Simulation) -> str:
    what = "nothing grew to full size" if tally.unfinished == tally.runs else "some runs stalled"
    if tally.conditions.drive <= 0:
        return f"{what}: tiles fall off as fast as they come unless Gmc is below twice Gse"
    return f"{what}: growth is too slow this near melting, or errors have blocked it"
