"""The directories that `enumerate -o` and `tradeoff -o` write, with a result file for each set."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from pats_exact.formats.files import (
    Content,
    PathLike,
    check_folder,
    keep_apart,
    naming,
    unused_name,
    write_files,
)
from pats_exact.formats.result_file import load_result, result_json
from pats_exact.formats.writers.figures.canvas import CREATOR
from pats_exact.formats.writers.figures.front_plot import front_plot
from pats_exact.kinetics.reliability import reliability
from pats_exact.listing import enumerating, tradeoffs
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.result import Result


class _Folder:
    """It is refused at once if that would replace an input, or a file of another command.

    A result's `tiles_from` tells which command wrote it.
    """

    def __init__(
        self, path: PathLike, inputs: Sequence[object], stem: str, command: str, source: str
    ) -> None:
        check_folder(path)
        self._path, self._command = Path(path), command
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
        """In place of the older files, or in a directory `aside` from them. Returns which."""
        check_folder(folder := aside or self._path)
        files: dict[PathLike, Content] = {
            folder / name: content for name, content in contents.items()
        }
        write_files(files)
        with naming(folder):
            for path in () if aside else self.older.keys() - files.keys():
                path.unlink(missing_ok=True)
        return folder


class SetFolder(_Folder):
    def __init__(self, path: PathLike, inputs: Sequence[object]) -> None:
        super().__init__(path, inputs, "set", "enumerate", enumerating.SOURCE)

    def save(self, found: enumerating.Enumeration, limit: int | None) -> Path:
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


class FrontFolder(_Folder):
    def __init__(self, path: PathLike, inputs: Sequence[object]) -> None:
        super().__init__(path, inputs, "tiles", "tradeoff", tradeoffs.SOURCE)
        plots = [self._path / "front.svg", self._path / "front.png"]
        keep_apart(plots, inputs)
        with naming(path):
            for plot in plots:
                if plot.exists() and not self.older:
                    raise self._foreign(plot)

    def save(self, found: tradeoffs.Tradeoff) -> Path:
        """A front is put aside, unless it is as good as each older set."""
        sets, plot = found.tile_sets, front_plot(found.tile_sets, found.gse, found.gmc)

        def is_matched(older: Result) -> bool:
            least = reliability(older, gse=found.gse, gmc=found.gmc) * (1 - 1e-9)
            return older.question == sets[0].result.question and any(
                new.result.tile_count <= older.tile_count and new.reliability >= least
                for new in sets
            )

        digits = len(str(sets[-1].result.tile_count))
        files: dict[str, Content] = {"front.svg": plot.svg(), "front.png": plot.png()}
        with naming(pdf := self._path / "front.pdf"):  # a user may have converted the SVG to that
            if not pdf.exists() or f"/Creator ({CREATOR})".encode() in pdf.read_bytes():
                files[pdf.name] = plot.pdf()
        for result, *_ in sets:
            files[f"tiles-{result.tile_count:0{digits}}.json"] = result_json(result)
        replaces = all(map(is_matched, self.older.values()))
        return self._write(files, None if replaces else unused_name(self._path / "front", "other"))
