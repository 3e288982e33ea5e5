"""The warm start from a design: fit it, merge its tiles, and say what came of it.

It runs beside the cold search, with a share that fades, so a slow fit costs that search little.
"""

from collections import deque
from collections.abc import Callable
from typing import Any

from pats_exact.choices import Notify
from pats_exact.errors import doubting
from pats_exact.model.design import Design
from pats_exact.model.grids import Grid
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.bounds import Source
from pats_exact.search.designs.fit import Fit
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.job import Steps
from pats_exact.search.schedule import Activity, interleaved
from pats_exact.solving.run import Run

_MERGED = Source("merging the design's tiles")
_NEARLY_ALL = 100  # as a share, beside the search's 1


class Redesign:
    """The first thread fits the design, and then all threads merge its tiles."""

    def __init__(self, design: Design, run: Run[Any]) -> None:
        self._design, self._run, self._parameters = design, run, run.options.parameters.designs
        self._partition: Grid | None = None
        self.is_fitting = True
        self.fit: Fit | None = None
        self._remarks: deque[tuple[Notify, str]] = deque()

    def tell(self) -> None:
        """Pass on what there is to say. The caller's thread does this, since it may warn."""
        while self._remarks:
            hear, remark = self._remarks.popleft()
            hear(remark)

    def activity(self, thread: int, is_over: Callable[[], bool]) -> Activity:
        """It raises InputError if the design does not fit. Only the merging heeds `is_over`."""
        budget, parameters = self._run.job.budget, self._parameters
        first = parameters.first_share * min(budget.seconds_left, parameters.most_seconds)

        def share(seconds: float) -> float:
            return (
                max(first, 1e-3) / seconds if self.is_fitting and seconds > first else _NEARLY_ALL
            )

        def is_ready() -> bool:
            return not (thread and self.is_fitting) or budget.stop.is_set()

        return Activity(self._steps(thread, is_over), _MERGED, share, ready=is_ready)

    def _steps(self, thread: int, is_over: Callable[[], bool]) -> Steps:
        job, options, parameters = self._run.job, self._run.options, self._parameters
        if thread == 0:
            yield from self._fitting()
            self.is_fitting = False
        if self._partition is not None:
            part = job.portion(parameters.merging_share, parameters.most_seconds)
            steps = by_merging(part, self._partition, options.random_seed_of(thread), _MERGED)
            yield from interleaved(
                part.budget, [Activity(steps)], lambda: part.finished or is_over()
            )

    def _fitting(self) -> Steps:
        job, notify, parameters = self._run.job, self._run.options.notify, self._parameters
        budget = job.budget.child(parameters.fitting_share, parameters.most_seconds)
        try:
            fit = yield from Fitter(self._design, self._run.question, budget, parameters).steps()
        except NotFittedError as obstacle:
            if not job.budget.stop.is_set():
                remark = f"{self._design.name} was not fitted: {obstacle}; starting cold"
                self._remarks.append((doubting(notify), remark))
            return
        partition = fit.partition(job.problem)
        job.bounds.offer(partition, Source(f"the design {self._design.name}"), on_a_tie=True)
        self._run.objective.adopt(partition)
        self.fit, self._partition = fit, partition
        self._remarks += [
            (notify, fit.summary()),
            *((doubting(notify), d) for d in fit.doubts(job.problem)),
        ]
