"""The objective of the fewest new tiles beside a stock, whose tiles are free and glues pinned.

A pass starts from the stock and some of the present set's new tiles. It leaves out a few tiles in
stock, so that new ones may have their inputs, and it holds parts of the present seed.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.model.grids import ANY, NO_TILE, Cells, Grid
from pats_exact.model.partitions import grows, tiles_of, used_only
from pats_exact.model.tiles import TileTable
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS
from pats_exact.search.regrowing.keeping import drawn_share, one_of
from pats_exact.search.regrowing.objective import (
    Candidate,
    Chain,
    Move,
    Objective,
    OtherObjectiveError,
)
from pats_exact.search.regrowing.shelf import Shelf
from pats_exact.search.staircase.recipes import FREE, Kept, Recipe, Weights, fits
from pats_exact.storage.fields import field, numbers
from pats_exact.wording import plural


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
    offered: tuple[int, int] = (
        32,
        128,
    )  # tiles in stock beyond those in use; drawn from this range
    exploring: float = 0.5  # of the fresh passes on a bigger stock: those that try other tiles
    own_seed: float = 0.2  # the share of passes that go back to the stock's seed
    shared_seed: float = 0.3  # the share of passes in which equal lines have one seed glue
    seed_change: float = 0.01  # the price of one, in tiles
    temperature: float = 0.7  # tiles by which an accepted set is worse, on average, at the start
    cycle: int = 3000  # passes in which the temperature falls, unless the budget ends sooner
    margin: int = 3  # new tiles more than the present set, beyond which a state is dropped
    patience: int = 10_000  # passes without a gain, after which it ends


@dataclass(frozen=True, eq=False)
class Reuse(Candidate):
    """Its glues have the stock's numbers, or greater ones if they are new."""

    sources: Cells
    """For each tile: which one in stock it is, or NO_TILE."""
    new: int
    seed_changes: int

    @property
    def standing(self) -> tuple[int, int]:
        """Less is better."""
        return self.new, self.seed_changes


