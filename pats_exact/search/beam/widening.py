"""Passes of the beam: a race between sweeps at rising widths, paced to end with the budget."""

import math
from collections.abc import Generator

import numpy as np

from pats_exact.search.beam.setup import MAX_DECISIONS, Beam
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import BEAM_SWEEPS, Sweep
from pats_exact.search.ledger import Ledger, Steps

SOURCE = "beam search"
_SMALL = 64  # cells
_GROWTH = 4
_MAX_WIDTH = 2**15  # keeps one step of the beam well under a second
# Shares of the budget, for a drawing and for noise. On a drawing, the sweeps differ far more, and
# narrow beams tell little about them.
_CHEAP_ROUND = 0.09, 0.01  # up to this, every sweep stays in the race
_DEAR_ROUND = 0.3, 0.1  # beyond this, the sweeps that have not had their turn drop out
_SAFETY = 0.9


def paced(ledger: Ledger, partition: Lattice, width: int, due: float = 1) -> Steps:
    """Sweep once, narrowing so as to end before this share of the budget is used."""
    beam = Beam(partition, width, limit=partition.size)
    cost = states = 0.0  # recent budget, and the states that it paid for
    while remaining := beam.remaining:
        before = ledger.used
        ledger.spend(beam.run(ledger.allowance(), width))
        yield
        cost = 0.9 * cost + ledger.used - before
        states = 0.9 * states + (remaining - beam.remaining) * beam.width
        if cost and beam.remaining:
            width = max(1, int(_SAFETY * (due - ledger.used) * states / cost / beam.remaining))


def one_pass(
    ledger: Ledger, seed: int, sweep: Sweep = BEAM_SWEEPS[0], width: int = 1
) -> Generator[None, None, int]:
    """Sweep the whole pattern once, within the budget; return the count."""
    partition = Lattice(ledger.colours, sweep, seed)
    try:
        yield from paced(ledger, partition, width)
    finally:
        if partition.count < ledger.upper:
            ledger.offer(partition.partition(), SOURCE)
    return partition.count


def widening(ledger: Ledger, seed: int, enough: float = math.inf) -> Steps:
    """Beams for as long as the ledger runs, or until the width passes `enough`.

    On a small pattern they also end once a round at the greatest width has gained nothing.
    """
    random = np.random.default_rng(seed)
    widest = min(_MAX_WIDTH, max(1, 2 * MAX_DECISIONS // ledger.colours.size))
    sweeps, width, noisy = list(BEAM_SWEEPS), 1, looks_like_noise(ledger.colours)
    while width <= enough:
        before, best, counts = ledger.used, ledger.upper, {}
        for sweep in sweeps:
            counts[sweep] = yield from one_pass(ledger, int(random.integers(2**32)), sweep, width)
            if ledger.used - before > _DEAR_ROUND[noisy]:
                break
        if width == widest and ledger.upper == best and ledger.colours.size <= _SMALL:
            return
        cost = (ledger.used - before) / len(counts) / width
        sweeps = sorted(counts, key=counts.__getitem__)
        if ledger.used - before > _CHEAP_ROUND[noisy]:
            sweeps = sweeps[: max(1, (len(sweeps) + (not noisy)) // 2)]
        affordable = _SAFETY * (1 - ledger.used) / max(cost, 1e-18)
        if affordable > (3 if noisy else 1) * _GROWTH * width * len(sweeps):
            width = min(widest, _GROWTH * width)
        else:  # there is room for one more pass only: give it everything
            sweeps, width = sweeps[:1], min(widest, max(1, int(affordable)))
