"""The directory that `tradeoff -o` writes."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pats_exact.designing import tradeoffs
from pats_exact.designing.fronts import SOURCE
from pats_exact.errors import InputError
from pats_exact.kinetics.reliability import reliability
from pats_exact.model.ranking import stock_of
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
        super().__init__(path, inputs, "tiles", "tradeoff", SOURCE)
        self._aside = unused_name(self._path / "front", "other")
        plots = [self._path / "front.svg", self._path / "front.png"]
        keep_apart(plots, inputs)
        with naming(path):
            for plot in plots:
                if plot.exists() and not self.older:
                    raise self._foreign(plot)

    def save_so_far(self, found: tradeoffs.Tradeoff) -> None:
        """While the search goes on, and so without the plot. The last save reports any failure."""
        with suppress(InputError):
            self._write(_result_files(found), self._place_for(found))

    def save(self, found: tradeoffs.Tradeoff) -> Path:
        plot = front_plot(found.tile_sets, found.gse, found.gmc)
        files = _result_files(found)
        files["front.svg"], files["front.png"] = plot.svg(), plot.png()
        pdf = self._path / "front.pdf"  # a user may have converted the SVG to that
        with naming(pdf):
            if not pdf.exists() or f"/Creator ({CREATOR})".encode() in pdf.read_bytes():
                files[pdf.name] = plot.pdf()
        folder = self._write(files, self._place_for(found))
        with suppress(OSError):
            self._aside.rmdir()  # if only an earlier front of this run had to go there
        return folder

    def _place_for(self, found: tradeoffs.Tradeoff) -> Path | None:
        """A front is put aside, unless it is as good as each older set."""
        sets = found.tile_sets

        def is_matched(older: Result) -> bool:
            least = reliability(older, gse=found.gse, gmc=found.gmc) * (1 - 1e-6)
            first = sets[0].result
            is_alike = (older.question, stock_of(older)) == (first.question, stock_of(first))
            return is_alike and any(
                new.size <= older._size and new.reliability >= least for new in sets
            )

        return None if all(map(is_matched, self.older.values())) else self._aside


def _result_files(found: tradeoffs.Tradeoff) -> dict[str, Content]:
    sets = found.tile_sets
    digits = len(str(sets[-1].size))
    return {f"tiles-{each.size:0{digits}}.json": result_json(each.result) for each in sets}
