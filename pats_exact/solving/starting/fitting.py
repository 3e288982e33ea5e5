"""`fit`: lays a design on a pattern as it is, so that it can be checked, drawn and simulated."""

import os
from dataclasses import replace
from typing import Any

from pats_exact import __version__
from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.names import design_of
from pats_exact.formats.readers.results import tile_set_in
from pats_exact.model.assembly import check
from pats_exact.model.design import Design
from pats_exact.model.errors import InputError, UndecidedError, doubting
from pats_exact.model.partitions import regrown
from pats_exact.model.result import Result, Stats
from pats_exact.model.tiles import TileSystem
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fit import Fit
from pats_exact.search.designs.fitting import Fitter, NotFittedError
from pats_exact.search.schedule import finish
from pats_exact.solving.asking import Examples, Source, ask
from pats_exact.solving.options import Options, SeedPeriod
from pats_exact.solving.preparing import compile_kernels


def fit(
    design: Result | TileSystem | Design | PathLike,
    pattern: Source = None,
    *,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    time_limit: float = TIME_LIMIT,
    notify: Notify = silent,
    **reading: Any,
) -> Result:
    """The design's tiles that grow the pattern, with their own glues and names. None is merged.

    Raises InputError if it does not fit, and UndecidedError if that was not found out in time.
    """
    parameters = replace(Options(time_limit=time_limit).parameters.designs, most_spared=0)
    question = ask(pattern, locals()).question
    if question.periodic:
        raise InputError("a design is fitted to a finite pattern, and this result is periodic")
    name = os.fspath(design) if isinstance(design, str | os.PathLike) else "the design"
    tiles, budget = design_of(tile_set_in(design, "a design"), name), Budget(time_limit)
    compile_kernels(notify, budget.stop)
    budget.start_clock()
    bounds = Bounds(question.problem)
    try:
        found: Fit = finish(Fitter(tiles, question, budget, parameters).steps())
    except NotFittedError as obstacle:
        trivial = Result._answering(
            question, regrown(bounds.incumbent.partition, question), bounds.lower
        )
        raise UndecidedError(f"{tiles.name} was not fitted: {obstacle}", trivial) from None
    system = found.as_written(question)
    origin = found.origin(system, check(question, system))
    notify(found.summary())
    for doubt in found.doubts(question.problem):
        doubting(notify)(doubt)
    sources = f"the design {tiles.name}", str(bounds.proven.source)
    stats = Stats("fit", 0, round(budget.elapsed, 6), *sources, version=__version__)
    return replace(Result._answering(question, system, bounds.lower, stats), origin=origin)
