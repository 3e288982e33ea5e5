"""What the techniques for finding a rule share: they work on a window, and hand in a guess."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import NO_TILE, Cells, Grid, Window, count_distinct
from pats_exact.model.partitions import glues_among
from pats_exact.model.tiles import TileTable
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.beam.merging import by_merging
from pats_exact.search.bounds import Source
from pats_exact.search.framing import fitted
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS, diagonals
from pats_exact.search.rules import local_search
from pats_exact.search.seed_inference.extension import extend, extend_with_repairs
from pats_exact.search.seed_inference.inference import infer, infer_from_tiles


@dataclass(frozen=True)
class Parameters:
    width: int = 20  # of the beam that completes a guess
    cells_per_tile: int = 12  # a window with more tiles than this allows has shown no rule
    worth_polishing: float = 1.5  # times the fewest tiles that the window has had
    patience: int = 6  # tries at polishing that gain nothing
    cheap_polish: int = 2000  # cells in a window
    worth_merging: int = 64  # tiles
    repairs: int = 8  # patches that seed inference may spare
    first_repair: int = 8  # guesses before a near miss is repaired on a big pattern
    cheap_repair: int = 64 * 64  # cells; up to here, a rule as good as the best is repaired too
    repair_states: int = 100_000  # width times cells, for the beam that repairs
    polishing: local_search.Parameters = local_search.Parameters()


class Proposals:
    """Takes one finder's guesses to the whole pattern, and offers them under its name."""

    def __init__(self, job: Job, random_seed: int, source: Source, parameters: Parameters) -> None:
        self._tuning = parameters
        self.job, self.source, self.random = job, source, np.random.default_rng(random_seed)
        self._fewest = math.inf  # tiles in any window that has been repaired
        self._records: dict[Window, float] = {}  # the fewest tiles for each
        self._guesses, self._next_repair = 0, self._tuning.first_repair

    def corner(self, side: int) -> Window:
        """The south-west corner, with about `side` squared cells."""
        return Window(0, 0, *fitted(self.job.problem.colours, side))

    def try_evidence(self, window: Window, labels: Grid, known: NDArray[np.bool_]) -> Steps:
        """The same as `try_labels`, for a window in which only some cells are `known`.

        Don't-care cells leave gaps that a beam fills badly. So the tiles are first taken from the
        known cells alone, and seed inference lays them on the pattern.
        """
        job, cells = self.job, np.flatnonzero(known)
        if not len(cells):
            return
        firsts, numbers = np.unique(labels[known], return_index=True, return_inverse=True)[1:]
        if job.problem.has_dont_care and len(firsts) < job.bounds.upper:
            part, placed = job.problem.window(window), np.full(known.shape, NO_TILE)
            placed[known] = numbers
            tiles = TileTable(part.colours[known][firsts], glues_among(part, placed, len(firsts)))
            if len(np.unique(tiles.glues[:, 2:], axis=0)) == len(tiles):
                fewest = job.bounds.upper
                yield from infer_from_tiles(job, tiles, self.source, self._tuning.repairs)
                yield from self._merge_if_below(fewest)
        if not job.problem.has_dont_care or len(firsts) < job.bounds.upper:
            yield from self.try_labels(window, cells, numbers)

    def try_labels(
        self, window: Window, cells: Cells, labels: Cells, enough: float = math.inf
    ) -> Generator[None, None, int]:
        """Guess that those of these cells with equal labels are one tile. The surest come first.

        Returns the number of tiles that this gives the window, polished if more than `enough`.
        """
        job = self.job
        lattice = Lattice(job.problem.window(window), diagonals, int(self.random.integers(2**32)))
        yield from join_alike(job.budget, lattice, cells, labels)
        most = min(
            self._tuning.worth_polishing * job.bounds.upper,
            window.cells // self._tuning.cells_per_tile + job.bounds.lower,
        )
        yield from complete(job.budget, lattice, self._tuning.width, int(most))
        partition, record = lattice.partition(), self._records.get(window, math.inf)
        due = (
            job.problem.cells <= self._tuning.cheap_repair
            or self._guesses >= self._tuning.first_repair
        )
        promising = enough < lattice.count < self._tuning.worth_polishing * record
        if due and promising and window.cells <= self._tuning.cheap_polish:
            patience = self._tuning.patience if lattice.count < record else 1
            guess = job.problem.window(window), partition, patience
            partition = yield from local_search.polish(
                job, *guess, self.random, self.source, self._tuning.polishing
            )
        count = count_distinct(partition)
        self._records[window] = min(record, count)
        self._guesses += 1
        yield from self.carry(window, partition, near_miss=count > enough)
        return count

    def carry(self, window: Window, partition: Grid, near_miss: bool = False) -> Steps:
        """Take a window's tile set to the whole pattern, and merge its tiles if it wins."""
        before = self.job.bounds.upper
        yield from self._extend(window, partition, near_miss)
        yield from self._merge_if_below(before)

    def _merge_if_below(self, before: int) -> Steps:
        job = self.job
        if job.bounds.lower < job.bounds.upper < min(before, self._tuning.worth_merging):
            random_seed = int(self.random.integers(2**32))
            yield from by_merging(job, job.bounds.incumbent.partition, random_seed, self.source)

    def _extend(self, window: Window, partition: Grid, near_miss: bool) -> Steps:
        """Repairs are made only for the best window so far."""
        job, count = self.job, count_distinct(partition)
        if window.cells == job.problem.cells:
            job.offer(partition, self.source)
        if count >= job.bounds.upper or count * self._tuning.cells_per_tile > window.cells:
            return
        small = job.problem.cells <= self._tuning.cheap_repair
        repair = count <= self._fewest if small else count < self._fewest
        if near_miss and not small:  # repairs are expensive, and a better guess may soon come
            repair = self._guesses >= self._next_repair and count <= self._records[window]
            self._next_repair = 3 * self._guesses if repair else self._next_repair
        self._fewest = min(count, self._fewest) if repair else self._fewest
        yield from infer(job, window, partition, self.source, self._tuning.repairs if repair else 0)
        if count < job.bounds.upper and (repair or not near_miss):
            yield from extend(job, window, partition, count, self.source)
        if repair and count < job.bounds.upper and job.problem.cells <= self._tuning.repair_states:
            sweep = BEAM_SWEEPS[self.random.integers(len(BEAM_SWEEPS))]
            width = self._tuning.repair_states // job.problem.cells
            yield from extend_with_repairs(job, window, partition, sweep, width, self.source)
