"""Seeks few new tiles beside a stock, by regrowing with its tiles free and its glues pinned.

A pass starts from the stock and some of the present set's new tiles. It leaves out a few tiles in
stock, so that new ones may have their inputs, and it holds parts of the present seed.
"""

import math
import threading
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import ANY, NO_TILE, Cells, Grid
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.budget import Budget
from pats_exact.search.job import Steps
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.staircase.regrowing import drawn_share
from pats_exact.search.staircase.setup import MAX_TILES, UNCHOSEN, Kept, Staircase, Weights, fits


@dataclass(frozen=True)
class Parameters:
    widths: tuple[int, int] = (30, 1000)  # a pass's is drawn from this range
    most_states: int = 2_000_000  # width times cells
    credit: float = 0.02  # for a covered cell, in tiles, on average
    union: float = 0.2  # the price of uniting two glues, in tiles
    noise: float = 0.3  # tiles that are added to a score at random, at most
    kept_prices: tuple[float, ...] = (0, 0.4, 0.8)  # for the first use of a new tile that was kept
    left_out: float = 1  # tiles in use that a pass leaves out of the stock, on average
    fresh: float = 0.1  # the share of passes that keep no new tile
    seed_change: float = 0.01  # the price of one, in tiles
    temperature: float = 0.7  # tiles by which an accepted set is worse, on average, at the start
    cycle: int = 3000  # passes in which the temperature falls, unless the budget ends sooner
    margin: int = 3  # new tiles more than the present set, beyond which a state is dropped
    patience: int = 10_000  # passes without a gain, after which it ends


class Reuse(NamedTuple):
    """A tile set whose glues have the stock's numbers, or greater ones if they are new."""

    new: int
    seed_changes: int
    placed: Grid
    tiles: TileTable
    sources: Cells
    """For each tile: which one in stock it is, or NO_TILE."""


class Restocking:
    """A stock, and the best set so far that draws on it. Threads may offer sets at once."""

    def __init__(
        self,
        problem: Problem,
        stock: TileTable,
        seed: list[Cells],
        nulls: list[list[int]],
        partition: Grid,
    ) -> None:
        """`seed` is empty, or has the stock's glue or -1 for each position of each arm. `nulls`
        are the glues on each axis that bind nothing. `partition` gives a first set, all new."""
        self.problem, self.stock, self.seed, self._nulls = problem, stock, seed, nulls
        self.pinned = int(stock.glues[:, 0::2].max()) + 1, int(stock.glues[:, 1::2].max()) + 1
        self.usable = (stock.colours != ANY) & ~self._takes_nulls(stock)
        self._rows = {(*row,): n for n, row in enumerate(stock.rows()) if self.usable[n]}
        self._colours = {row[1:]: row[0] for row in self._rows}
        placed, tiles = tiles_of(problem, partition)
        self.best = self._rated(placed, TileTable(tiles.colours, tiles.glues + max(self.pinned)))
        self._lock = threading.Lock()

    def _takes_nulls(self, tiles: TileTable) -> NDArray[np.bool_]:
        return np.isin(tiles.inputs(0), self._nulls[0]) | np.isin(tiles.inputs(1), self._nulls[1])

    def arms(self, placed: Grid, tiles: TileTable) -> list[Cells]:
        return [tiles.inputs(a)[placed.ravel()[cells]] for a, cells in enumerate(self.problem.arms)]

    def offer(self, placed: Grid, tiles: TileTable) -> Reuse | None:
        """Keep the set if it is the best. None if it would bind by a glue that binds nothing."""
        if self._takes_nulls((found := self._rated(placed, tiles)).tiles).any():
            return None
        with self._lock:
            self.best = min(self.best, found, key=lambda each: (each.new, each.seed_changes))
        return found

    def _rated(self, placed: Grid, tiles: TileTable) -> Reuse:
        used = np.unique(placed)
        parts, tiles = np.searchsorted(used, placed).astype(np.int32), tiles[used]
        for blank in np.flatnonzero(tiles.colours == ANY):
            glues = tuple(tiles.glues[blank].tolist())
            tiles.colours[blank] = self._colours.get(glues, min(self.problem.palette))
        sources = np.array([self._rows.get((*row,), NO_TILE) for row in tiles.rows()])
        arms = zip(self.arms(parts, tiles), self.seed, strict=False)
        changes = sum(int(np.count_nonzero(new != old)) for new, old in arms)
        return Reuse(int(np.count_nonzero(sources == NO_TILE)), changes, parts, tiles, sources)


