"""Joins a Dask scheduler, or starts one on this machine."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

from pats_exact.choices import Notify
from pats_exact.model.errors import InputError
from pats_exact.model.wording import first_line
from pats_exact.runtime.interrupts import STOP_SIGNALS
from pats_exact.solving.clusters.cluster import NEEDS, Cluster, code_digest

_CONNECT_SECONDS = 5


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for what is handled here."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _local_cluster(workers: int) -> Any:
    """Workers on loopback. They start deaf to the terminal's signals, which are ours to handle."""
    from distributed import LocalCluster

    with ExitStack() as stack:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # left for later, this would undo the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*STOP_SIGNALS} - {signal.SIGTERM})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL + 1,
        )


@contextmanager
def connect(address: str, workers: int, notify: Notify) -> Iterator[Cluster]:
    """Join the scheduler at `address`, or for `local` start `workers` processes."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: in the project\'s folder, run pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        stack.enter_context(_quiet_dask())
        target = stack.enter_context(_local_cluster(workers)) if address == "local" else address
        try:
            client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a scheduler at {address}: {first_line(error)}"
            ) from None
        stack.enter_context(client)
        try:
            same = client.run_on_scheduler(code_digest) == code_digest()
        except Exception:  # whatever its unpickling made of the missing package
            same = False
        if not same:
            raise InputError(f"the scheduler at {address} {NEEDS}, as its workers do")
        cluster = Cluster(client, notify)
        cluster.greet_those_present()
        yield cluster
