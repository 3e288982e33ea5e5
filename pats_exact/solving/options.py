"""The options of a question and of its search, and every rule about which go together.

This imports nothing heavy, since the command line takes its flags from here.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from pats_exact.choices import ROTATIONS, TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.errors import InputError
from pats_exact.model.options import SECONDS, Kind, check_options, count, one_of, option, size
from pats_exact.runtime.cores import worker_count
from pats_exact.solving.methods import METHODS, ORACLES, Method
from pats_exact.storage.files import PathLike

if TYPE_CHECKING:
    from pats_exact.model.question import Question
    from pats_exact.model.result import Progress, Result
    from pats_exact.model.tiles import TileSystem
    from pats_exact.search.tuning import Tuning

WarmStart: TypeAlias = "Result | TileSystem | PathLike"
SeedPeriod = int | Sequence[int]
"""One number for both arms, or the south arm's and the west arm's."""
FIRST_SEARCHES = (*ORACLES, "beam")
"""The warm starts that are a search, and not something stored."""
_STARTING, _LONG, _PAPER = "starting from what you have", "long runs", "the paper's experiments"


@dataclass(frozen=True)
class Asking:
    """What a user adds to a pattern, to make the question."""

    periodic: bool = option(False, "the pattern is a motif, repeated over the whole quadrant")
    dont_care: str | int | None = option(None, "such cells may have any colour", Kind("LABEL"))
    seed_period: SeedPeriod | None = option(
        None,
        "the seed's south arm repeats after P glues, and its west arm after Q",
        Kind("P[xQ]", size),
    )
    uniform_seed: bool = option(False, "one glue along each arm of the seed")
    examples: Any = option(
        False, "a file holds several patterns: between blank lines, or one to a sheet"
    )
    drawn_seed: bool = option(False, "a picture's south row and west column are its seed's labels")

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
    warm_start: "WarmStart | None" = option(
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
        _refuse(self._rules())

    @property
    def traits(self) -> Method:
        return METHODS[self.method]

    @cached_property
    def parameters(self) -> "Tuning":
        """This loads Numba, which is slow, and which an oracle does not need."""
        from pats_exact.search.tuning import Tuning

        return self.tuning or Tuning()

    @property
    def first_search(self) -> str | None:
        """The warm start, if it is a search."""
        start = self.warm_start
        return start if isinstance(start, str) and start in FIRST_SEARCHES else None

    @property
    def stored_start(self) -> "WarmStart | None":
        """The warm start, if it is something stored."""
        return None if self.first_search else self.warm_start

    def random_seed_of(self, worker: int) -> int:
        return self.random_seed << 16 | worker

    def applied_to(self, question: "Question") -> "Question":
        """The question, turned if one rotation was asked for. Refuses options that do not suit."""
        _refuse(
            [
                (
                    not question.is_rectangle and self.rotate not in (None, 0, "0"),
                    "examples and drawn seeds cannot be turned",
                )
            ]
        )
        if question.periodic:
            first, has_levels = self.first_search, self.traits.has_levels
            _refuse([(self.stock is not None, "a periodic pattern cannot draw on a stock")])
            _refuse([(not has_levels, "a periodic pattern needs method auto or bnb")])
            _refuse([(first, f"a periodic search cannot start from {first}, only from a result")])
        return question if self.rotate in (None, "best") else question.turned(int(self.rotate or 0))

    def _rules(self) -> Iterator[tuple[object, str]]:
        """Each combination that is refused: whether it was asked for, and what to say."""
        yield (
            self.max_merges is not None and self.traits.is_oracle,
            f"method {self.method} makes no merges; give it a time limit",
        )
        yield (
            (self.best_first or self.restart_after) and not self.traits.is_published,
            "best-first traversal and restarts belong to method paper",
        )
        yield (
            self.best_first and self.restart_after,
            "a best-first traversal cannot restart; choose one of the two",
        )
        yield (
            self.scheduler is not None and not self.traits.has_levels,
            "a scheduler runs the exact search, so it needs method auto or bnb",
        )
        for name, given in (
            (f"method {self.method}", not self.traits.is_helpful),
            ("the best rotation", self.rotate == "best"),
            ("a trace", self.trace),
            ("a warm start", self.warm_start is not None),
            ("a checkpoint", self.checkpoint is not None),
            ("a scheduler", self.scheduler is not None),
            ("a number of tiles that is enough", self.enough is not None),
        ):
            yield (
                given and self.stock is not None,
                f"a stock has its own search, which does not take {name}",
            )
        for name, given in (
            ("a trace", self.trace),
            ("an earlier result or a design", self.stored_start is not None),
        ):
            yield (
                given and self.rotate == "best",
                f"the best rotation cannot be sought with {name}; name one rotation",
            )


def _refuse(rules: Iterable[tuple[object, str]]) -> None:
    for is_broken, complaint in rules:
        if is_broken:
            raise InputError(complaint)