def restocking(shared: Restocking, budget: Budget, random_seed: int, tuned: Parameters) -> Steps:
    problem, random = shared.problem, np.random.default_rng(random_seed)
    if not fits(problem) or max(len(shared.stock), *shared.pinned) >= MAX_TILES:
        return
    beam, present, fewest, last_gain = Staircase(problem), shared.best, math.inf, 0
    for number in count():
        if (best := shared.best).new < fewest:
            present, fewest, last_gain = best, best.new, number
        if number > last_gain + tuned.patience:
            return
        kept = _kept(shared, present, random, tuned)
        width = min(
            math.exp(random.uniform(*np.log(tuned.widths))), tuned.most_states / problem.cells
        )
        price = tuned.kept_prices[random.integers(len(tuned.kept_prices))]
        credit = tuned.credit * math.exp(random.uniform(-1.5, 1.5))
        found = yield from beam.sweep(
            budget,
            BEAM_SWEEPS[random.integers(len(BEAM_SWEEPS))],
            math.ceil(width),
            min(MAX_TILES, present.new + tuned.margin),
            int(random.integers(2**62)),
            Weights(price, tuned.union, credit, tuned.noise),
            kept,
            random.random() < 0.3,
        )
        if found is not None and (reuse := shared.offer(found, beam.last_tiles())):
            used = min(1, max(budget.used, number % tuned.cycle / tuned.cycle))
            changes = reuse.seed_changes - present.seed_changes
            loss = reuse.new - present.new + tuned.seed_change * changes
            if loss <= tuned.temperature * (1 - used) * random.exponential():
                present = reuse
        yield


def _kept(
    shared: Restocking, present: Reuse, random: np.random.Generator, tuned: Parameters
) -> Kept:
    stock, is_new = shared.stock, present.sources == NO_TILE
    is_fresh = random.random() < tuned.fresh or is_new.all()
    keep = drawn_share(shared.problem, present.placed, random, 0.3) & is_new & (not is_fresh)
    uses = np.zeros(len(stock))
    uses[present.sources[~is_new]] = np.bincount(present.placed.ravel())[~is_new]
    # Unused tiles are often in the way. Of the others, the rarest are the likeliest to be.
    rarity = np.where(uses > 0, 1 / np.maximum(1, uses), 0) if uses.any() else np.ones(len(stock))
    chance = np.where(uses > 0, 0, random.choice([0, 0.5, 1]) * uses.any())
    chance = chance + tuned.left_out * random.exponential() * rarity / rarity.sum()
    offered = np.flatnonzero(shared.usable & (random.random(len(stock)) >= chance))
    rows = np.vstack([present.tiles.glues[keep], stock.glues[offered]]).astype(np.int64)
    order = np.append(np.arange(keep.sum()), keep.sum() + np.argsort(-uses[offered]))
    firsts = order[np.unique((rows[:, 2] << 32 | rows[:, 3])[order], return_index=True)[1]]
    offered = offered[firsts[firsts >= keep.sum()] - keep.sum()]  # no two tiles share both inputs
    glues = np.vstack([stock.glues[offered], present.tiles.glues[keep]])
    colours = np.append(stock.colours[offered], present.tiles.colours[keep])
    arms = shared.arms(present.placed, present.tiles)
    if shared.seed and (is_fresh or random.random() < 0.2):
        arms = shared.seed
    held: list[Cells | None] = []
    for axis, (arm, pinned) in enumerate(zip(arms, shared.pinned, strict=True)):
        own = glues[:, axis::2]
        alphabet = np.append(np.arange(pinned), np.unique(own[own >= pinned]))
        if max(len(alphabet), len(glues)) >= MAX_TILES:
            return Kept(pinned=shared.pinned)
        glues[:, axis::2] = np.searchsorted(alphabet, own)
        holds = np.isin(arm, alphabet) & _some_positions(len(arm), random)
        held.append(np.where(holds, np.searchsorted(alphabet, arm), UNCHOSEN))
    seed = held[0], held[1]
    return Kept(TileTable(colours, glues), seed, bought=len(offered), pinned=shared.pinned)


def _some_positions(length: int, random: np.random.Generator) -> NDArray[np.bool_]:
    """All, none, those up to some place, or all but a stretch."""
    places, (start, end) = np.arange(length), np.sort(random.integers(length + 1, size=2))
    choices = places >= 0, places < 0, places < end, (places < start) | (places >= end)
    return choices[random.integers(len(choices))]
