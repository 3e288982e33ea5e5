"""The options of one search, and every rule about which of them go together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pats_exact.choices import METHODS, ORACLES, ROTATIONS, TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.formats.files import PathLike
from pats_exact.model.errors import InputError, require_count, require_seconds
from pats_exact.model.result import Progress, Result
from pats_exact.model.tiles import TileSystem
from pats_exact.search.packing.parameters import Parameters as Packing
from pats_exact.search.technique import Technique

Start = Result | TileSystem | PathLike

FIRST_SEARCHES = (*ORACLES, "beam")
"""The warm starts that are a search, and not something stored."""


@dataclass(frozen=True)
class Options:
    """The keywords of `solve`. They are checked when they are put together."""

    method: str = "auto"
    time_limit: float = TIME_LIMIT
    max_merges: int | None = None
    seed: int = 0
    workers: int = 1
    warm_start: Start | None = None
    checkpoint: PathLike | None = None
    scheduler: Scheduler | None = None
    best_first: bool = False
    restart_after: int | None = None
    trace: bool = False
    rotate: int | str | None = None
    periodic: bool = False
    enough: int | None = None
    progress: Callable[[Progress], None] | None = None
    notify: Notify = silent
    set_aside: float = 0
    """Seconds of the time limit that are kept for after the search."""
    head_start: bool = True
    """Whether one worker starts alone. Cross-checks turn this off, to have the work shared."""

    packing: Packing = Packing()
    """Cross-checks have windows added up from the start."""
    finders: "Sequence[Technique[Any]] | None" = None
    """The rule finders of `auto`, if not all the usual ones. This serves the ablation."""

    def __post_init__(self) -> None:
        self._check_each()
        for clash, complaint in self._rules():
            if clash:
                raise InputError(complaint)

    @property
    def exact(self) -> bool:
        """Whether the method runs the tuned exact search."""
        return self.method in ("auto", "bnb")

    @property
    def compiled(self) -> bool:
        """Whether any kernel runs. Numba is slow to load, and an oracle does not need it."""
        return self.method not in ORACLES or self.first_search == "beam"

    @property
    def first_search(self) -> str | None:
        """The warm start, if it is a search."""
        start = self.warm_start
        return start if isinstance(start, str) and start in FIRST_SEARCHES else None

    @property
    def stored_start(self) -> Start | None:
        """The warm start, if it is something stored."""
        return None if self.first_search else self.warm_start

    @property
    def degrees(self) -> int | None:
        """The one rotation that was asked for, if any."""
        return None if self.rotate is None or self.rotate == "best" else int(self.rotate)

    def seed_of(self, worker: int) -> int:
        """The random seed of one worker."""
        return self.seed << 16 | worker

    def _check_each(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        require_seconds(self.time_limit)
        require_count("the seed", self.seed)
        if self.max_merges is not None:
            require_count("the merge budget", self.max_merges)
        if self.enough is not None:
            require_count("the number of tiles that is enough", self.enough, least=1)
        if self.restart_after is not None:
            require_count("the restart interval", self.restart_after, least=1)
        if str(self.rotate) not in map(str, (None, "best", *ROTATIONS)):
            raise InputError(f"the rotation must be 90, 180, 270 or best, not {self.rotate!r}")

    def _rules(self) -> Iterator[tuple[object, str]]:
        """Each combination that is refused: whether it was asked for, and what to say."""
        yield (
            self.max_merges is not None and self.method in ORACLES,
            f"method {self.method} makes no merges; give it a time limit",
        )
        yield (
            (self.best_first or self.restart_after) and self.method != "paper",
            "best-first traversal and restarts belong to method paper",
        )
        yield (
            self.best_first and self.restart_after,
            "a best-first traversal cannot restart; choose one of the two",
        )
        yield self.periodic and not self.exact, "a periodic pattern needs method auto or bnb"
        yield (
            self.periodic and self.first_search,
            f"a periodic search cannot start from {self.first_search}, only from a result",
        )
        yield (
            self.scheduler is not None and not self.exact,
            "a scheduler runs the exact search, so it needs method auto or bnb",
        )
        for name, given in (
            ("a trace", self.trace),
            ("an earlier result or a design", self.stored_start is not None),
        ):
            yield (
                given and self.rotate == "best",
                f"the best rotation cannot be sought with {name}; name one rotation",
            )
