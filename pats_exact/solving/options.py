"""The options of one search, checked before it starts."""

from dataclasses import dataclass

from pats_exact.choices import METHODS, ORACLES, TIME_LIMIT
from pats_exact.model.errors import InputError, require_count, require_seconds


@dataclass(frozen=True)
class Options:
    method: str = "auto"
    time_limit: float = TIME_LIMIT
    max_merges: int | None = None
    seed: int = 0
    workers: int = 1
    scheduler: str | None = None
    best_first: bool = False
    restart_after: int | None = None
    trace: bool = False
    periodic: bool = False
    head_start: bool = True
    """Whether one worker starts alone. Cross-checks turn this off, to have the work shared."""

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        require_seconds(self.time_limit)
        require_count("the seed", self.seed)
        if self.max_merges is not None:
            require_count("the merge budget", self.max_merges)
            if self.method in ORACLES:
                raise InputError(f"method {self.method} makes no merges; give it a time limit")
        if self.restart_after is not None:
            require_count("the restart interval", self.restart_after, least=1)
        if (self.best_first or self.restart_after) and self.method != "paper":
            raise InputError("best-first traversal and restarts belong to method paper")
        if self.best_first and self.restart_after:
            raise InputError("a best-first traversal cannot restart; choose one of the two")
        if self.periodic and (self.method not in ("auto", "bnb") or self.scheduler is not None):
            raise InputError("a periodic pattern needs method auto or bnb, and no scheduler")
        if self.scheduler is not None and self.method not in ("auto", "bnb"):
            raise InputError("a scheduler runs the exact search, so it needs method auto or bnb")
