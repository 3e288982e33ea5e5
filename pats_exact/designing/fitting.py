"""`fit`: lays a design on a pattern as it is, so that it can be checked, drawn and simulated."""

import os
from dataclasses import replace
from itertools import chain
from typing import Unpack

import numpy as np

from pats_exact import __version__
from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.errors import InputError, doubting
from pats_exact.model.design import Design
from pats_exact.model.names import design_of
from pats_exact.model.partitions import result_of, seeded
from pats_exact.model.question import Question
from pats_exact.model.result import Result, Stats
from pats_exact.model.simulator import check
from pats_exact.model.tiles import Tile, TileSystem, TileTable
from pats_exact.model.unfinished import UndecidedError
from pats_exact.readers.results import tile_set_in
from pats_exact.readers.settings import Reading, Settings
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fit import Fit
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.schedule import finish
from pats_exact.solving.asking import Source, ask
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod
from pats_exact.solving.preparing import compile_kernels
from pats_exact.storage.files import PathLike


def fit(
    design: Result | TileSystem | Design | PathLike,
    pattern: Source = None,
    *,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    as_written: bool = False,
    time_limit: float = TIME_LIMIT,
    notify: Notify = silent,
    **reading: Unpack[Reading],
) -> Result:
    """The design's tiles that grow the pattern, with their own glues and names. None is merged.

    The others are its `unused_tiles`. It may be turned or mirrored, unless it is to lie
    `as_written`. A few cells that it does not fit get new tiles, and a doubt is raised.
    Raises InputError if it does not fit, and UndecidedError if that was not found out in time.
    """
    asking = Asking(
        dont_care=dont_care,
        seed_period=seed_period,
        uniform_seed=uniform_seed,
        examples=examples,
        drawn_seed=drawn_seed,
    )
    options = Options(time_limit=time_limit, notify=notify)
    asked = ask(pattern, asking, Settings.of("fit", reading), notify)
    return fitted(design, asked.question, options, as_written)


def fitted(
    design: Result | TileSystem | Design | PathLike,
    question: Question,
    options: Options,
    as_written: bool,
) -> Result:
    """`fit`, once its pattern is read."""
    parameters, notify = options.parameters.designs, options.notify
    if question.periodic:
        raise InputError("a design is fitted to a finite pattern, and this result is periodic")
    name = os.fspath(design) if isinstance(design, str | os.PathLike) else "the design"
    tiles, budget = design_of(tile_set_in(design, "a design"), name), Budget(options.time_limit)
    compile_kernels(notify, budget.stop)
    budget.start_clock()
    bounds = Bounds(question.problem)
    try:
        found: Fit = finish(Fitter(tiles, question, budget, parameters, as_written).steps())
    except NotFittedError as obstacle:
        trivial = result_of(bounds.incumbent.partition, question, bounds.lower)
        raise UndecidedError(f"{tiles.name} was not fitted: {obstacle}", trivial) from None
    system, unused = _in_the_tube(found, question)
    origin = found.origin(system.tiles, check(question, system), unused)
    notify(found.summary())
    for doubt in found.doubts(question.problem):
        doubting(notify)(doubt)
    inputs = {tile[3:] for tile in system.tiles}
    for number, tile in zip(found.unused, unused, strict=True):
        if tile[3:] in inputs:
            twin = f"the unused tile {tiles.tiles[number].name!r:.40}"
            doubting(notify)(f"{twin} has both inputs of a tile in use, and will compete with it")
            break
    sources = f"the design {tiles.name}", str(bounds.proven.source)
    stats = Stats("fit", 0, round(budget.elapsed, 6), *sources, version=__version__)
    result = Result(question, system, bounds.lower, stats)
    return replace(result, origin=origin, unused_tiles=unused)


def _in_the_tube(found: Fit, question: Question) -> tuple[TileSystem, tuple[Tile, ...]]:
    """The tiles in use and the others, with one numbering of their glues."""
    (placed, used), known = found.as_written(question), question.colour_numbers
    others = found.design.laid(found.orientation, known).glues[found.unused]
    glues = TileTable(used.colours, np.vstack([used.glues, others])).compacted().glues
    unused = []
    for number, sides in zip(found.unused, glues[len(used) :].tolist(), strict=True):
        labels = found.design.tiles[number].labels
        unused.append(Tile(next(chain(filter(known.__contains__, labels), labels, [""])), *sides))
    return seeded(TileTable(used.colours, glues[: len(used)]), placed, question), (*unused,)