class NewTiles(Objective[Reuse]):
    source = Source("regrowing from the stock")

    def __init__(self, job: Job, shelf: Shelf, parameters: Parameters) -> None:
        super().__init__(job)
        self.shelf, self._parameters, self._lock = shelf, parameters, threading.Lock()
        self._best: Reuse | None = None
        self._lacking = len(job.problem.palette - {*shelf.tiles.colours[shelf.usable].tolist()})

    @property
    def best(self) -> int:
        return min(self._best.new, self.bounds.upper) if self._best else self.bounds.upper

    @property
    def least(self) -> int:
        """Each colour that the stock lacks needs a tile, as does the bound beyond its size."""
        at_hand = self.shelf.tiles if self.problem.has_dont_care else self.shelf.usable
        return max(self._lacking, self.bounds.lower - len(at_hand))

    def best_set(self) -> Reuse:
        best, incumbent = self._best, self.bounds.incumbent
        if best and best.new <= incumbent.tiles:
            return best
        return self.all_new(incumbent.partition)

    def news(self) -> str:
        return f"{plural(self.best, 'new tile')} so far"

    def obstacle(self) -> str:
        return (
            "" if fits(self.problem) else "this is too big to regrow, so the stock is only fitted"
        )

    def offer(self, placed: Grid, tiles: TileTable) -> Reuse | None:
        """A set cannot be used if it would bind by a glue that binds nothing."""
        found = self._rated(placed, tiles)
        if self.shelf.takes_nulls(found.tiles).any():
            return None
        if self._keep_if_best(found):
            changes = plural(found.seed_changes, "seed change")
            self._job.tell(self.source, f"a set with {plural(found.new, 'new tile')} and {changes}")
        return found

    def adopt(self, partition: Grid) -> None:
        self._keep_if_best(self.all_new(partition))

    def _keep_if_best(self, found: Reuse) -> bool:
        with self._lock:
            if is_best := not self._best or found.standing < self._best.standing:
                self._best = found
        return is_best

    def all_new(self, partition: Grid) -> Reuse:
        placed, tiles = tiles_of(self.problem, partition)
        return self._rated(placed, TileTable(tiles.colours, tiles.glues + max(self.shelf.pinned)))

    def _rated(self, placed: Grid, tiles: TileTable) -> Reuse:
        placed, tiles = used_only(placed, tiles)
        for blank in np.flatnonzero(tiles.colours == ANY):
            any_colour = min(self.problem.palette)
            tiles.colours[blank] = self.shelf.colour_with(tiles.glues[blank], any_colour)
        sources = self.shelf.sources(tiles)
        arms = zip(self.arms(Candidate(placed, tiles)), self.shelf.seed, strict=False)
        changes = sum(int(np.count_nonzero(new != old)) for new, old in arms)
        return Reuse(placed, tiles, sources, int(np.count_nonzero(sources == NO_TILE)), changes)

    def arms(self, found: Candidate) -> list[Cells]:
        """The glues of a set's seed."""
        on_arms = (found.placed.ravel()[cells] for cells in self.problem.arms)
        return [found.tiles.inputs(axis)[tiles] for axis, tiles in enumerate(on_arms)]

    def stored(self) -> dict[str, Any]:
        if not (best := self._best):
            return {}
        cells, glues = best.placed.ravel().tolist(), best.tiles.glues.ravel().tolist()
        return {"stock": {"sha256": self.shelf.digest(), "partition": cells, "glues": glues}}

    def restore(self, record: dict[str, Any]) -> None:
        if "stock" not in record:
            return
        stored = field(record, "stock", dict)
        if field(stored, "sha256", str) != self.shelf.digest():
            raise OtherObjectiveError("it was made with another stock")
        cells, glues = (np.array(numbers(stored, key), np.int64) for key in ("partition", "glues"))
        if len(cells) != self.problem.cells or len(glues) != 4 * (int(cells.max()) + 1):
            raise InputError("its set from the stock does not fit the pattern")
        placed = cells.astype(np.int32).reshape(self.problem.colours.shape)
        colours = np.full(len(glues) // 4, ANY, np.int32)
        np.maximum.at(colours, placed, self.problem.colours)
        tiles = TileTable(colours, glues.astype(np.int32).reshape(-1, 4))
        if not grows(self.problem, placed, tiles):
            raise InputError("its set from the stock does not grow the pattern")
        self.offer(placed, tiles)

    def moves(self, budget: Budget, random: np.random.Generator) -> Iterator[Move[Reuse]]:
        parameters, chain = self._parameters, Chain[Reuse]()
        fewest, last_gain = math.inf, 0

        def cost(found: Reuse) -> float:
            return found.new + parameters.seed_change * found.seed_changes

        for number in count():
            if self.best < fewest:
                chain.present = self.best_set()
                fewest, last_gain = chain.present.new, number
            if number > last_gain + parameters.patience:
                return
            used = min(1, max(budget.used, number % parameters.cycle / parameters.cycle))
            recipe = self._recipe(chain.present or self.best_set(), random)
            yield Move(chain, recipe, cost, parameters.temperature * (1 - used))

    def _recipe(self, present: Reuse, random: np.random.Generator) -> Recipe:
        parameters = self._parameters
        width = min(_drawn(parameters.widths, random), parameters.most_states / self.problem.cells)
        credit = parameters.credit * math.exp(random.uniform(-1.5, 1.5))
        price = one_of(parameters.kept_prices, random)
        return Recipe(
            one_of(BEAM_SWEEPS, random),
            math.ceil(width),
            present.new + parameters.margin,
            Weights(price, parameters.union, credit, parameters.noise),
            self.kept(present, random),
            share_seed=random.random() < parameters.shared_seed,
        )

    def kept(self, present: Reuse, random: np.random.Generator) -> Kept:
        """Tiles in stock, some of the present new ones, and parts of a seed."""
        parameters, shelf = self._parameters, self.shelf
        is_new = present.sources == NO_TILE
        is_fresh = bool(random.random() < parameters.fresh or is_new.all())
        own = present.tiles[is_new & drawn_share(self.problem, present.placed, random, 0.3)]
        if is_fresh:
            own = Kept().tiles
        bought = shelf.tiles[self._offered(present, own, is_fresh, random)]
        tiles = TileTable(
            np.append(bought.colours, own.colours), np.vstack([bought.glues, own.glues])
        )
        arms = self.arms(present)
        if shelf.seed and (is_fresh or random.random() < parameters.own_seed):
            arms = shelf.seed
        held = []
        for axis, arm in enumerate(arms):
            exists = (arm < shelf.pinned[axis]) | np.isin(arm, own.glues[:, axis::2])
            held.append(np.where(exists & _some_positions(len(arm), random), arm, FREE))
        return Kept(tiles, (held[0], held[1]), bought=len(bought), pinned=shelf.pinned)

    def _offered(
        self, present: Reuse, own: TileTable, is_fresh: bool, random: np.random.Generator
    ) -> Cells:
        """Tiles in stock, of which none has the inputs of another, or of one of `own`."""
        parameters, shelf = self._parameters, self.shelf
        from_stock = present.sources != NO_TILE
        all_uses = np.zeros(len(shelf.tiles))
        all_uses[present.sources[from_stock]] = np.bincount(present.placed.ravel())[from_stock]
        needed = present.sources[from_stock]
        if is_fresh and random.random() < parameters.exploring:
            needed = needed[:0]
        choice = shelf.choice(needed, int(_drawn(parameters.offered, random)), random)
        uses = all_uses[choice]
        # Unused tiles are often in the way. Of the others, the rarest are the likeliest to be.
        rarity, chance = np.ones(len(choice)), np.zeros(len(choice))
        if uses.any():
            rarity = np.where(uses > 0, 1 / np.maximum(1, uses), 0)
            chance[uses == 0] = one_of((0, 0.5, 1), random)
        chance += parameters.left_out * random.exponential() * rarity / max(rarity.sum(), 1e-9)
        stays = random.random(len(choice)) >= chance
        choice = choice[stays][np.lexsort((random.random(stays.sum()), -uses[stays]))]
        inputs = np.append(own.input_keys(), shelf.tiles[choice].input_keys())
        firsts = np.unique(inputs, return_index=True)[1]
        return choice[firsts[firsts >= len(own)] - len(own)]


def _drawn(ends: tuple[int, int], random: np.random.Generator) -> float:
    """Evenly by its logarithm."""
    return math.exp(random.uniform(*np.log(ends)))


def _some_positions(length: int, random: np.random.Generator) -> NDArray[np.bool_]:
    """All, none, those up to some place, or all but a stretch."""
    places = np.arange(length)
    start, end = np.sort(random.integers(length + 1, size=2))
    return one_of(
        (places >= 0, places < 0, places < end, (places < start) | (places >= end)), random
    )
