"""Joins a Dask scheduler, or starts one on this machine."""

import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from pats_exact.choices import Notify
from pats_exact.errors import InputError
from pats_exact.runtime.interrupts import STOP_SIGNALS
from pats_exact.solving.clusters.cluster import NEEDS, Cluster, code_digest
from pats_exact.solving.clusters.link import Link
from pats_exact.wording import first_line

_CLOSING_SECONDS = 5


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for what is handled here."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "tornado.application")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield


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


def _connector(scheduler: Any) -> Callable[[], Any]:
    """Makes a client for an address, a scheduler file, a cluster, or the scheduler of a client.

    Dask's own settings give the time-out and any TLS files.
    """
    from distributed import Client

    if isinstance(scheduler, Client):
        address, security = scheduler.scheduler.address, scheduler.security
        return lambda: Client(address, security=security, set_as_default=False)
    if isinstance(scheduler, os.PathLike) or (
        isinstance(scheduler, str) and (scheduler.endswith(".json") or os.path.isfile(scheduler))
    ):
        if not os.path.isfile(scheduler):
            raise InputError(f"{scheduler}: no such scheduler file")
        return lambda: Client(scheduler_file=os.fspath(scheduler), set_as_default=False)
    if not (isinstance(scheduler, str) or hasattr(scheduler, "scheduler_address")):
        raise InputError(f"a scheduler cannot be a {type(scheduler).__name__}")
    return lambda: Client(scheduler, set_as_default=False)


@contextmanager
def connect(scheduler: Any, workers: int, notify: Notify) -> Iterator[Cluster]:
    """Join a scheduler, or for `local` start `workers` processes. A given client stays open."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: in the project\'s folder, run pip install ".[cluster]"'
        ) from None
    name = scheduler if isinstance(scheduler, str | os.PathLike) else "the given cluster"
    with ExitStack() as stack:
        stack.enter_context(_quiet_dask())
        if scheduler == "local":
            scheduler = stack.enter_context(_local_cluster(workers))
        try:
            new_client, given = _connector(scheduler), isinstance(scheduler, distributed.Client)
            client = scheduler if given else new_client()
        except InputError:
            raise
        except (OSError, ValueError, TypeError, RuntimeError, LookupError, AttributeError) as error:
            raise InputError(f"cannot reach a scheduler at {name}: {first_line(error)}") from None
        if not given:
            stack.callback(_close, client)
        try:
            same = client.run_on_scheduler(code_digest) == code_digest()
        except Exception:  # whatever its unpickling made of the missing package
            same = False
        if not same:
            raise InputError(f"the scheduler at {name} {NEEDS}, as its workers do")
        cluster = stack.enter_context(closing(Cluster(Link(client, new_client), notify)))
        cluster.greet_those_present()
        yield cluster


def _close(client: Any) -> None:
    """A scheduler that is frozen at the end must not cost the result."""
    with suppress(Exception):
        client.close(timeout=_CLOSING_SECONDS)
