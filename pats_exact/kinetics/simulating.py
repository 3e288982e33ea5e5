"""`simulate`: how often a result grows right, and at which conditions it does so enough."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from pats_exact.choices import RUNS, silent
from pats_exact.errors import InputError, doubting, require_count, require_seconds
from pats_exact.kinetics.experiment import Experiment, longest_sides, obstacle_to_simulating
from pats_exact.kinetics.targets import fastest_conditions, require_target
from pats_exact.model.assembly import Assemblies
from pats_exact.model.grids import Size
from pats_exact.model.kinetics import Conditions, Simulation
from pats_exact.model.result import Result
from pats_exact.readers.results import as_result
from pats_exact.runtime.child import Child
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.interrupts import deferred
from pats_exact.storage.files import PathLike, keep_apart
from pats_exact.writers.appearance import Appearance
from pats_exact.writers.drawing import check_picture, save_picture
from pats_exact.writers.figures.error_map import error_map


@dataclass(frozen=True)
class Trial:
    """What is to be simulated, and for how long."""

    gse: float | None
    gmc: float | None
    alpha: float
    target_yield: float | None
    runs: int
    size: Size | None
    example: int | None
    time_limit: float
    workers: int

    def __post_init__(self) -> None:
        require_target(self.target_yield, self.gse, self.gmc)
        require_count("the number of runs", self.runs, least=1)
        require_seconds(self.time_limit)


def simulate(
    result: Result | PathLike,
    *,
    gse: float | None = None,
    gmc: float | None = None,
    alpha: float = 0,
    target_yield: float | None = None,
    runs: int = RUNS,
    size: Size | None = None,
    example: int | None = None,
    picture: PathLike | None = None,
    palette: Mapping[str, str] | None = None,
    time_limit: float = math.inf,
    workers: int | None = None,
    progress: Callable[[Simulation], None] | None = None,
) -> Simulation:
    """Grow a result `runs` times in the kinetic model (docs/simulation.md).

    With `target_yield`, it first seeks the fastest `gse` and `gmc` that reach that. A periodic
    result is unrolled to `size`. The runs are spread over all examples, unless `example` picks one.
    `picture` gets a map of the errors, as SVG, PNG or PDF, in the colours of `palette`. If nothing
    grows, at the time limit, or at Ctrl-C, this returns early with the runs so far.
    """
    trial = Trial(
        gse=gse,
        gmc=gmc,
        alpha=alpha,
        target_yield=target_yield,
        runs=runs,
        size=size,
        example=example,
        time_limit=time_limit,
        workers=worker_count(workers),
    )
    simulation, unwritten = simulated(result, trial, picture, palette, progress)
    if unwritten:
        doubting(silent)(f"the map of errors was not written: {unwritten}")
    return simulation


def simulated(
    result: Result | PathLike,
    trial: Trial,
    picture: PathLike | None,
    palette: Mapping[str, str] | None,
    progress: Callable[[Simulation], None] | None,
) -> tuple[Simulation, InputError | None]:
    """The same, with the reason if the picture could not be written after all."""
    conditions = Conditions.of(trial.gse, trial.gmc, trial.alpha)
    deadline = time.monotonic() + trial.time_limit
    loaded = as_result(result)
    assemblies = Assemblies.of(loaded, trial.size).only(trial.example)
    sides = longest_sides(assemblies)
    if picture is not None:
        keep_apart([picture], [result])
        check_picture(picture, math.prod(sides))
        look = Appearance(loaded, trial.size, palette, trial.example or 1)
    elif palette:
        raise InputError("a palette colours the map of errors, and no picture was asked for")
    if obstacle := obstacle_to_simulating(len(assemblies.system), sides):
        raise InputError(obstacle)
    with deferred(stop := threading.Event()):
        with Child() as child:
            tube = Experiment(assemblies, child, trial.workers, stop, deadline, progress)
            if trial.target_yield:
                tally = fastest_conditions(tube, trial.target_yield, trial.runs, conditions.alpha)
            else:
                tally = tube.run(conditions, trial.runs)
        try:
            if picture is not None:
                save_picture(error_map(look, tally), picture)
        except InputError as error:
            return tally, error
    return tally, None
