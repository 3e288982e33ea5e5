"""The warm start from a design: fit it, merge its tiles, and say what came of it.

CaDiCaL finds the orientation and the colours on growing corners, and plain backtracking gets a turn
whenever it stalls. Seed inference, which needs most colours known, tries each corner's answer on
the whole pattern.
"""

from collections import deque
from collections.abc import Callable, Generator
from itertools import chain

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
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.compiling.frames import EXHAUSTED, FOUND
from pats_exact.search.designs.backtracking import MOST_GLUES, Backtracking
from pats_exact.search.designs.fitting import Fit, carried
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.search.seed_inference.setup import MAX_GLUES
from pats_exact.solving.options import Options

_MERGED = "merging the design's tiles"
_FITTING_SHARE, _MERGING_SHARE = 0.6, 0.3  # of the budget
_MOST_SECONDS = 300
_NEAR_SECONDS = 10  # for a near fit, once it is known that there is no exact one
_MOST_SPARED, _CELLS_PER_SPARE = 8, 25
_MOST_SIDE = 512  # of the corner that CaDiCaL is given
_LEAST_CARRIED = 64  # cells in a corner
_SURE_SIDE = 40  # of a corner that shows the orientation, so that misfits are allowed beyond it
_OPENING_TURNS = 60  # of backtracking, for a design on which CaDiCaL is slow to start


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
        searches = (by_merging(part, partition, seed, _MERGED) for seed in seeds)
        run_workers(part, [[Activity(steps)] for steps in searches], tick)
    return fit


class _Fitter:
    def __init__(self, design: Design, ledger: Ledger, pattern: Pattern, options: Options) -> None:
        self._design, self._ledger, self._pattern = design, ledger, pattern
        self._ways = [design.laid(orientation, pattern.colours) for orientation in ORIENTATIONS]
        self._spares = min(_MOST_SPARED, pattern.grid.size // _CELLS_PER_SPARE)
        self._progress, self._failures = options.progress, dict[int, tuple[int, int]]()
        self._corners: dict[int, Grid] = {}  # the last that each way covered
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
        most = int(self._ways[0][:, 1:].max())
        side = _SURE_SIDE if most < MAX_GLUES else _MOST_SIDE  # then seed inference cannot go on
        ways = enumerate(self._ways if most < MOST_GLUES else [])
        rivals = deque((way, Backtracking(colours[:side, :side], tiles)) for way, tiles in ways)
        job = colours[:_MOST_SIDE, :_MOST_SIDE].tolist(), [way.tolist() for way in self._ways]
        opening = range(_OPENING_TURNS * (most >= MAX_GLUES))
        for news in chain(opening, oracle.stream("lay", *job, self._spares)):
            yield
            laying = _take_turn(rivals) if isinstance(news, int) else news
            if laying and (fit := (yield from self._learn(laying))):
                return fit
        return None

    def _learn(self, laying: Laying) -> Generator[None, None, Fit | None]:
        """Try a corner on the whole pattern; and with misfits, once no exact fit is likely."""
        way = laying.way
        if laying.failure and way not in self._failures:
            self._failures[way] = laying.failure
            if len(self._failures) == len(self._ways):
                self._deadline = min(self._deadline, self._ledger.elapsed + _NEAR_SECONDS)
                for way, corner in sorted(self._corners.items(), key=lambda each: -each[1].size):
                    if fit := (yield from self._carry(way, corner, self._spares)):
                        return fit
        corner = np.array(laying.placed or [], np.int32)
        if corner.size < min(_LEAST_CARRIED, self._pattern.grid.size):
            return None
        self._corners[way] = corner
        large = corner.size >= _SURE_SIDE**2 or laying.spares > 0
        return (yield from self._carry(way, corner, self._spares * large))

    def _carry(self, way: int, corner: Grid, spares: int) -> Generator[None, None, Fit | None]:
        placed = yield from carried(self._pattern.grid, self._ways[way], corner, spares)
        return None if placed is None else Fit(self._design, ORIENTATIONS[way], placed)


def _take_turn(rivals: deque[tuple[int, Backtracking]]) -> Laying | None:
    """Backtrack on the way whose turn it is, and tell any news as CaDiCaL would.

    The design as it is written gets every other turn.
    """
    if not rivals:
        return None
    way, search = rivals.popleft()
    outcome, corner = search.run()
    if outcome == EXHAUSTED:
        return Laying(way, 0, None, search.failure)
    if not search.finished:
        rivals.insert(0 if outcome == FOUND else len(rivals) if way else 1, (way, search))
    return Laying(way, 0, corner.tolist()) if outcome == FOUND else None
