"""What a command wants of a race: an objective for each run, and an answer from the winner."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from pats_exact.model.names import carried_over
from pats_exact.model.question import Question
from pats_exact.model.result import Result, Stats
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.schedule import Activity
from pats_exact.solving.run import Own, Run

if TYPE_CHECKING:
    from pats_exact.search.designs.fit import Fit

Answer = TypeVar("Answer")


class Opening(NamedTuple):
    """The part of the budget in which a race seeks the fewest tiles, and their lower bound."""

    share: float = 1
    most_seconds: float = math.inf


@dataclass(frozen=True)
class Leader(Generic[Own]):
    """The run that leads a race or has won it, and what else an answer tells."""

    run: Run[Own]
    stats: Stats
    fit: "Fit | None"
    earlier: list[Result]
    """Those that the race started from."""

    def named(self, result: Result) -> Result:
        """A design's names go with a result, also by way of an earlier result that has them."""
        if self.fit:
            return replace(result, origin=self.fit.origin(result.tiles, result._placed))
        for start in self.earlier:
            is_alike = start.question.patterns == result.question.patterns and not result.periodic
            if start.origin and is_alike and start._placed.shape == result._placed.shape:
                return replace(result, origin=carried_over(start, result))
        return result


class Goal(ABC, Generic[Own, Answer]):
    """After the opening, all workers regrow for the objective."""

    opening = Opening()

    @abstractmethod
    def objective(self, question: Question, job: Job) -> Own: ...

    @abstractmethod
    def answer(self, leader: Leader[Own]) -> Answer:
        """Checked by the simulator. It changes nothing, so it may be asked for at any moment."""

    def adopt(self, run: Run[Own], earlier: Result) -> None:
        """Start from a tile set that answers this run's question."""
        run.objective.adopt(earlier._placed.reshape(run.job.problem.colours.shape))

    def beside_regrowing(self, run: Run[Own], budget: Budget) -> list[Activity]:
        """What else the first worker does after the opening."""
        return []

    def break_ties(self, run: Run[Own]) -> None:
        """Choose among equally good sets, once this run has won from a cold start."""
        return
