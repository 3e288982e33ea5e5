"""Guesses about glues, each tried by a beam over rule tables.

Designed rules have habits that a random one lacks. The seed repeats one glue along each arm; a
tile passes its colour on as its north glue, or as its east glue; one axis has far more glues than
the other. A guess makes the choices that break a habit dear, but forbids none, so one that is
nearly right still works. Guesses are drawn at random, for ever wider beams.
"""

from itertools import count

import numpy as np

from pats_exact.model.grids import Window, count_distinct
from pats_exact.search.engines import lattice
from pats_exact.search.engines.tables import COLOURS, ENTRIES, SIDE, TableBeam, Tariff
from pats_exact.search.heuristics.hunt import Hunt
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "guessed glues"
_SWEEPS = (lattice.rows, lattice.columns, lattice.squares, lattice.diagonals)
_FIRST_WIDTH, _LAST_WIDTH = 250, 64_000
_GUESSES_PER_DOUBLING = 12


def by_guesses(ledger: Ledger, seed: int) -> Steps:
    hunt, (height, width) = Hunt(ledger, seed, SOURCE), ledger.colours.shape
    window = Window(0, 0, min(width, SIDE), min(height, SIDE))
    colours = window.of(ledger.colours)
    for turn in count():
        if ledger.lower > ENTRIES or count_distinct(colours) > COLOURS:
            return
        states = int(min(_LAST_WIDTH, _FIRST_WIDTH * 2 ** min(30, turn / _GUESSES_PER_DOUBLING)))
        sweep, limit = _SWEEPS[turn % len(_SWEEPS)], min(ledger.upper - 1, ENTRIES)
        beam = TableBeam(colours, sweep, states, limit, _guess(turn // len(_SWEEPS), hunt.random))
        while beam.run():
            yield
        if (partition := beam.partition()) is not None:
            yield from hunt.carry(window, partition)
        yield


def _guess(turn: int, random: np.random.Generator) -> Tariff:
    """The habits take turns, and the prices vary."""
    dear = random.uniform(3, 8)
    prices = Tariff(
        tile=random.uniform(1, 4), glue=random.uniform(0, 1.5), choice=random.uniform(0.3, 1)
    )
    plain_seed = prices._replace(odd_seed=dear)
    habits = (
        plain_seed,
        plain_seed._replace(odd_output=(dear, 0), most=(4, 16)),
        plain_seed._replace(odd_output=(0, dear), most=(16, 4)),
        plain_seed,
        prices._replace(odd_output=(dear, 0), most=(3, 21)),
        prices._replace(odd_output=(0, dear), most=(21, 3)),
        prices,
    )
    return habits[turn % len(habits)]
