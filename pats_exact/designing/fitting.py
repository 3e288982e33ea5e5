"""`fit`: lays a design on a pattern as it is, so that it can be checked, drawn and simulated."""

from typing import Unpack

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.model.design import Design
from pats_exact.model.result import Result
from pats_exact.model.tiles import TileSystem
from pats_exact.readers.settings import Reading, Settings
from pats_exact.solving.asking import Source, ask
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod
from pats_exact.solving.starting.as_it_is import fitted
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
