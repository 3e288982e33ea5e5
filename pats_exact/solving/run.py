"""One question's part in a race: its bounds, its objective, its provers and its log.

Kernels are imported on use, so that an oracle runs without Numba.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from pats_exact.model.question import Question
from pats_exact.search.bounds import Bounds
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.regrowing.objective import Objective
from pats_exact.search.schedule import Activity
from pats_exact.solving.options import Options
from pats_exact.solving.watching.monitor import Monitor
from pats_exact.wording import plural

if TYPE_CHECKING:
    from pats_exact.search.provers.prover import Prover

Own = TypeVar("Own", bound=Objective[Any])
Plan = list[list[Activity]]
"""The activities of each thread."""


class Run(Generic[Own]):
    """The runs of one race, such as those of several rotations, share their budget."""

    def __init__(
        self,
        question: Question,
        options: Options,
        budget: Budget,
        objective_of: Callable[[Question, Job], Own],
        label: str = "",
    ) -> None:
        problem = question.problem
        self.question, self.options = question, options
        self.monitor = Monitor(problem, budget, label)
        self.bounds = Bounds(problem, self.monitor.note)
        self.job = Job(problem, budget, self.bounds, label, self.monitor.note_gain)
        self.objective = objective_of(question, self.job)

    @cached_property
    def provers(self) -> "list[Prover]":
        suited = (each for each in self.options.parameters.provers if each.takes(self.job.problem))
        return [technique.prover(self.job, technique.parameters) for technique in suited]

    @property
    def standing(self) -> tuple[float, float]:
        """Less is better: the least cost first, and then the nearest to a proof."""
        return self.objective.best, -self.objective.least

    def __str__(self) -> str:
        lower, upper = self.bounds.lower, self.bounds.upper
        proven = "proven minimal" if lower == upper else f"at least {lower} are needed"
        news = self.objective.news() or f"{plural(upper, 'tile')} ({proven})"
        return f"at {self.question.rotation} degrees, {news}"
