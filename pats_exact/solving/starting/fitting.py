"""`fit`: lays a design on a pattern as it is, so that it can be checked, drawn and simulated."""

import os
from dataclasses import replace

from pats_exact import __version__
from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.names import Names
from pats_exact.formats.readers.designs.reading import read_design
from pats_exact.formats.readers.reading import PatternSource, as_source
from pats_exact.model.assembly import check
from pats_exact.model.design import Design
from pats_exact.model.errors import InputError, UndecidedError, doubting, require_seconds
from pats_exact.model.partitions import regrown
from pats_exact.model.question import SeedPeriod
from pats_exact.model.result import Result, Stats
from pats_exact.model.tiles import TileSystem
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.designs.fitting import Fitter, NotFittedError, Parameters
from pats_exact.solving.asking import question_from
from pats_exact.solving.setting import compile_kernels


def fit(
    design: Result | TileSystem | PathLike,
    pattern: Result | PatternSource,
    *,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    time_limit: float = TIME_LIMIT,
    notify: Notify = silent,
) -> Result:
    """The design's tiles that grow the pattern, with their own glues and names. None is merged.

    Raises InputError if it does not fit, and UndecidedError if that was not found out in time.
    """
    require_seconds(time_limit)
    question = question_from(as_source(pattern, notify), False, dont_care, seed_period, notify)
    if question.periodic:
        raise InputError("a design is fitted to a finite pattern, and this result is periodic")
    tiles, budget = _as_design(design), Budget(time_limit)
    compile_kernels(notify, budget.stop)
    budget.start_clock()
    bounds = Bounds(question.problem)
    try:
        found = Fitter(tiles, question, budget, Parameters(most_spared=0)).fit(lambda: None)
    except NotFittedError as obstacle:
        trivial = Result._answering(
            question, regrown(bounds.incumbent.partition, question), bounds.lower
        )
        raise UndecidedError(f"{tiles.name} was not fitted: {obstacle}", trivial) from None
    system = found.as_written(question)
    origin = found.origin(system, check(question, system))
    notify(found.summary())
    for doubt in found.doubts():
        doubting(notify)(doubt)
    sources = f"the design {tiles.name}", str(bounds.proven.source)
    stats = Stats("fit", 0, round(budget.elapsed, 6), *sources, version=__version__)
    return replace(Result._answering(question, system, bounds.lower, stats), origin=origin)


def _as_design(given: Result | TileSystem | PathLike) -> Design:
    if not isinstance(given, Result | TileSystem | str | os.PathLike):
        raise InputError(f"a design cannot be a {type(given).__name__}")
    name = os.fspath(given) if isinstance(given, str | os.PathLike) else "the design"
    found = read_design(given) if isinstance(given, str | os.PathLike) else given
    if isinstance(found, Result):
        return Names(found).design(name)
    return Design.of(found, name) if isinstance(found, TileSystem) else found
