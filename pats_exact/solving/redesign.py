"""The warm start from a design: fit it, merge its tiles, and say what came of it.

CaDiCaL finds the orientation and the colours on growing corners. Seed inference, which is far
quicker but needs most colours known, tries each corner's answer on the whole pattern.
"""

from collections.abc import Callable, Generator

import numpy as np

from pats_encodings.laying import Laying
from pats_exact.model.assembly import cell_name
from pats_exact.model.design import ORIENTATIONS, Design
from pats_exact.model.errors import InputError, doubting
from pats_exact.model.grids import Grid
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress
from pats_exact.model.wording import plural
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.search.designs.fitting import Fit, carried
from pats_exact.search.designs.merging import by_merging
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving.options import Options

_FITTING_SHARE, _MERGING_SHARE = 0.6, 0.3  # of the budget
_MOST_SECONDS = 300
_NEAR_SECONDS = 10  # for a near fit, once it is known that there is no exact one
_MOST_SPARED, _CELLS_PER_SPARE = 8, 25
_MOST_SIDE = 512  # of the corner that CaDiCaL is given
_LEAST_CARRIED, _SURE_CORNER = 64, 40 * 40  # cells in a corner; the second allows for misfits


def start_from(
    design: Design, ledger: Ledger, pattern: Pattern, options: Options, tick: Callable[[], None]
) -> Fit | None:
    """Give the ledger the design's tile set, merged. Raises InputError if it does not fit."""
    fitter = _Fitter(design, ledger, pattern, options)
    if (fit := fitter.fit()) is None:
        if not ledger.stop.is_set():
            doubting(options.notify)(
                f"{design.name} was not fitted: {fitter.obstacle}; starting cold"
            )
        return None
    ledger.offer(partition := fit.partition(), f"the design {design.name}")
    origin = fit.origin(partition)
    line = (
        f"{design.name} fits {origin.orientation}, with {origin.used} of its {origin.tiles} tiles"
    )
    if cells := origin.misfits:
        places = "; ".join(f"x={x}, y={y}" for x, y in cells)
        line += f", except on {plural(len(cells), 'cell')} ({places}), with tiles of their own"
    (doubting(options.notify) if cells else options.notify)(line)
    with ledger.portion(_MERGING_SHARE, _MOST_SECONDS) as part:
        seeds = (options.seed << 16 | worker for worker in range(options.workers))
        run_workers(part, [[Activity(by_merging(part, partition, seed))] for seed in seeds], tick)
    return fit


class _Fitter:
    def __init__(self, design: Design, ledger: Ledger, pattern: Pattern, options: Options) -> None:
        self._design, self._ledger, self._pattern = design, ledger, pattern
        self._ways = [design.laid(orientation, pattern.colours) for orientation in ORIENTATIONS]
        self._spares = min(_MOST_SPARED, pattern.grid.size // _CELLS_PER_SPARE)
        self._progress, self._failures = options.progress, dict[int, tuple[int, int]]()
        self._deadline = ledger.elapsed + min(_FITTING_SHARE * ledger.seconds_left, _MOST_SECONDS)
        self.obstacle = "the time for that ran out"

    def fit(self) -> Fit | None:
        ledger = self._ledger
        with Oracle() as oracle:
            steps = self._steps(oracle)
            try:
                while ledger.elapsed < self._deadline and not ledger.stop.is_set():
                    next(steps)
                    if self._progress:
                        state = ledger.lower, ledger.upper, ledger.merges, ledger.elapsed
                        self._progress(Progress(*state, task="fitting the design"))
            except StopIteration as end:
                if isinstance(end.value, Fit):
                    return end.value
                self.obstacle = "it is too big for CaDiCaL on this pattern"
            except OracleError as error:
                self.obstacle = f"CaDiCaL stopped: {error}"
            finally:
                steps.close()
        if len(self._failures) == len(self._ways) and not ledger.stop.is_set():
            way = max(
                sorted(self._failures),
                key=lambda n: (max(self._failures[n]), sum(self._failures[n])),
            )
            raise InputError(
                f"{self._design.name}: this design does not fit the pattern in any orientation;"
                f" {ORIENTATIONS[way].words} it gets furthest, and fails at"
                f" {cell_name(*self._failures[way], self._pattern.height)}"
            )
        return None

    def _steps(self, oracle: Oracle) -> Generator[None, None, Fit | None]:
        colours, nothing = self._pattern.grid, np.zeros((0, 0), np.int32)
        if self._ways[0][:, 0].min() >= 0 and (fit := (yield from self._carry(0, nothing, 0))):
            return fit
        job = colours[:_MOST_SIDE, :_MOST_SIDE].tolist(), [way.tolist() for way in self._ways]
        for laying in oracle.stream("lay", *job, self._spares):
            yield
            if not isinstance(laying, Laying):
                continue
            if laying.failure:
                self._failures[laying.way] = laying.failure
                if len(self._failures) == len(self._ways):
                    self._deadline = min(self._deadline, self._ledger.elapsed + _NEAR_SECONDS)
            if laying.placed is not None:
                corner = np.array(laying.placed, np.int32)
                if corner.size >= min(_LEAST_CARRIED, colours.size):
                    large = corner.size >= _SURE_CORNER or laying.spares
                    if fit := (
                        yield from self._carry(laying.way, corner, self._spares * bool(large))
                    ):
                        return fit
        return None

    def _carry(self, way: int, corner: Grid, spares: int) -> Generator[None, None, Fit | None]:
        placed = yield from carried(self._pattern.grid, self._ways[way], corner, spares)
        return None if placed is None else Fit(self._design, ORIENTATIONS[way], placed)
