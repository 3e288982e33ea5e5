"""What a race needs before it starts: compiled kernels, and perhaps a cluster."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from pats_exact.choices import Notify
from pats_exact.runtime.kernel_cache import is_warm
from pats_exact.search.schedule import unless_stopped
from pats_exact.solving.options import Options

if TYPE_CHECKING:
    from pats_exact.solving.clusters.cluster import Cluster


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
    """Unless they are in the cache. Its thread is abandoned if `stop` is set."""
    if not is_warm():
        from pats_exact.solving.warmup import warm_up

        unless_stopped(lambda: warm_up(notify), stop)
