"""Turns Ctrl-C into a flag for as long as there is something worth saving."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_NAMES = "SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU"
STOP_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
"""Ctrl-C, and what batch schedulers and dropped terminals send."""

_PATIENCE = 2.0  # seconds after which another Ctrl-C gives up on saving


def treat_all_as_ctrl_c() -> None:
    """For a process of our own. A signal that its parent ignores, as nohup does, stays ignored."""
    for number in STOP_SIGNALS:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def deferred(flag: threading.Event) -> Iterator[None]:
    """Set `flag` in place of raising KeyboardInterrupt. A program's own handlers are left be."""
    first: list[float] = []

    def handle(number: int, frame: Any) -> None:
        first.append(time.monotonic())
        if first[-1] - first[0] > _PATIENCE and number == signal.SIGINT:  # SIGXCPU repeats
            raise KeyboardInterrupt
        if len(first) == 1:
            flag.set()

    numbers = [
        number
        for number in STOP_SIGNALS
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) is signal.default_int_handler
    ]
    for number in numbers:
        signal.signal(number, handle)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.default_int_handler)
