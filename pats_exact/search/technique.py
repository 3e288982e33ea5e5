"""The record that describes a way of finding tile sets."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps

Own = TypeVar("Own")
"""The class of one technique's parameters."""


class Priors(NamedTuple):
    """A technique's first share of the time in each situation. It also makes the share last."""

    noise: float = 0.05
    """The pattern's small blocks are as evenly spread as in noise."""
    near_bound: float = 1
    """The best tile set is so near the lower bound that it has likely caught a rule."""
    sparse: float = 1
    """The best tile set could be built, and most of its tiles cover many cells."""
    otherwise: float = 1
    drawn: float | None = None
    """As for `sparse`, and the pattern looks like a layout. None: the same share."""


@dataclass(frozen=True)
class Technique(Generic[Own]):
    source: Source
    search: Callable[[Job, int, Own], Steps]
    """Takes the job, a random seed and the parameters."""
    parameters: Own
    priors: Priors = Priors()
    on_every_worker: bool = False
    """Whether it is random and endless, so that a second worker would not repeat the first."""
    takes: Callable[[Problem], bool] = lambda problem: problem.is_rectangle
    is_ready: Callable[[Job, Own], bool] = lambda job, parameters: True
    """While this is false, its share of the time goes to the others."""

    def steps(self, job: Job, random_seed: int) -> Steps:
        return self.search(job, random_seed, self.parameters)
