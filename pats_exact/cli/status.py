"""Exit statuses, and everything that goes to standard error."""

import shutil
import sys

from pats_exact.model.wording import printable

DONE, FAILED, BAD_INPUT, UNDECIDED, INTERRUPTED = 0, 1, 2, 3, 130


def say(message: str) -> None:
    """One line for the user."""
    show_progress("")
    print(f"pats-exact: {printable(message)}", file=sys.stderr, flush=True)


def show_progress(line: str) -> None:
    """Replace the live line, if standard error is a terminal."""
    if sys.stderr.isatty():
        room = shutil.get_terminal_size().columns - 1
        # Spaces clear the line, since an old Windows console would show an escape code.
        print(f"\r{'':{room}}\r{line[:room]}", end="", file=sys.stderr, flush=True)
