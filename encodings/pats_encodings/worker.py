"""Serves the oracle from a child process, which its parent can kill at any moment.

Standard input carries pickled calls, each a function's name and its arguments. Standard output
carries each call's pickled values and then None. Both pipes belong to the parent alone.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pkgutil import resolve_name
from typing import Any

from pats_encodings.problem import ModelTooLargeError

_IMPORT_FIRST = sys.platform == "win32"  # where numpy hangs if a thread waits on standard input
_DEAF_TO = "SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU"


def _listen(requests: "queue.Queue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the parent has gone, however it went


def serve() -> None:
    """A batch scheduler may signal a job's children too, but only the parent may end this."""
    for name in filter(vars(signal).__contains__, _DEAF_TO):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    if sys.platform != "win32":  # CP-SAT and python-sat set handlers of their own for Ctrl-C
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not reach the replies

    def reply(value: Any) -> None:
        pickle.dump(value, replies)
        replies.flush()

    if _IMPORT_FIRST:
        with suppress(Exception):  # a job that needs it will say what is wrong
            import_module("pats_encodings.cpsat")
    requests: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        name, arguments, keywords = requests.get()
        try:
            outcome = resolve_name(name)(*arguments, **keywords)
            values = outcome if isinstance(outcome, Iterator) else [outcome]
            for value in values:
                reply(value)
        except (ModelTooLargeError, OSError) as error:
            reply(error)
        except Exception as error:  # mostly a library that is missing or broken
            reply(RuntimeError(f"{type(error).__name__}: {error}"))
        reply(None)


if __name__ == "__main__":
    serve()
