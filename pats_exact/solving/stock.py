"""`solve --stock`: a tile set with few tiles beyond those that a lab has bought."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from pats_exact.errors import CheckError, InputError, doubting
from pats_exact.model.design import ORIENTATIONS, Design
from pats_exact.model.grids import ANY, NO_TILE, Cells, Grid
from pats_exact.model.names import design_of, traced
from pats_exact.model.partitions import seeded
from pats_exact.model.question import Question
from pats_exact.model.result import Origin, Progress, Result, Stock
from pats_exact.model.simulator import assemble, check
from pats_exact.model.tiles import TileSystem, TileTable
from pats_exact.model.unfinished import Interrupted
from pats_exact.readers.results import tile_set_in
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.job import Steps
from pats_exact.search.schedule import Activity, finish, interleaved, run_threads
from pats_exact.search.staircase.restocking import Restocking, restocking
from pats_exact.solving.options import Options
from pats_exact.solving.solver import first_stage, search_seconds
from pats_exact.wording import plural

_COLD_SHARE, _MOST_COLD_SECONDS = 0.1, 5  # for the lower bound, and a set that is all new
_FITTING_SHARE = 0.2  # of the first worker, beside the beam's 1


def from_stock(question: Question, options: Options) -> Result:
    design = _read(question, options)
    seconds = min(_COLD_SHARE * options.time_limit, _MOST_COLD_SECONDS)
    merges = options.max_merges and int(_COLD_SHARE * options.max_merges)
    if options.max_merges is not None:
        seconds = options.time_limit  # the clock must not steer, or runs would not repeat
    brief = replace(options, time_limit=seconds, max_merges=merges)
    cold, was_interrupted = first_stage(question, brief)
    merges = options.max_merges and options.max_merges - cold.stats.merges
    budget = Budget(search_seconds(options.time_limit, question) - cold.stats.seconds, merges)
    if was_interrupted:
        budget.stop.set()
    with deferred(budget.stop):
        shared = _shared(design, question, cold._placed)
        lacking = len(question.problem.palette - {*shared.stock.colours.tolist()})
        least = max(lacking, cold.lower_bound - len(design.tiles))
        _try_own_seed(shared, question)
        _improve(shared, design, cold, least, budget, options)
        stats = replace(
            cold.stats,
            merges=cold.stats.merges + budget.merges,
            seconds=round(cold.stats.seconds + budget.elapsed, 6),
            seconds_left=None,
            tiles_from=f"the stock {design.name}" + " and new tiles" * bool(shared.best.new),
            time_limit=None if np.isinf(options.time_limit) else float(options.time_limit),
            max_merges=options.max_merges and int(options.max_merges),
        )
        result = _described(shared, design, replace(cold, stats=stats), least)
    if budget.stop.is_set():
        raise Interrupted(result)
    return result


def _read(question: Question, options: Options) -> Design:
    """Of the ways to take its glues, the first in which its tiles bind each other most."""
    source = options.stock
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
    for remark in [f"it is read {design.reading}"] * bool(design.reading) + [*design.unused]:
        doubting(options.notify)(f"{name}: {remark}")
    return replace(design, links=())


def _glue_numbers(design: Design, table: TileTable) -> list[dict[str, int]]:
    found: list[dict[str, int]] = [{}, {}]
    for tile, numbers in zip(design.tiles, table.glues.tolist(), strict=True):
        for side, glue in enumerate(tile.glues):
            found[side % 2][glue] = numbers[side]
    return found


def _shared(design: Design, question: Question, partition: Grid) -> Restocking:
    table, seed = design.laid(ORIENTATIONS[0], question.colour_numbers), list[Cells]()
    numbers = _glue_numbers(design, table)
    for axis, arm in enumerate(design.seed if all(design.seed) and question.is_rectangle else ()):
        length = len(question.problem.arms[axis])
        seed.append(np.array([*(numbers[axis].get(g, -1) for g in arm), *[-1] * length][:length]))
    nulls = [[own[glue] for glue in design.null_glues if glue in own] for own in numbers]
    return Restocking(question.problem, table, seed, nulls, partition)


def _try_own_seed(shared: Restocking, question: Question) -> None:
    if shared.seed and shared.usable.any() and min(arm.min() for arm in shared.seed) >= 0:
        tiles, (south, west) = shared.stock[shared.usable], (arm.tolist() for arm in shared.seed)
        labels = (question.labels[colour] for colour in tiles.colours.tolist())
        with suppress(CheckError):
            system = TileSystem._from_arrays(labels, tiles.glues, [(south, west)])
            shared.offer(assemble(question, system), tiles)


def _improve(
    shared: Restocking, design: Design, cold: Result, least: int, budget: Budget, options: Options
) -> None:
    """All workers regrow. The first also fits the stock as a design, which suits a big pattern."""

    def fitting() -> Steps:
        tiles = tuple(design.tiles[n] for n in np.flatnonzero(shared.usable))
        with suppress(InputError, NotFittedError):
            tuned, usable = options.parameters.designs, replace(design, tiles=tiles)
            fit = yield from Fitter(usable, cold.question, budget, tuned, as_written=True).steps()
            if fit.design.tiles == tiles:
                placed = np.append(np.flatnonzero(shared.usable), NO_TILE)[fit.placed]
                shared.offer(*replace(fit, design=design, placed=placed).as_written(cold.question))

    def tick() -> None:
        if options.progress:
            best, seconds = shared.best, cold.stats.seconds + budget.elapsed
            task = f"{plural(best.new, 'new tile')} so far"
            options.progress(
                Progress(cold.lower_bound, len(best.tiles), budget.merges, seconds, task)
            )

    def is_over() -> bool:
        return budget.finished or shared.best.new <= least

    plan = [
        [Activity(restocking(shared, budget, options.random_seed_of(n), options.parameters.stock))]
        for n in range(options.workers)
    ]
    if options.max_merges is None:
        plan[0].append(Activity(fitting(), share=lambda seconds: _FITTING_SHARE / (1 + seconds)))
    elif not is_over():  # it waits for a child process, which would make a run unrepeatable
        finish(fitting())
    run_threads(budget, [interleaved(budget, activities, is_over) for activities in plan], tick)


def _described(shared: Restocking, design: Design, cold: Result, least: int) -> Result:
    """The best set, regrown, with the stock's tiles first and under their names."""
    (new, _, placed, tiles, sources), question = shared.best, cold.question
    order = np.argsort(np.where(sources == NO_TILE, len(design.tiles), sources), kind="stable")
    placed, tiles, sources = (
        np.argsort(order).astype(np.int32)[placed],
        tiles[order],
        sources[order].tolist(),
    )
    check(question, system := seeded(compact := tiles.compacted(), placed, question))
    glues = []
    for axis, numbers in enumerate(_glue_numbers(design, shared.stock)):
        names = {number: (name,) for name, number in numbers.items()}
        before = np.zeros(compact.glues[:, axis::2].max() + 1, int)
        before[compact.glues[:, axis::2]] = tiles.glues[:, axis::2]
        glues.append(tuple(names.get(number, ()) for number in before.tolist()))
    pairs = [(n, source) for n, source in enumerate(sources) if source != NO_TILE]
    how = ", ".join(filter(None, [ORIENTATIONS[0].words, design.reading]))
    counts = len(design.tiles), len(pairs)
    origin = Origin(
        design.name, how, *counts, (), **traced(system.tiles, design.tiles, pairs, glues)
    )
    inputs, spare = {(*row,) for row in tiles.glues[:, 2:].tolist()}, (list[str](), list[str]())
    for number in sorted(set(range(len(design.tiles))) - set(sources)):
        competes = (*shared.stock.glues[number, 2:].tolist(),) in inputs
        spare[not competes].append(design.tiles[number].name)
    arms = zip(shared.arms(placed, tiles), shared.seed, strict=False)
    changes = tuple((*(1 + np.flatnonzero(now != old)).tolist(),) for now, old in arms)
    stock = Stock(len(pairs), new, least, (*spare[0],), (*spare[1],), changes)
    result = Result(question, system, cold.lower_bound, cold.stats)
    return replace(result, origin=origin, stock=stock)
