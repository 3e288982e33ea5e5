"""What a set costs, and so what a race is for. This needs no kernel."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from pats_exact.model.grids import Grid
from pats_exact.model.tiles import TileTable
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.staircase.recipes import Recipe


@dataclass(frozen=True, eq=False)
class Candidate:
    """A tile set, in which every tile is used. An objective adds the figures that it goes by."""

    placed: Grid
    tiles: TileTable


Rated = TypeVar("Rated", bound=Candidate)


@dataclass(eq=False)
class Chain(Generic[Rated]):
    """Sets that follow one another, each regrown from the one before."""

    present: Rated | None = None
    work: float = 0
    """What its passes have cost, by a measure between their number and their time."""


class Move(NamedTuple, Generic[Rated]):
    """One pass, and the terms on which a chain takes what comes of it."""

    chain: Chain[Rated]
    recipe: Recipe
    cost: Callable[[Rated], float] | None = None
    """In tiles. Without one, any set that the recipe allows is accepted."""
    temperature: float = 0
    """By how much an accepted set is worse than the present one, on average."""
    polish: Callable[[Rated], Generator[None, None, Rated]] | None = None
    """A further search, which the pass's set goes through before the chain judges it."""


class Objective(ABC, Generic[Rated]):
    """It keeps the best that has been found for one job. Threads may offer sets at once."""

    source: ClassVar[Source]

    def __init__(self, job: Job) -> None:
        self.problem, self.bounds, self._job = job.problem, job.bounds, job

    @property
    @abstractmethod
    def best(self) -> float:
        """The least cost so far."""

    @property
    @abstractmethod
    def least(self) -> float:
        """It is proven that no set costs less."""

    @abstractmethod
    def offer(self, placed: Grid, tiles: TileTable) -> Rated | None:
        """Rate a set, of whose tiles some may be unused, and keep it if it is a gain.

        None if it cannot be used at all.
        """

    @abstractmethod
    def adopt(self, partition: Grid) -> None:
        """The same for a set that another search has found."""

    @abstractmethod
    def moves(self, budget: Budget, random: np.random.Generator) -> Iterator[Move[Rated]]:
        """Those of one thread's chains. Each is made before the next is asked for."""

    def news(self) -> str:
        """Where it stands, if the job's bounds do not tell."""
        return ""

    def obstacle(self) -> str:
        """Why regrowing cannot serve it, if that is so."""
        return ""

    def stored(self) -> dict[str, Any]:
        """What a checkpoint keeps of it, beside the job's bounds."""
        return {}

    def restore(self, record: dict[str, Any]) -> None:
        """Go on from a checkpoint's record of a search, or refuse one of another objective."""
        if "stock" in record:
            raise OtherObjectiveError("it was made with --stock")


class OtherObjectiveError(Exception):
    """Going on from a checkpoint would lose the work in it."""
