"""The goal of `solve --stock`: few tiles beyond those that a lab has bought."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pats_exact.choices import Notify
from pats_exact.errors import CheckError, InputError, doubting
from pats_exact.model.design import ORIENTATIONS, Design
from pats_exact.model.grids import ANY, NO_TILE, Grid
from pats_exact.model.names import design_of, traced
from pats_exact.model.partitions import grows, seeded
from pats_exact.model.question import Question
from pats_exact.model.result import Origin, Result, Stats, Stock
from pats_exact.model.simulator import assemble
from pats_exact.model.tiles import TileSystem, TileTable
from pats_exact.readers.results import tile_set_in
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.job import Job, Steps
from pats_exact.search.regrowing.restocking import NewTiles, Parameters, Reuse
from pats_exact.search.regrowing.shelf import Shelf
from pats_exact.search.schedule import Activity
from pats_exact.search.staircase.recipes import FREE
from pats_exact.solving.goal import Goal, Leader, Opening
from pats_exact.solving.options import WarmStart
from pats_exact.solving.run import Run

_FITTING = Source("fitting the stock")
_FITTING_SHARE = 0.2  # of the first worker, beside regrowing's 1


def read_stock(source: WarmStart, question: Question, notify: Notify) -> Design:
    """Of the ways to take its glues, the first in which its tiles bind each other most."""
    name = "the stock" if isinstance(source, Result | TileSystem) else str(source)
    readings = design_of(tile_set_in(source, "a stock"), name).readings()
    tables = [each.laid(ORIENTATIONS[0], question.colour_numbers) for each in readings]
    bonds = [sum(np.isin(t.outputs(axis), t.inputs(axis)).sum() for axis in (0, 1)) for t in tables]
    design = readings[int(np.argmax(bonds))]
    if (tables[0].colours == ANY).all():
        own = ", ".join(sorted({f"{t.labels[0]!r:.24}" for t in design.tiles if t.labels})[:8])
        wanted = ", ".join(f"{label!r:.24}" for label in question.colours[:8])
        raise InputError(
            f"{name}: no tile in this stock has a colour of the pattern ({wanted});"
            f" it has {own or 'no colours'}"
        )
    for remark in design.remarks():
        doubting(notify)(f"{name}: {remark}")
    return replace(design, links=())


class Restock(Goal[NewTiles, Result]):
    """Its opening gives the lower bound, and a set that is all new."""

    opening = Opening(share=0.1, most_seconds=5)

    def __init__(self, design: Design, parameters: Parameters) -> None:
        self._design, self._parameters = design, parameters
        self._numbers = design.glue_numbers(ORIENTATIONS[0])

    def objective(self, question: Question, job: Job) -> NewTiles:
        design, seed = self._design, []
        if design.seed and all(design.seed) and question.is_rectangle:
            for numbers, arm, cells in zip(
                self._numbers, design.seed, job.problem.arms, strict=True
            ):
                glues = [numbers.get(glue, FREE) for glue in arm[: len(cells)]]
                seed.append(np.array(glues + [FREE] * (len(cells) - len(glues))))
        nulls = [
            sorted(own[glue] for glue in design.null_glues & own.keys()) for own in self._numbers
        ]
        shelf = Shelf(design.laid(ORIENTATIONS[0], question.colour_numbers), nulls, seed)
        objective = NewTiles(job, shelf, self._parameters)
        _try_own_seed(objective, question)
        return objective

    def adopt(self, run: Run[NewTiles], earlier: Result) -> None:
        if found := self.laid(earlier, run.question):
            run.objective.offer(*found)

    def laid(self, earlier: Result, question: Question) -> tuple[Grid, TileTable] | None:
        """A set whose glues are the stock's wherever they have the same names, if it then grows."""
        with suppress(InputError):  # it is too big for a design
            named = design_of(replace(earlier, unused_tiles=()), "")
            tiles = named.laid(ORIENTATIONS[0], question.colour_numbers, self._numbers)
            placed = earlier._placed.reshape(question.problem.colours.shape)
            if grows(question.problem, placed, tiles):
                return placed, tiles
        return None

    def beside_regrowing(self, run: Run[NewTiles], budget: Budget) -> list[Activity]:
        return [self.fitting(run, run.objective, budget)]

    def fitting(self, run: Run[Any], objective: NewTiles, budget: Budget) -> Activity:
        """The stock is also fitted as a design, which suits a big pattern with few changes."""

        def share(seconds: float) -> float:
            if budget.max_merges is not None:
                # It waits for a child process, so runs repeat only if it goes first.
                return math.inf
            return _FITTING_SHARE / (1 + seconds)

        return Activity(self._fit(run, objective, budget), _FITTING, share)

    def _fit(self, run: Run[Any], objective: NewTiles, budget: Budget) -> Steps:
        design, usable = self._design, objective.shelf.usable
        tiles, parameters = tuple(design.tiles[n] for n in usable), run.options.parameters.designs
        with suppress(InputError, NotFittedError):
            fitter = Fitter(replace(design, tiles=tiles), run.question, budget, parameters, True)
            fit = yield from fitter.steps()
            if fit.design.tiles == tiles:
                placed = np.append(usable, NO_TILE)[fit.placed]
                whole = replace(fit, design=design, placed=placed)
                objective.offer(*whole.as_written(run.question))

    def answer(self, leader: Leader[NewTiles]) -> Result:
        return self.described(
            leader.run.objective.best_set(), leader.run.objective, leader.run.question, leader.stats
        )

    def described(
        self, found: Reuse, objective: NewTiles, question: Question, stats: Stats
    ) -> Result:
        """A set with the stock's tiles first, and under their names."""
        design, shelf = self._design, objective.shelf
        last = np.where(found.sources == NO_TILE, len(design.tiles), found.sources)
        order = np.argsort(last, kind="stable")
        placed, tiles = np.argsort(order).astype(np.int32)[found.placed], found.tiles[order]
        pairs = [(n, old) for n, old in enumerate(found.sources[order].tolist()) if old != NO_TILE]
        compact = tiles.compacted()
        system = seeded(compact, placed, question)

        glues = []
        for axis, numbers in enumerate(self._numbers):
            names = {number: (name,) for name, number in numbers.items()}
            before = np.zeros(compact.glues[:, axis::2].max() + 1, int)
            before[compact.glues[:, axis::2]] = tiles.glues[:, axis::2]
            glues.append(tuple(names.get(number, ()) for number in before.tolist()))
        how = ", ".join(filter(None, [ORIENTATIONS[0].words, design.reading]))
        lineage = traced(system.tiles, design.tiles, pairs, glues)
        origin = Origin(design.name, how, len(design.tiles), len(pairs), (), **lineage)

        spare = np.setdiff1d(np.arange(len(design.tiles)), found.sources)
        competes = np.isin(shelf.tiles[spare].input_keys(), tiles.input_keys())
        arms = zip(objective.arms(found), shelf.seed, strict=False)
        stock = Stock(
            kept=len(pairs),
            new=found.new,
            least_new=objective.least,
            left_out=tuple(design.tiles[n].name for n in spare[competes]),
            not_needed=tuple(design.tiles[n].name for n in spare[~competes]),
            seed_changes=tuple(
                tuple((1 + np.flatnonzero(new != old)).tolist()) for new, old in arms
            ),
        )
        source = f"the stock {design.name}" + (" and new tiles" if found.new else "")
        stats = replace(stats, tiles_from=source)
        return Result(question, system, objective.bounds.lower, stats, origin, (), stock)._checked()


def _try_own_seed(objective: NewTiles, question: Question) -> None:
    shelf = objective.shelf
    if shelf.seed and len(shelf.usable) and all(FREE not in arm for arm in shelf.seed):
        tiles = shelf.tiles[shelf.usable]
        labels = (question.labels[colour] for colour in tiles.colours.tolist())
        system = TileSystem._from_arrays(
            labels, tiles.glues, [[arm.tolist() for arm in shelf.seed]]
        )
        with suppress(CheckError):
            objective.offer(assemble(question, system), tiles)
