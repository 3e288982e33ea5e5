"""The options of one search, checked before it starts."""

import os
from dataclasses import dataclass

from pats_exact.choices import METHODS, ORACLES
from pats_exact.model.errors import InputError, require_count, require_seconds

_MAX_WORKERS = 1024


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Options:
    method: str
    time_limit: float
    max_merges: int | None
    seed: int
    workers: int
    scheduler: str | None
    best_first: bool
    restart_after: int | None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        require_seconds(self.time_limit)
        require_count("the seed", self.seed)
        require_count("the number of workers", self.workers, least=1)
        if self.workers > _MAX_WORKERS:
            raise InputError(f"the number of workers can be at most {_MAX_WORKERS}")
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
        if self.scheduler is not None and self.method not in ("auto", "bnb"):
            raise InputError("a scheduler runs the exact search, so it needs method auto or bnb")
