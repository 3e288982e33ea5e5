"""One search from start to end: checkpoint, compilation, cluster, warm start, workers.

Numba is slow to load and an oracle does not need it, so kernels are imported on use.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field

from pats_exact.choices import ORACLES
from pats_exact.model.pattern import Pattern
from pats_exact.model.result import Progress
from pats_exact.oracle.process import Oracle
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving import warm_start
from pats_exact.solving.consulting import consult
from pats_exact.solving.options import Options


@dataclass
class Run:
    pattern: Pattern
    ledger: Ledger
    options: Options
    _save_if_due: Callable[[], None] | None = field(default=None, init=False)
    _forecast: Callable[[], float | None] | None = field(default=None, init=False)
    seconds_left: float | None = field(default=None, init=False)
    """If the time limit cut the exact search off: about how much more its level needs."""

    def search(self) -> float:
        """Search until the ledger is finished; return the seconds that took."""
        ledger, options = self.ledger, self.options
        if (
            options.method in ORACLES
            and options.checkpoint is None
            and options.first_search != "beam"
        ):
            return self._timed(self._consult_oracle)

        from pats_exact.search.exact.level import Level
        from pats_exact.solving.checkpoint import Checkpoint
        from pats_exact.solving.cluster import connect
        from pats_exact.solving.forecast import Forecast
        from pats_exact.solving.methods import plan
        from pats_exact.solving.shares import head_start

        level, cluster = Level(ledger), None

        forecast = Forecast(ledger, level)
        proving = options.exact and not options.periodic

        def run_kernels() -> None:
            if proving:
                self._forecast = forecast.recent
            workers = plan(ledger, level, options, cluster)
            run_workers(ledger, workers, self._tick, head_start(ledger) * options.head_start)

        saved = None
        if options.checkpoint is not None:
            saved = Checkpoint(options.checkpoint, self.pattern, ledger, level, self.options.notify)
            saved.resume()
            self._save_if_due = saved.save_if_due
        if not self._compile():
            return 0.0
        with ExitStack() as stack:
            if options.scheduler is not None:
                joined = connect(options.scheduler, options.workers, ledger, self.options.notify)
                cluster = stack.enter_context(joined)
            main = self._consult_oracle if options.method in ORACLES else run_kernels
            seconds = self._timed(main)
            if saved:
                saved.save()
        if proving and ledger.lower < ledger.upper and not ledger.seconds_left:
            self.seconds_left = forecast.now()
        return seconds

    def _timed(self, main: Callable[[], None]) -> float:
        self.ledger.start_clock()
        if self.options.first_search:
            warm_start.from_search(self.ledger, self.pattern, self.options, self._tick)
        main()
        return round(self.ledger.elapsed, 6)

    def _consult_oracle(self) -> None:
        method, workers = self.options.method, self.options.workers
        with Oracle() as oracle:
            steps = consult(oracle, self.ledger, self.pattern, method, workers, self.options.notify)
            run_workers(self.ledger, [[Activity(steps)]], self._tick)

    def _compile(self) -> bool:
        """Make the kernels ready in a thread that Ctrl-C can abandon; False if it did."""
        from pats_exact.solving.warmup import warm_up

        ready: Future[None] = Future()

        def compile_kernels() -> None:
            try:
                warm_up(self.options.notify)
                ready.set_result(None)
            except BaseException as error:
                ready.set_exception(error)

        threading.Thread(target=compile_kernels, daemon=True).start()
        while wait([ready], 0.1).not_done:
            if self.ledger.stop.is_set():
                return False
        ready.result()
        return True

    def _tick(self) -> None:
        ledger = self.ledger
        if self._save_if_due:
            self._save_if_due()
        if self.options.progress:
            state = ledger.lower, ledger.upper, ledger.merges, ledger.elapsed
            left = self._forecast() if self._forecast else None
            self.options.progress(Progress(*state, seconds_left=left))
