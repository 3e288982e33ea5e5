"""A design as it lies on a pattern, and what can be said about it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pats_exact.model.design import Design, Orientation
from pats_exact.model.grids import ANY, NO_TILE, Grid
from pats_exact.model.names import on_the_same_cells, traced
from pats_exact.model.partitions import solves, tiles_of
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.result import Origin
from pats_exact.model.tiles import Tile, TileTable
from pats_exact.search.beam.completion import join_alike
from pats_exact.search.budget import Budget
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.rules.crosshairs import marked
from pats_exact.search.schedule import finish
from pats_exact.wording import plural


@dataclass(frozen=True)
class Fit:
    design: Design
    orientation: Orientation
    placed: Grid
    """The design's tile on each cell, or NO_TILE."""

    def partition(self, problem: Problem) -> Grid:
        """It is constructible: a cell without a tile gets its own, which two signals point at."""
        partition = marked(self.placed + 1, self.placed == NO_TILE)
        if solves(partition, problem):
            return partition
        lattice = Lattice(problem)  # the tiles of a misfit have broken the seed's period
        finish(join_alike(Budget(), lattice, np.arange(partition.size), partition.ravel()))
        return lattice.partition()

    def as_written(self, question: Question) -> tuple[Grid, TileTable]:
        """The tile on each cell, and those tiles, in the design's order and with its own glues.

        The tiles and glues that a misfit and its signals need come after those.
        """
        own = self.design.laid(self.orientation, question.colour_numbers)
        parts, tiles = tiles_of(question.problem, self.partition(question.problem))
        plain = self._unmarked != NO_TILE
        sources = np.full(len(tiles), len(own))
        sources[parts[plain]] = self.placed[plain]
        kept, glues = sources < len(own), tiles.glues + own.glue_range
        for axis in (0, 1):
            numbers = np.arange(tiles.glue_range) + own.glue_range
            numbers[tiles.glues[kept, axis::2]] = own.glues[sources[kept], axis::2]
            glues[:, axis::2] = numbers[tiles.glues[:, axis::2]]
        if len(np.unique(glues[:, 2:], axis=0)) < len(glues):
            glues = tiles.glues + own.glue_range  # a period's merges clash with the design's glues
        colours = np.where(
            tiles.colours == ANY, np.append(own.colours, ANY)[sources], tiles.colours
        )
        colours[colours == ANY] = min(question.problem.palette)
        order = np.argsort(sources, kind="stable")
        return np.argsort(order).astype(np.int32)[parts], TileTable(colours, glues)[order]

    @property
    def _how(self) -> str:
        return ", ".join(filter(None, [self.orientation.words, self.design.reading]))

    @property
    def _unmarked(self) -> Grid:
        """The same as `placed`, but without the cells that the signals of a misfit cross."""
        placed = self.placed.copy()
        for y, x in np.argwhere(self.placed == NO_TILE).tolist():
            placed[y, : x + 1] = placed[: y + 1, x] = NO_TILE
        return placed

    @property
    def unused(self) -> list[int]:
        """The design's tiles that are not among those `as_written`."""
        return sorted({*range(len(self.design.tiles))} - {*np.unique(self._unmarked).tolist()})

    @property
    def _used(self) -> int:
        return len(np.unique(self.placed[self.placed != NO_TILE]))

    def origin(
        self, tiles: Sequence[Tile], placed: Grid, unused: Sequence[Tile] | None = None
    ) -> Origin:
        """How the design relates to tiles that stand as `placed` says.

        If these are the tiles `as_written`, the `unused` ones are given too.
        """
        sides = self.orientation.sides
        older = [t._replace(glues=tuple(t.glues[s] for s in sides)) for t in self.design.tiles]
        pairs = on_the_same_cells(placed, self.placed if unused is None else self._unmarked)
        pairs += enumerate(self.unused if unused else (), len(tiles))
        found = traced([*tiles, *(unused or ())], older, pairs)
        found["sources"] = found["sources"][: len(tiles)]
        misfits = tuple((x, y) for y, x in np.argwhere(self.placed == NO_TILE).tolist())
        return Origin(self.design.name, self._how, len(older), self._used, misfits, **found)

    def summary(self) -> str:
        design = self.design
        return (
            f"{design.name} fits {self._how}, using {self._used} of its {len(design.tiles)} tiles"
        )

    def doubts(self, problem: Problem) -> Iterator[str]:
        """Whatever makes this less than the design doing its own job."""
        yield from (f"{self.design.name}: {doubt}" for doubt in self.design.doubts)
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
