"""Serves the oracle from a child process, which its parent can kill at any moment.

Standard input carries pickled (job, arguments); standard output carries each job's pickled
values and then None. Both pipes belong to the parent alone.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

from pats_encodings import sat
from pats_encodings.bounds import decide, narrow
from pats_encodings.counting import count_minimal
from pats_encodings.laying import lay
from pats_encodings.problem import ModelTooLargeError

_IMPORT_FIRST = sys.platform == "win32"  # where numpy hangs if a thread waits on standard input
_JOBS: dict[str, Callable[..., Iterable[Any]]] = {
    "narrow": narrow,
    "lay": lay,
    "count": lambda *arguments: [count_minimal(*arguments)],
    "decide": lambda *arguments: [decide(*arguments)],
    "refute": lambda *arguments: [sat.refute(*arguments)],
}


def _listen(requests: "queue.Queue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the parent has gone, however it went


def serve(jobs: Mapping[str, Callable[..., Iterable[Any]]] = _JOBS) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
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
        job, arguments = requests.get()
        try:
            for value in jobs[job](*arguments):
                reply(value)
        except (ModelTooLargeError, OSError) as error:
            reply(error)
        except Exception as error:  # mostly a library that is missing or broken
            reply(RuntimeError(f"{type(error).__name__}: {error}"))
        reply(None)


if __name__ == "__main__":
    serve()
