"""Guesses about glues, each tried by a beam over rule tables.

Designed rules have habits that a random one lacks. The seed repeats one glue along each arm; a
tile passes its colour on as its north glue, or as its east glue; one axis has far more glues than
the other. A guess makes the choices that break a habit dear, but forbids none, so one that is
nearly right still works. Guesses are drawn at random, and each doubling of the width is tried half
as often as the one before.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import Window, count_distinct
from pats_exact.search.lattice import sweeps
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.rules.guessed_glues.setup import COLOURS, ENTRIES, SIDE, TableBeam, Tariff
from pats_exact.search.rules.hunt import Hunt

SOURCE = "guessed glues"
_SWEEPS = (
    *(sweeps.rows, sweeps.columns) * 3,
    sweeps.squares,
    sweeps.squares,
    sweeps.diagonals,
)
_LEAST_WIDTH, _MOST_WIDTH = 2_000, 80_000
_SIDES = (24, 32, 32, SIDE)  # a smaller window is quicker, and a bigger one refutes more
_LIMITS = (16, 16, 24, ENTRIES)  # tiles; under a tight limit, a wrong guess soon dies


class _Trial(NamedTuple):
    sweep: sweeps.Sweep
    side: int
    limit: int
    states: int
    tariff: Tariff


def by_guessed_glues(ledger: Ledger, seed: int) -> Steps:
    hunt = Hunt(ledger, seed, SOURCE)
    for sweep, side, limit, states, tariff in _trials(hunt.random):
        colours = ledger.colours[:side, :side]
        if ledger.lower > ENTRIES or count_distinct(colours) > COLOURS:
            return
        limit = min(ledger.upper - 1, limit if limit >= ledger.lower else ENTRIES)
        beam = TableBeam(colours, sweep, states, limit, tariff)
        while beam.run():
            yield
        if (partition := beam.partition()) is not None:
            yield from hunt.carry(Window.around(colours), partition)
        yield


def _trials(random: np.random.Generator) -> Iterator[_Trial]:
    """The commonest habit, a plain seed, is not left to chance."""
    for sweep in (sweeps.rows, sweeps.columns):
        yield _Trial(sweep, 32, 16, 6 * _LEAST_WIDTH, Tariff(tile=3, odd_seed=7, choice=0.2))
    for turn in count(1):
        sweep = _SWEEPS[random.integers(len(_SWEEPS))]
        states = min(_MOST_WIDTH, _LEAST_WIDTH * (turn & -turn))
        yield _Trial(sweep, random.choice(_SIDES), random.choice(_LIMITS), states, _guess(random))


def _guess(random: np.random.Generator) -> Tariff:
    """A habit, the commoner ones more often, at some prices."""
    dear = random.uniform(4, 9)
    glue, choice = max(0, random.uniform(-2, 1.2)), random.random() ** 2
    prices = Tariff(tile=random.uniform(1.5, 4), glue=glue, choice=choice)
    plain_seed = prices._replace(odd_seed=dear)
    habits = (
        *[plain_seed] * 4,
        plain_seed._replace(odd_output=(dear, 0), most=(4, 16)),
        plain_seed._replace(odd_output=(0, dear), most=(16, 4)),
        prices._replace(odd_output=(dear, 0), most=(3, 21)),
        prices._replace(odd_output=(0, dear), most=(21, 3)),
        *[prices] * 2,
    )
    return habits[random.integers(len(habits))]
