"""The connection to a Dask scheduler, which may fall silent, drop it, or go away for a while.

Every call that waits for the scheduler runs in a thread of its own, so the search never does.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, NamedTuple

_SILENCE = 5.0  # seconds without an answer, after which the search goes on without the cluster
_INTERVAL = 0.5  # seconds between an answer and the next question


class Member(NamedTuple):
    """A worker, as the scheduler knows it."""

    threads: int
    paused: bool


Roll = dict[str, Member]


def _call_the_roll(dask_scheduler: Any) -> Roll:
    """This runs on the scheduler."""
    workers = dask_scheduler.workers.items()
    return {address: Member(w.nthreads, w.status.name == "paused") for address, w in workers}


def _timeout() -> float:
    """Dask's own setting for how long an answer may take."""
    import dask

    return float(dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))


class Link:
    """`reconnect` makes a new client, once the present one has given up."""

    def __init__(self, client: Any, reconnect: Callable[[], Any]) -> None:
        self.client, self._given, self._reconnect = client, client, reconnect
        self._answer: Future[Roll] | None = None
        self._asked_at = self._heard_at = time.monotonic()
        self._closed = False

    @property
    def is_silent(self) -> bool:
        return time.monotonic() - self._heard_at > _SILENCE or self.client.status != "running"

    def roll(self) -> Roll:
        """The workers, after waiting for the answer."""
        self._asked_at = time.monotonic()
        if self.client.status == "closed":
            self.client = self._reconnect()
            if self._closed:
                self.close()
        roll: Roll = self.client.run_on_scheduler(_call_the_roll)
        self._heard_at = time.monotonic()
        return roll

    def fresh_roll(self) -> Roll | None:
        """The workers, if an answer has just come. This never waits, and never stops asking."""
        answer, now = self._answer, time.monotonic()
        if answer and answer.done():
            self._answer, self._asked_at = None, now
            return None if answer.exception() else answer.result()
        if now - self._asked_at > (2 * _timeout() if answer else _INTERVAL):
            self._answer, self._asked_at = Future(), now
            threading.Thread(target=self._ask, args=[self._answer], daemon=True).start()
        return None

    def resume(self) -> None:
        """Nobody has asked for a while, so the scheduler's silence until now means nothing."""
        self._heard_at = time.monotonic()

    def _ask(self, answer: Future[Roll]) -> None:
        try:
            answer.set_result(self.roll())
        except BaseException as error:  # Dask has many ways to say that the scheduler is gone
            answer.set_exception(error)

    def close(self) -> None:
        """Close a client that was made here. The first belongs to whoever gave it."""
        self._closed = True
        if self.client is not self._given:
            with suppress(Exception):
                self.client.close(timeout=_SILENCE)
