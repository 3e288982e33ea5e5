"""How `auto` shares a worker's time among its searches."""

from typing import NamedTuple

from pats_exact.search.engines.board import SMALL
from pats_exact.search.ledger import Ledger


class Share(NamedTuple):
    """A search's part of the time: while the bounds are far apart, and once a proof is near."""

    far: float
    near: float

    def now(self, ledger: Ledger) -> float:
        return self.near if _within_reach(ledger) else self.far


ALONE = Share(1, 1)

WHOLE = Share(0.03, 0.2)
"""The exact search of a big pattern. Windows refute sooner, so it matters at the last level."""
WINDOWS = Share(0.17, 0.45)
"""Windows give nearly every bound, but each level costs many times the one before."""
RULES = Share(0.25, 0.25)
"""A rule can cut the count a hundredfold, however good the tile set in hand looks."""
BEAM = Share(0.55, 0.1)
"""On noise the beam is all there is, and its result improves with its width."""

WHOLE_IF_SMALL = Share(0.9, 0.9)
"""A small pattern is its own only window, and a proof is the aim."""
BEAM_IF_SMALL = Share(0.1, 0.1)
"""Enough to have a good tile set if the proof is cut off."""

_PROVABLE_TILES = 12  # the exact search rarely gets further on two colours
_NARROW_GAP = 3
_WINDOWS_FIRST = 0.3  # seconds


def is_small(ledger: Ledger) -> bool:
    return ledger.colours.size <= SMALL


def _within_reach(ledger: Ledger) -> bool:
    """Whether the tile set in hand is small enough, or near enough the bound, for a proof."""
    return ledger.upper <= max(_PROVABLE_TILES, ledger.lower + _NARROW_GAP)


def head_start(ledger: Ledger) -> float:
    """Seconds in which the exact search runs alone, so that easy patterns stay easy."""
    return min(0.05 + 2e-6 * ledger.colours.size, ledger.seconds_left / 5)


def windows_first(ledger: Ledger) -> float:
    """Seconds that windows get before any heuristic: they settle most structured patterns."""
    return min(_WINDOWS_FIRST, ledger.seconds_left / 20)
