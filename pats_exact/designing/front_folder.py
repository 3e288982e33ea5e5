"""The directory that `tradeoff -o` writes."""

from collections.abc import Sequence
from pathlib import Path

from pats_exact.designing import tradeoffs
from pats_exact.kinetics.reliability import reliability
from pats_exact.model.result import Result
from pats_exact.storage.files import (
    Content,
    PathLike,
    keep_apart,
    naming,
    unused_name,
)
from pats_exact.storage.result_file import result_json
from pats_exact.storage.result_folder import ResultFolder
from pats_exact.writers.figures.canvas import CREATOR
from pats_exact.writers.figures.front_plot import front_plot


class FrontFolder(ResultFolder):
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
