"""Runs subproblems on Dask distributed, with the same slice function that threads use."""

import logging
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from multiprocessing import resource_tracker
from typing import Any

from pats_exact import __version__
from pats_exact.choices import Notify
from pats_exact.model.errors import InputError
from pats_exact.search.exact.subproblem import Report, Subproblem, advance
from pats_exact.search.ledger import Ledger
from pats_exact.solving.warmup import warm_up

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
_RETURN_SECONDS = 2  # for a lost worker to be replaced
_POLL_SECONDS = 0.1
_LONGEST_SLICE = 1.0  # seconds: the most that a dying worker can lose


def _version() -> str:
    return __version__


class Cluster:
    """A `Runner` that sends each slice to a Dask worker."""

    def __init__(self, client: Any, ledger: Ledger, notify: Notify) -> None:
        self._client, self._ledger, self._notify = client, ledger, notify
        self.threads = int(sum(client.nthreads().values()))
        self._lost, self._lock = False, threading.Lock()

    def __call__(self, subproblem: Subproblem, merges: int) -> Report | None:
        if self._lost:
            return advance(self._ledger.colours, subproblem, merges)
        from distributed import KilledWorker

        try:
            return self._send(subproblem, merges)
        except KilledWorker:  # Dask has already tried other workers
            return None
        except Exception as error:
            with self._lock:
                if not self._lost and not self._ledger.finished:
                    self._notify(f"the cluster failed ({_first_line(error)}); continuing here")
                self._lost = True
            return None

    def _send(self, subproblem: Subproblem, merges: int) -> Report | None:
        ledger = self._ledger
        # Early slices are short, because a level is split only between slices.
        seconds = min(_LONGEST_SLICE, ledger.elapsed / 20)
        piece = replace(subproblem, engine=None)
        future = self._client.submit(_work_on, ledger.colours, piece, merges, seconds, pure=False)
        heard = time.monotonic()
        while not ledger.finished:
            try:
                return Report(*future.result(_POLL_SECONDS))
            except TimeoutError:
                if self._client.status != "running":
                    raise ConnectionError("the scheduler has gone") from None
                if time.monotonic() - heard > _LONGEST_SLICE + _RETURN_SECONDS:
                    if not self._client.nthreads():
                        raise ConnectionError("all its workers are lost") from None
                    heard = time.monotonic()
        return None


def _work_on(colours: Any, piece: Subproblem, merges: int, seconds: float) -> tuple[Any, ...]:
    warm_up()
    return tuple(advance(colours, replace(piece), merges, seconds))


def _first_line(error: BaseException) -> str:
    return (str(error).splitlines() or [type(error).__name__])[0]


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
    """Workers on loopback. They start deaf to the terminal's Ctrl-C, which is ours to handle."""
    from distributed import LocalCluster

    with ExitStack() as stack:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # left for later, this would undo the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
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
def connect(address: str, workers: int, ledger: Ledger, notify: Notify) -> Iterator[Cluster]:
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
                f"cannot reach a scheduler at {address}: {_first_line(error)}"
            ) from None
        stack.enter_context(client)
        _check_workers(client, address)
        yield Cluster(client, ledger, notify)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"the scheduler at {address} has no workers") from None
    try:
        versions = set(client.run(_version).values())
    except ImportError:
        versions = set()
    if versions != {__version__}:
        raise InputError(f"every worker at {address} needs pats-exact {__version__} installed")
