"""Calls the oracles, the DRAT checker and rgrow in a child process.

CaDiCaL cannot be interrupted, and neither solver can while its model is being built. A
child can be killed, which is what makes deadlines and Ctrl-C hold.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

from pats_exact.errors import InputError
from pats_exact.wording import first_line

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.05
_KILLED = 9  # the signal that Linux sends when memory runs out


def start_module(name: str, errors: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
    """The child imports from where we do, talks through pipes, and does not hear Ctrl-C."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # POSIX; Windows takes the flag below
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class ChildError(Exception):
    """The child refused a job or died on it."""


class Child:
    """One child process, started on first use and again after each kill."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._replies: queue.Queue[Any] = queue.Queue()

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *exception: object) -> None:
        self.kill()

    def kill(self) -> None:
        if child := self._child:
            self._child = None
            child.kill()
            child.wait()
            assert child.stdin
            with suppress(OSError):
                child.stdin.close()

    def _send(self, request: object) -> None:
        if self._child is None:
            try:
                self._child = start_module("pats_encodings.worker", subprocess.PIPE)
            except OSError as error:
                raise ChildError(f"its process could not be started: {error.strerror}") from None
            self._replies = queue.Queue()
            arguments = self._child, self._replies
            threading.Thread(target=_collect, args=arguments, daemon=True).start()
        assert self._child.stdin
        with suppress(OSError):  # a dead child shows in the replies
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()

    def stream(
        self,
        job: Callable[Arguments, Iterator[Value]],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Generator[Value | None, None, None]:
        """A job's values as they come, with None while waiting. Closing this kills the job."""
        done = False
        try:
            self._send((f"{job.__module__}:{job.__name__}", args, kwargs))
            while not done:
                try:
                    value = self._replies.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    yield None
                    continue
                if isinstance(value, OSError) and value.filename:  # such as a full disk
                    cause = str(value.strerror).lower()
                    raise InputError(f"the disk of {value.filename} took no more: {cause}")
                if isinstance(value, Exception):
                    raise ChildError(first_line(value))
                done = value is None
                yield value
        finally:
            if not (done or self._ends_soon()):
                self.kill()

    def _ends_soon(self) -> bool:
        """Give an abandoned job a moment, since a new child is slow to start."""
        deadline = time.monotonic() + _GRACE_SECONDS
        with suppress(queue.Empty):
            while self._replies.get(timeout=max(0, deadline - time.monotonic())) is not None:
                pass
            return True
        return False

    def ask(
        self,
        give_up: Callable[[], bool],
        job: Callable[Arguments, Value],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Value | None:
        """A job's one value, or None if `give_up` comes true first."""
        answer: Value | None = None
        for value in self.stream(cast(Callable[..., Iterator[Value]], job), *args, **kwargs):
            answer = value or answer
            if answer is None and give_up():
                break
        return answer


def _collect(child: "subprocess.Popen[bytes]", replies: "queue.Queue[Any]") -> None:
    """Pass on the child's replies, and at its end the reason for that."""
    assert child.stdout
    assert child.stderr
    said: deque[bytes] = deque(maxlen=1)
    listener = threading.Thread(
        target=said.extend, args=[filter(bytes.strip, child.stderr)], daemon=True
    )
    listener.start()
    with child.stdout as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(pipe))
    listener.join()
    child.stderr.close()
    if (status := child.wait()) == -_KILLED:
        reason = "it was killed, perhaps for lack of memory"
    else:
        reason = said[0].decode(errors="replace").strip() if said else f"exit status {status}"
    replies.put(ChildError(f"its process ended early: {reason}"))
