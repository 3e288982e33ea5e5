"""How `auto` shares a worker's time among its searches."""

from collections.abc import Callable
from typing import NamedTuple

from pats_exact.search.board.setup import SMALL
from pats_exact.search.ledger import Ledger
from pats_exact.search.rules.local_search import has_bulk


class Share(NamedTuple):
    """A search's weight in sharing the time, in each of the situations that a run can be in."""

    noise: float
    """The bounds are far apart, and the pattern looks like noise."""
    designed: float
    """They are far apart, but it shows some order."""
    near: float
    """A proof is within reach."""

    def now(self, ledger: Ledger, noisy: Callable[[], bool]) -> float:
        return self.near if _within_reach(ledger) else self.noise if noisy() else self.designed


ALONE = Share(1, 1, 1)

WHOLE = Share(0.01, 0.02, 0.2)
"""The exact search of a big pattern. Windows refute sooner, so it matters at the last level."""
WINDOWS = Share(0.07, 0.09, 0.45)
"""Windows give nearly every bound, but each level costs many times the one before."""
QUICK_RULES = Share(0.02, 0.2, 0.2)
"""Crosshairs, tori, transducers and contexts are tried once, and soon end."""
GUESSES = Share(0.01, 0.25, 0.12)
"""A right guess shows itself in a narrow beam, so the returns fall quickly."""
LEARNING = Share(0.02, 0.65, 0.25)
"""A rule can cut the count a hundredfold, and the chance of finding one grows with the tries."""
POLISHING = Share(0.005, 0.1, 0.05)
"""It mends near misses in a few tries, or hardly at all."""
WAITING = Share(0.002, 0.002, 0.002)
"""Local search has nothing to mend until another search has found most of a rule."""
BEAM = Share(0.89, 0.12, 0.08)
"""On noise the beam is all there is. Elsewhere it is the fallback for a drawing with no rule."""

WHOLE_IF_MEDIUM = Share(9, 0.5, 2)
"""Up to 10x10, a pattern is its own only window. A proof is the aim, unless a rule may be there."""

WHOLE_IF_SMALL = Share(0.95, 0.95, 0.95)
"""Up to 8x8, the exact search finds any rule sooner than a heuristic."""
BEAM_IF_SMALL = Share(0.05, 0.05, 0.05)
"""Enough to have a good tile set if the proof is cut off."""

_MEDIUM = 100  # cells
_PROVABLE_TILES = 12  # the exact search rarely gets further on two colours
_NARROW_GAP = 3
_WINDOWS_FIRST = 0.3  # seconds


def is_small(ledger: Ledger) -> bool:
    return ledger.colours.size <= SMALL


def has_windows(ledger: Ledger) -> bool:
    return ledger.colours.size > _MEDIUM


def whole(ledger: Ledger) -> Share:
    return WHOLE if has_windows(ledger) else WHOLE_IF_SMALL if is_small(ledger) else WHOLE_IF_MEDIUM


def polishing(ledger: Ledger, noisy: Callable[[], bool]) -> float:
    return (POLISHING if has_bulk(ledger.colours, ledger.upper) else WAITING).now(ledger, noisy)


def _within_reach(ledger: Ledger) -> bool:
    """Whether the tile set in hand is small enough, or near enough the bound, for a proof."""
    return ledger.upper <= max(_PROVABLE_TILES, ledger.lower + _NARROW_GAP)


def head_start(ledger: Ledger) -> float:
    """Seconds in which the exact search runs alone, so that easy patterns stay easy."""
    return min(0.05 + 2e-6 * ledger.colours.size, ledger.seconds_left / 5)


def windows_first(ledger: Ledger) -> float:
    """Seconds that windows get before any heuristic: they settle most structured patterns."""
    return min(_WINDOWS_FIRST + 2e-7 * ledger.colours.size, ledger.seconds_left / 15)
