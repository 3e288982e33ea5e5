"""Guesses about glues, each tried by a beam over rule tables.

Designed rules have habits that a random one lacks. The seed repeats one glue along each arm; a
tile passes its colour on as its north glue, or as its east glue; one axis has far more glues than
the other. A guess makes the choices that break a habit expensive, but forbids none, so one that is
nearly right still works. Guesses are drawn at random, and each doubling of the width is tried half
as often as the one before.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import ANY, Window, count_distinct
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice import sweeps
from pats_exact.search.rules.guessed_glues.setup import COLOURS, ENTRIES, SIDE, Prices, TableBeam
from pats_exact.search.rules.proposals import Parameters as ProposalParameters
from pats_exact.search.rules.proposals import Proposals
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("guessed glues")
_SWEEPS = (*(sweeps.rows, sweeps.columns) * 3, sweeps.squares, sweeps.squares, sweeps.diagonals)


@dataclass(frozen=True)
class Parameters:
    least_width: int = 2_000  # of a beam
    most_width: int = 80_000  # which doubling stops at
    sides: tuple[int, ...] = (24, 32, 32, SIDE)  # of corners; a bigger one refutes more
    limits: tuple[int, ...] = (16, 16, 24, ENTRIES)  # tiles; a tight limit ends a wrong guess
    proposals: ProposalParameters = ProposalParameters()


class _Trial(NamedTuple):
    sweep: sweeps.Sweep
    side: int
    limit: int
    states: int
    prices: Prices


def by_guessed_glues(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    proposals = Proposals(job, random_seed, SOURCE, parameters.proposals)
    for sweep, side, limit, states, prices in _trials(proposals.random, parameters):
        colours = job.problem.colours[:side, :side]
        if job.bounds.lower > ENTRIES or count_distinct(colours - ANY) >= COLOURS:
            return
        limit = min(job.bounds.upper - 1, limit if limit >= job.bounds.lower else ENTRIES)
        beam = TableBeam(colours, sweep, states, limit, prices)
        while beam.run():
            yield
        if (partition := beam.partition()) is not None:
            yield from proposals.carry(Window.around(colours), partition)
        yield


def _trials(random: np.random.Generator, parameters: Parameters) -> Iterator[_Trial]:
    """The commonest habit, a plain seed, is not left to chance."""
    for sweep in (sweeps.rows, sweeps.columns):
        yield _Trial(
            sweep, 32, 16, 6 * parameters.least_width, Prices(tile=3, odd_seed=7, choice=0.2)
        )
    for number in count(1):
        sweep = _SWEEPS[random.integers(len(_SWEEPS))]
        states = min(parameters.most_width, parameters.least_width * (number & -number))
        yield _Trial(
            sweep,
            random.choice(parameters.sides),
            random.choice(parameters.limits),
            states,
            _guess(random),
        )


def _guess(random: np.random.Generator) -> Prices:
    """A habit, the commoner ones more often, at some prices."""
    penalty = random.uniform(4, 9)
    glue, choice = max(0, random.uniform(-2, 1.2)), random.random() ** 2
    prices = Prices(tile=random.uniform(1.5, 4), glue=glue, choice=choice)
    plain_seed = prices._replace(odd_seed=penalty)
    habits = (
        *[plain_seed] * 4,
        plain_seed._replace(odd_output=(penalty, 0), most=(4, 16)),
        plain_seed._replace(odd_output=(0, penalty), most=(16, 4)),
        prices._replace(odd_output=(penalty, 0), most=(3, 21)),
        prices._replace(odd_output=(0, penalty), most=(21, 3)),
        *[prices] * 2,
    )
    return habits[random.integers(len(habits))]


TECHNIQUE = Technique(
    SOURCE,
    by_guessed_glues,
    Parameters(),
    Priors(near_bound=2, sparse=2, drawn=1),
    on_every_worker=True,
)
