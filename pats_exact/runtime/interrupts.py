"""Turns Ctrl-C into a flag for as long as there is something worth saving."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_PATIENCE = 2.0  # seconds after which another Ctrl-C gives up on saving


@contextmanager
def deferred(flag: threading.Event) -> Iterator[None]:
    """Set `flag` in place of raising KeyboardInterrupt. A program's own handlers are left be."""
    first: list[float] = []

    def handle(number: int, frame: Any) -> None:
        first.append(time.monotonic())
        if first[-1] - first[0] > _PATIENCE:
            raise KeyboardInterrupt
        if len(first) == 1:
            flag.set()

    numbers = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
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
