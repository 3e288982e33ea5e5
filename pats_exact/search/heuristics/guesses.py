"""Guesses about glues, each tried by a beam over rule tables.

Designed rules have habits that a random one lacks. The seed repeats one glue along each arm; a
tile passes its colour on as its north glue, or as its east glue; one axis has far more glues than
the other. A guess makes the choices that break a habit dear, but forbids none, so one that is
nearly right still works. Guesses are drawn at random, and each doubling of the width is tried half
as often as the one before.
"""

from itertools import count

import numpy as np

from pats_exact.model.grids import Window, count_distinct
from pats_exact.search.engines import lattice
from pats_exact.search.engines.tables import COLOURS, ENTRIES, SIDE, TableBeam, Tariff
from pats_exact.search.heuristics.hunt import Hunt
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "guessed glues"
_SWEEPS = (
    *(lattice.rows, lattice.columns) * 3,
    lattice.squares,
    lattice.squares,
    lattice.diagonals,
)
_LEAST_WIDTH, _MOST_WIDTH = 600, 80_000


def by_guesses(ledger: Ledger, seed: int) -> Steps:
    hunt, (height, width) = Hunt(ledger, seed, SOURCE), ledger.colours.shape
    window = Window(0, 0, min(width, SIDE), min(height, SIDE))
    colours = window.of(ledger.colours)
    for turn in count(1):
        if ledger.lower > ENTRIES or count_distinct(colours) > COLOURS:
            return
        states = min(_MOST_WIDTH, _LEAST_WIDTH * (turn & -turn))
        sweep, limit = _SWEEPS[hunt.random.integers(len(_SWEEPS))], min(ledger.upper - 1, ENTRIES)
        beam = TableBeam(colours, sweep, states, limit, _guess(hunt.random))
        while beam.run():
            yield
        if (partition := beam.partition()) is not None:
            yield from hunt.carry(window, partition)
        yield


def _guess(random: np.random.Generator) -> Tariff:
    """A habit, the commoner ones more often, at some prices."""
    dear = random.uniform(4, 9)
    prices = Tariff(
        tile=random.uniform(1, 4), glue=random.uniform(0, 1.5), choice=random.uniform(0, 1)
    )
    plain_seed = prices._replace(odd_seed=dear)
    habits = (
        *[plain_seed] * 4,
        plain_seed._replace(odd_output=(dear, 0), most=(4, 16)),
        plain_seed._replace(odd_output=(0, dear), most=(16, 4)),
        prices._replace(odd_output=(dear, 0), most=(3, 21)),
        prices._replace(odd_output=(0, dear), most=(21, 3)),
        prices,
    )
    return habits[random.integers(len(habits))]
