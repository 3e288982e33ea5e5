"""What a call needs around its runs: a checkpoint, compiled kernels and a cluster."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from pats_exact.choices import Notify
from pats_exact.model.design import Design
from pats_exact.runtime.kernel_cache import announcing
from pats_exact.search.schedule import unless_stopped
from pats_exact.solving.methods import ORACLES
from pats_exact.solving.options import Options
from pats_exact.solving.race import Race
from pats_exact.solving.run import Run
from pats_exact.storage.files import reserved

if TYPE_CHECKING:
    from pats_exact.solving.clusters.cluster import Cluster
    from pats_exact.solving.starting.redesign import Redesign


@contextmanager
def prepared(
    runs: list[Run], cluster: "Cluster | None", design: Design | None
) -> Iterator[tuple[Race, "Redesign | None"]]:
    """Resume the runs, get ready to search, and save them at the end."""
    options, stop, saved, redesign = runs[0].options, runs[0].job.budget.stop, None, None
    with ExitStack() as stack:
        if options.checkpoint is not None:
            from pats_exact.solving.checkpoint import Checkpoint

            saved = Checkpoint(options.checkpoint, runs, options.notify)
            stack.enter_context(reserved(options.checkpoint))
            saved.resume()
        if design or not options.traits.is_oracle or options.first_search not in (None, *ORACLES):
            compile_kernels(options.notify, stop)
        if design:
            from pats_exact.solving.starting.redesign import Redesign

            redesign = Redesign(design, runs[0])
        cluster = stack.enter_context(joined(options, stop, cluster))
        stack.enter_context(announcing(options.notify))  # a rarer kernel is compiled when needed
        yield Race(runs, cluster, redesign, saved.save_if_due if saved else lambda: None), redesign
        if saved:
            saved.save()


@contextmanager
def joined(
    options: Options, stop: threading.Event, cluster: "Cluster | None" = None
) -> Iterator["Cluster | None"]:
    """The cluster that the options ask for, unless one is given."""
    with ExitStack() as stack:
        if cluster is None and options.scheduler is not None and not stop.is_set():
            from pats_exact.solving.clusters.joining import connect

            compile_kernels(options.notify, stop)  # once here, and not in each local worker
            cluster = stack.enter_context(
                connect(options.scheduler, options.workers, options.notify)
            )
        yield cluster


def compile_kernels(notify: Notify, stop: threading.Event) -> None:
    """Make the kernels ready, in a thread that is abandoned if `stop` is set."""
    from pats_exact.solving.warmup import warm_up

    unless_stopped(lambda: warm_up(notify), stop)
