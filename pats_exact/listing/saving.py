"""The directory that `enumerate -o` writes: a result file for each set, the best first."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pats_exact.formats.files import (
    PathLike,
    check_folder,
    keep_apart,
    naming,
    unused_name,
    write_files,
)
from pats_exact.formats.result_file import load_result, result_json
from pats_exact.listing.enumerating import SOURCE, Enumeration
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.result import Result


class SetFolder:
    """It is refused at once if a list would replace an input, or a file that no list wrote."""

    def __init__(self, path: PathLike, inputs: Sequence[object]) -> None:
        check_folder(path)
        self._path = Path(path)
        with naming(path):
            named = (
                file for file in self._path.iterdir() if re.fullmatch(r"set-\d+\.json", file.name)
            )
            self._older = {file: _listed_set_in(file).question for file in named}
        keep_apart(self._older, inputs)

    def save(self, found: Enumeration, limit: int | None) -> Path:
        """Write the list in place of an older one, and return where it is.

        A list that was cut off goes into a directory of its own, unless it outdoes the older one.
        """
        results, folder = [each.result for each in found.tile_sets], self._path
        as_asked = found.complete or len(results) == limit
        outdoes = len(results) > len(self._older) and {*self._older.values()} <= {
            results[0].question
        }
        if not (as_asked or outdoes):
            check_folder(folder := unused_name(self._path / "list", "incomplete"))
        digits = len(str(len(results)))
        files = {folder / f"set-{n:0{digits}}.json": each for n, each in enumerate(results, 1)}
        write_files({path: result_json(result) for path, result in files.items()})
        with naming(folder):
            for path in self._older.keys() - files.keys() if folder == self._path else ():
                path.unlink(missing_ok=True)
        return folder


def _listed_set_in(file: Path) -> Result:
    with suppress(InputError, CheckError):
        if (result := load_result(file)).stats.tiles_from == SOURCE:
            return result
    raise InputError(f"it holds a {file.name} that enumerate did not write; name another directory")
