"""The options of a question and of its search, and every rule about which go together.

This imports nothing heavy, since the command line takes its flags from here.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from pats_exact import __version__
from pats_exact.choices import ROTATIONS, TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.errors import InputError
from pats_exact.model.options import SECONDS, Kind, check_options, count, one_of, option, size
from pats_exact.runtime.cores import worker_count
from pats_exact.solving.methods import METHODS, ORACLES, Method
from pats_exact.storage.files import PathLike

if TYPE_CHECKING:
    from pats_exact.model.question import Question
    from pats_exact.model.result import Progress, Result, Stats
    from pats_exact.model.tiles import TileSystem
    from pats_exact.readers.reading import PatternSource
    from pats_exact.search.tuning import Tuning

WarmStart: TypeAlias = "Result | TileSystem | PathLike"
SeedPeriod = int | Sequence[int]
"""One number for both arms, or the south arm's and the west arm's."""
Examples: TypeAlias = "bool | Iterable[Result | PatternSource]"
"""Further patterns, or whether the source holds several."""
FIRST_SEARCHES = (*ORACLES, "beam")
"""The warm starts that are a search, and not something stored."""
_STARTING, _LONG, _PAPER = "starting from what you have", "long runs", "the paper's experiments"


@dataclass(frozen=True)
class Asking:
    """What a user adds to a pattern, to make the question."""

    dont_care: str | int | None = option(None, "such cells may have any colour", Kind("LABEL"))
    seed_period: SeedPeriod | None = option(
        None,
        "the seed's south arm repeats after P glues, and its west arm after Q",
        Kind("P[xQ]", size),
    )
    uniform_seed: bool = option(False, "one glue along each arm of the seed")
    examples: "Examples" = option(
        False, "a file holds several patterns: between blank lines, or one to a sheet"
    )
    drawn_seed: bool = option(False, "a picture's south row and west column are its seed's labels")
    periodic: bool = option(False, "the pattern is a motif, repeated over the whole quadrant")

    def __post_init__(self) -> None:
        if not isinstance(self.dont_care, str | int | None):
            raise InputError(f"the don't-care label must be text, not {self.dont_care!r:.40}")
        if self.uniform_seed and self.seed_period is not None:
            raise InputError("a uniform seed is a seed period of 1; give just one of the two")


@dataclass(frozen=True)
class Options:
    """The keywords of `solve` that steer the search. They are checked when put together."""

    method: str = option(
        "auto",
        "default auto, which combines bnb, beams and rule finding",
        one_of("the method", METHODS),
    )
    time_limit: float = option(TIME_LIMIT, f"default {TIME_LIMIT:g}; inf lifts it", SECONDS)
    max_merges: int | None = option(
        None, "stop after this many merge attempts", count("the merge budget")
    )
    enough: int | None = option(
        None,
        "stop once K tiles are found to be enough, or not to be",
        count("the number of tiles that is enough", 1, "K"),
    )
    rotate: int | str | None = option(
        None,
        "turn the pattern anticlockwise, to grow it from another corner",
        one_of("the rotation", [*map(str, ROTATIONS), "best"], "90|180|270|best"),
    )
    random_seed: int = option(
        0, "for the search's random choices; default 0", count("the random seed"), "seed"
    )
    workers: int = option(1, "default: the cores available", Kind("N", int, worker_count))
    warm_start: "WarmStart | list[WarmStart] | None" = option(
        None,
        "a first search, or a tile set to shrink: a result, an xgrow, rgrow or TAS file, a table",
        Kind("cpsat|sat|beam|RESULT|DESIGN"),
        heading=_STARTING,
    )
    stock: "WarmStart | None" = option(
        None,
        "tiles that are bought already: seek the fewest new ones",
        Kind("RESULT|DESIGN"),
        heading=_STARTING,
    )
    checkpoint: PathLike | None = option(
        None, "save the search here, and resume it if it exists", Kind("FILE"), heading=_LONG
    )
    scheduler: Scheduler | None = option(
        None,
        "run the exact search on Dask; FILE is a scheduler file",
        Kind("ADDRESS|FILE|local"),
        heading=_LONG,
    )
    trace: bool = option(False, "record tile count against merges in the result", heading=_PAPER)
    best_first: bool = option(False, "method paper: take nodes by least bound", heading=_PAPER)
    restart_after: int | None = option(
        None,
        "method paper: first restart after N merges",
        count("the restart interval", 1),
        heading=_PAPER,
    )
    progress: "Callable[[Progress], None] | None" = None
    notify: Notify = silent
    tuning: "Tuning | None" = None
    """If not the usual one, as in cross-checks and benchmarks."""

    def __post_init__(self) -> None:
        check_options(self)
        self._check_together()

    @property
    def traits(self) -> Method:
        return METHODS[self.method]

    @cached_property
    def parameters(self) -> "Tuning":
        """This loads Numba, which is slow, and which an oracle does not need."""
        from pats_exact.search.tuning import Tuning

        return self.tuning or Tuning()

    @property
    def warm_starts(self) -> "list[WarmStart]":
        given = self.warm_start if isinstance(self.warm_start, list) else [self.warm_start]
        return [start for start in given if start is not None]

    @property
    def first_searches(self) -> list[str]:
        """The warm starts that are a search."""
        names = (start for start in self.warm_starts if isinstance(start, str))
        return [name for name in names if name in FIRST_SEARCHES]

    @property
    def stored_starts(self) -> "list[WarmStart]":
        """The warm starts that are something stored."""
        return [start for start in self.warm_starts if start not in self.first_searches]

    def noted_in(self, stats: "Stats") -> "Stats":
        """The statistics, with what it takes to repeat the run."""
        return replace(
            stats,
            method=self.method,
            version=__version__,
            seed=int(self.random_seed),
            workers=self.workers,
            time_limit=None if math.isinf(self.time_limit) else float(self.time_limit),
            max_merges=None if self.max_merges is None else int(self.max_merges),
        )

    def random_seed_of(self, worker: int) -> int:
        return self.random_seed << 16 | worker

    def applied_to(self, question: "Question") -> "Question":
        """The question, turned if one rotation was asked for. Refuses options that do not suit."""
        if not question.is_rectangle and self.rotate not in (None, 0, "0"):
            raise InputError("examples and drawn seeds cannot be turned")
        if question.periodic:
            self._check_for_a_motif()
        return question if self.rotate in (None, "best") else question.turned(int(self.rotate or 0))

    def _check_for_a_motif(self) -> None:
        if self.stock is not None:
            raise InputError("a periodic pattern cannot draw on a stock")
        if not self.traits.has_levels:
            raise InputError("a periodic pattern needs method auto or bnb")
        if self.first_searches:
            first = self.first_searches[0]
            raise InputError(f"a periodic search cannot start from {first}, only from a result")

    def _check_together(self) -> None:
        if self.max_merges is not None and self.traits.is_oracle:
            raise InputError(f"method {self.method} makes no merges; give it a time limit")
        if (self.best_first or self.restart_after) and not self.traits.is_published:
            raise InputError("best-first traversal and restarts belong to method paper")
        if self.best_first and self.restart_after:
            raise InputError("a best-first traversal cannot restart; choose one of the two")
        if self.scheduler is not None and not self.traits.has_levels:
            raise InputError("a scheduler runs the exact search, so it needs method auto or bnb")
        if self.stock is not None and self.method != "auto":
            raise InputError(f"method {self.method} counts all tiles, so it takes no stock")
        if self.stock is not None and self.trace:
            raise InputError("a trace counts all tiles, so it does not go with a stock")
        if self.rotate == "best" and (self.trace or self.stored_starts):
            other = "a trace" if self.trace else "an earlier result or a design"
            raise InputError(f"the best rotation cannot be sought with {other}; name one rotation")
