"""What a way of proving lower bounds provides, and the record that describes one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol

from pats_exact.model.problem import Problem
from pats_exact.search.exact.stored import StoredSearch
from pats_exact.search.job import Job
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.workers import Workers
from pats_exact.search.schedule import Activity
from pats_exact.search.shares import Shares
from pats_exact.search.technique import Own


class Thread(NamedTuple):
    """One of the threads that work on a job."""

    number: int
    random_seed: int
    workers: Workers
    seekers: int
    """How many threads, from the first, also seek tile sets. Beside a cluster only one does."""
    shares: Shares


class Prover(Protocol):
    """The search for one job's lower bound, which all threads share.

    One that has no levels inherits all but `activities`.
    """

    def activities(self, thread: Thread) -> list[Activity]:
        """They report to the job's bounds."""

    def next_level(self) -> Level | None:
        """The level that a cluster should work on now."""
        return None

    def leader(self) -> Level | None:
        """The level whose end would settle whether the bound is the minimum."""
        return None

    def stored(self) -> list[StoredSearch]:
        """What a checkpoint keeps: first the search of the whole pattern."""
        return [StoredSearch(None)]

    def restore(self, searches: list[StoredSearch]) -> None:
        """Go on from a checkpoint. This comes after its bound, and before any search."""
        return


@dataclass(frozen=True)
class ProofTechnique(Generic[Own]):
    prover: Callable[[Job, Own], Prover]
    parameters: Own
    takes: Callable[[Problem], bool]
