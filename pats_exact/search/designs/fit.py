"""A design as it lies on a pattern, and what can be said about it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pats_exact.formats.names import gathered
from pats_exact.model.design import Design, Orientation
from pats_exact.model.grids import ANY, NO_TILE, Grid
from pats_exact.model.partitions import seeded
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.result import Origin
from pats_exact.model.tiles import TileSystem
from pats_exact.model.wording import plural
from pats_exact.search.rules.crosshairs import marked


@dataclass(frozen=True)
class Fit:
    design: Design
    orientation: Orientation
    placed: Grid
    """The design's tile on each cell, or NO_TILE."""

    def partition(self) -> Grid:
        """It is constructible: a cell without a tile gets its own, which two signals point at."""
        return marked(self.placed + 1, self.placed == NO_TILE)

    def as_written(self, question: Question) -> TileSystem:
        """The tiles that were used, in the design's order and with its own glues."""
        known = question.colour_numbers
        used, parts = np.unique(self.placed, return_inverse=True)
        tiles, cells = self.design.laid(self.orientation, known)[used], question.problem.colours
        tiles.colours[parts[cells != ANY]] = cells[cells != ANY]
        tiles.colours[tiles.colours == ANY] = min(known.values())
        return seeded(tiles.compacted(), parts, question)

    @property
    def _how(self) -> str:
        return ", ".join(filter(None, [self.orientation.words, self.design.reading]))

    @property
    def _used(self) -> int:
        return len(np.unique(self.placed[self.placed != NO_TILE]))

    def origin(self, system: TileSystem, placed: Grid) -> Origin:
        """How the design relates to a tile set, whose tiles stand on the cells as `placed` says."""
        tiles, sides = self.design.tiles, self.orientation.sides
        misfits = tuple((x, y) for y, x in np.argwhere(self.placed == NO_TILE).tolist())
        names = gathered(
            system,
            placed,
            self.placed,
            lambda n: [[tiles[n].name], *([tiles[n].glues[s]] for s in sides)],
        )
        return Origin(self.design.name, self._how, len(tiles), self._used, misfits, **names)

    def summary(self) -> str:
        design = self.design
        return (
            f"{design.name} fits {self._how}, using {self._used} of its {len(design.tiles)} tiles"
        )

    def doubts(self, problem: Problem) -> Iterator[str]:
        """Whatever makes this less than the design doing its own job."""
        if cells := np.argwhere(self.placed == NO_TILE).tolist():
            places = "; ".join(f"x={x}, y={y}" for y, x in cells)
            spared = f"{plural(len(cells), 'cell')} ({places})"
            yield f"{self.design.name} fits except on {spared}, with tiles of their own"
        inner = (problem.contacts(self.placed, axis)[1] for axis in (0, 1))
        for side, tiles in zip(self.orientation.sides[2:], inner, strict=True):
            taken = {self.design.tiles[n].glues[side] for n in np.unique(tiles) if n != NO_TILE}
            if nulls := taken & self.design.null_glues:
                glue = f"glue {min(nulls)!r:.40}"
                yield f"the fit relies on {glue}, which binds nothing in the design's own simulator"
                return
