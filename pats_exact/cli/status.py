"""Exit statuses, and everything that goes to standard error."""

import logging
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from pats_exact.wording import printable

DONE, FAILED, BAD_INPUT, UNDECIDED, INTERRUPTED = 0, 1, 2, 3, 130

_LOG_INTERVAL = 60.0  # seconds between two progress lines without a terminal


def say(message: str) -> None:
    """One line for the user."""
    _overwrite("")
    _write(f"pats-exact: {printable(message)}\n")


def tell(lines: Iterable[str]) -> None:
    """Several lines, as they are."""
    _overwrite("")
    _write("".join(f"{line}\n" for line in lines))


def _write(text: str) -> None:
    """A remark that cannot be shown must never cost the work, so a failure is passed over."""
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except (OSError, ValueError, AttributeError):
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Lead a stream that has failed into nothing, so that it does not fail again at exit."""
    with suppress(OSError, ValueError, AttributeError), open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), stream.fileno())


def on_terminal() -> bool:
    with suppress(ValueError, AttributeError):
        return sys.stderr.isatty()
    return False


def _overwrite(line: str) -> None:
    if on_terminal():
        room = shutil.get_terminal_size().columns - 1
        # Spaces clear the line, since an old Windows console would show an escape code.
        _write(f"\r{'':{room}}\r{line[:room]}")


class ProgressLine:
    """One live line on a terminal. A batch job's log gets a line about once a minute."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._due = quiet, time.monotonic() + _LOG_INTERVAL

    def show(self, line: str) -> None:
        if self._quiet:
            return
        _overwrite(line)
        if not on_terminal() and time.monotonic() >= self._due:
            self._due = time.monotonic() + _LOG_INTERVAL
            say(line.strip())

    def clear(self) -> None:
        if not self._quiet:
            _overwrite("")


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def logging_all() -> Iterator[None]:
    """Show the package's log, for `--verbose`."""
    logger, handler = logging.getLogger("pats_exact"), _Remarks()
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
