"""Writes the result of `-o FILE`, and never loses a better one that the file holds."""

import os
from contextlib import suppress
from pathlib import Path

from pats_exact.choices import Notify, silent
from pats_exact.errors import CheckError, InputError
from pats_exact.model.ranking import beats
from pats_exact.model.result import Result
from pats_exact.storage.files import (
    PathLike,
    check_writable,
    is_device,
    naming,
    read_bytes,
    unused_name,
    write_file,
)
from pats_exact.storage.result_file import load_result, result_json


def sound_result_in(path: PathLike, beating: Result | None = None) -> Result | None:
    """What a file holds, if that is a result which beats any given one, and grows its pattern."""
    with suppress(InputError, CheckError):
        result = load_result(path) if os.path.isfile(path) else None
        if result and (beating is None or beats(result, beating)):
            return result._checked()
    return None


class OutputFile:
    """It is refused at once if it cannot be written."""

    def __init__(self, path: PathLike) -> None:
        check_writable(path)
        self._path, self._has_written = path, False
        self._copy: Path | None = None

    def save_so_far(self, result: Result) -> None:
        """While a search goes on. A failure is left for the last save to report."""
        if not is_device(self._path):
            with suppress(InputError):
                self.save(result, silent, is_cut_off=True)

    def save(self, result: Result, notify: Notify, is_cut_off: bool = False) -> None:
        """A result that was in the file, and beats this one, is copied aside first.

        If a run that was cut off has nothing to add to that one, the file is left as it is.
        """
        path = self._path
        if not self._has_written and (older := sound_result_in(path, beating=result)):
            if is_cut_off and not beats(result, older):
                notify(f"{path} has a better result for this pattern, and was left as it is")
                return
            copy = unused_name(Path(path), "better")
            with naming(path):
                write_file(copy, read_bytes(path))
            self._copy = copy
        write_file(path, result_json(result))
        self._has_written = True
        if self._copy and not sound_result_in(self._copy, beating=result):
            self._copy.unlink(missing_ok=True)  # the search has caught up with it since
            self._copy = None
        if self._copy:
            notify(f"{path} held a better result for this pattern, which is now in {self._copy}")
