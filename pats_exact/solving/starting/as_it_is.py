"""The result of a design that is laid on a pattern as it is, with none of its tiles merged."""

import os
from dataclasses import replace
from itertools import chain

import numpy as np

from pats_exact import __version__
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
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fit import Fit
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.schedule import finish
from pats_exact.solving.options import Options
from pats_exact.solving.preparing import compile_kernels
from pats_exact.storage.files import PathLike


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
