"""A directory with a result file for each of several tile sets."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pats_exact.errors import CheckError, InputError
from pats_exact.model.result import Result
from pats_exact.storage.files import (
    Content,
    PathLike,
    check_folder,
    keep_apart,
    naming,
    write_files,
)
from pats_exact.storage.result_file import load_result


class ResultFolder:
    """It is refused at once if that would replace an input, or a file of another command.

    A result's `tiles_from` tells which command wrote it.
    """

    def __init__(
        self, path: PathLike, inputs: Sequence[object], stem: str, command: str, source: str
    ) -> None:
        check_folder(path)
        self._path, self._command = Path(path), command
        self._written = set[Path]()
        with naming(path):
            named = (f for f in self._path.iterdir() if re.fullmatch(rf"{stem}-\d+\.json", f.name))
            self.older = {file: self._own_result(file, source) for file in named}
        keep_apart(self.older, inputs)

    def _own_result(self, file: Path, source: str) -> Result:
        with suppress(InputError, CheckError):
            if (result := load_result(file)).stats.tiles_from == source:
                return result
        raise self._foreign(file)

    def _foreign(self, file: Path) -> InputError:
        cause = f"it holds a {file.name} that {self._command} did not write"
        return InputError(f"{cause}; name another directory")

    def _write(self, contents: Mapping[str, Content], aside: Path | None) -> Path:
        """In place of the older files, or in a directory `aside` from them. Returns which.

        Whatever it has written before is replaced too.
        """
        folder = aside or self._path
        check_folder(folder)
        files: dict[PathLike, Content] = {folder / name: each for name, each in contents.items()}
        write_files(files)
        replaced = self._written if aside else self._written | self.older.keys()
        with naming(folder):
            for path in replaced - files.keys():
                path.unlink(missing_ok=True)
        self._written = set(map(Path, files))
        return folder
