"""The directory that `enumerate -o` writes."""

from collections.abc import Sequence
from pathlib import Path

from pats_exact.enumerating import listing
from pats_exact.storage.files import (
    PathLike,
    unused_name,
)
from pats_exact.storage.result_file import result_json
from pats_exact.storage.result_folder import ResultFolder


class SetFolder(ResultFolder):
    def __init__(self, path: PathLike, inputs: Sequence[object]) -> None:
        super().__init__(path, inputs, "set", "enumerate", listing.SOURCE)

    def save(self, found: listing.Enumeration, limit: int | None) -> Path:
        """A list that was cut off is put aside, unless it outdoes the older one."""
        results = [each.result for each in found.tile_sets]
        as_asked = found.complete or len(results) == limit
        outdoes = len(results) > len(self.older) and all(
            each.question == results[0].question for each in self.older.values()
        )
        digits = len(str(len(results)))
        files = {f"set-{n:0{digits}}.json": result_json(each) for n, each in enumerate(results, 1)}
        aside = None if as_asked or outdoes else unused_name(self._path / "list", "incomplete")
        return self._write(files, aside)
