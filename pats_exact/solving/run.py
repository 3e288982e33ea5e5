"""The search of one pattern: first any warm start, and then the method's workers.

Kernels are imported on use, so that an oracle runs without Numba.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from pats_exact.choices import ORACLES
from pats_exact.model.design import Design
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress
from pats_exact.oracle.process import Oracle
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving import warm_start
from pats_exact.solving.consulting import consult
from pats_exact.solving.options import Options

if TYPE_CHECKING:
    from pats_exact.search.designs.fitting import Fit
    from pats_exact.search.exact.ladder import Ladder
    from pats_exact.search.exact.quadrant import Quadrant
    from pats_exact.solving.clusters.cluster import Cluster


@dataclass
class Setting:
    """What the runs of one job share. `setting.prepared` provides it."""

    save_if_due: Callable[[], None] = lambda: None
    cluster: "Cluster | None" = None


@dataclass
class Run:
    pattern: Pattern
    ledger: Ledger
    options: Options
    earlier_merges: int = 0
    """Those of earlier rounds, and of the runs that a checkpoint stands for."""
    design: Design | None = None
    fit: "Fit | None" = field(default=None, init=False)
    seconds_left: float | None = field(default=None, init=False)
    """If the time limit cut the exact search off: about how much more its level needs."""

    @cached_property
    def levels(self) -> "Ladder | Quadrant":
        """The exact search, which lasts from round to round."""
        from pats_exact.search.exact.ladder import Ladder
        from pats_exact.search.exact.quadrant import Quadrant

        return Quadrant(self.ledger) if self.options.periodic else Ladder(self.ledger)

    def renew(self, seconds: float, max_merges: int | None) -> None:
        """Get ready for another round."""
        self.earlier_merges += self.ledger.merges
        self.ledger.renew(seconds, max_merges)

    def search(self, setting: Setting) -> float:
        """Search until the ledger is finished; return the seconds that took."""
        ledger, options = self.ledger, self.options
        if ledger.stop.is_set():
            return 0.0
        if options.method not in ORACLES:
            return self._run_kernels(setting)
        self._begin(lambda: self._tick(setting))
        with Oracle() as oracle:
            job = ledger, self.pattern, options.method, options.workers, options.notify
            run_workers(ledger, [[Activity(consult(oracle, *job))]], lambda: self._tick(setting))
        return round(ledger.elapsed, 6)

    def _run_kernels(self, setting: Setting) -> float:
        from pats_exact.search.exact.level import Crew
        from pats_exact.solving.forecast import Forecast
        from pats_exact.solving.methods import plan
        from pats_exact.solving.shares import alone_at_first

        ledger, options, levels, crew = self.ledger, self.options, self.levels, Crew()
        forecast = Forecast(ledger, levels.leader, crew)
        self._begin(lambda: self._tick(setting))
        run_workers(
            ledger,
            plan(ledger, levels, crew, options, setting.cluster),
            lambda: self._tick(setting, forecast.recent if options.exact else None),
            alone_at_first(ledger) * options.head_start,
        )
        seconds = round(ledger.elapsed, 6)
        cut_off = options.exact and ledger.lower < ledger.upper and not ledger.seconds_left
        self.seconds_left = forecast.now() if cut_off else None
        return seconds

    def _begin(self, tick: Callable[[], None]) -> None:
        self.ledger.start_clock()
        if self.options.first_search:
            warm_start.from_search(self.ledger, self.pattern, self.options, tick)
        if self.design:
            from pats_exact.solving.redesign import start_from

            self.fit = start_from(self.design, self.ledger, self.pattern, self.options, tick)

    def _tick(self, setting: Setting, forecast: Callable[[], float | None] | None = None) -> None:
        ledger = self.ledger
        setting.save_if_due()
        if self.options.progress:
            state = ledger.lower, ledger.upper, ledger.merges, ledger.elapsed
            self.options.progress(Progress(*state, seconds_left=forecast() if forecast else None))
