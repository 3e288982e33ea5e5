"""How `auto` shares a worker's time among its searches.

A search's share decays with the time that it has run since it last improved a bound, and far more
slowly while the best tile set is its own. A level whose estimate fits in the time left gets nearly
all of that time.
"""

from collections.abc import Callable

from pats_exact.search.board.setup import SMALL
from pats_exact.search.budget import SECONDS_PER_MERGE
from pats_exact.search.exact.ladder import SOURCE, Ladder
from pats_exact.search.exact.level import Crew
from pats_exact.search.ledger import Ledger

Share = Callable[[float], float]

_HALVING = 0.025  # of the budget: the time without a gain that halves a share
_LONGEST_BUDGET = 120  # seconds; a longer one counts as this
_HOLDER = 10  # times as long, for the search that has the best tile set
_FLOOR = 0.02  # a rule is found rarely, but then it changes everything
_IN_REACH, _OUT_OF_REACH = 40, 0.4  # the share of a level that fits, and of one that does not
_WIDEST_GAP = 8  # a level may take the time left over the gap between the bounds, up to this
_LEVELS_FIRST = 0.15  # seconds


class Fading:
    """The share of the search that gives this source to its results."""

    def __init__(self, ledger: Ledger, source: str, hope: Callable[[], float] = lambda: 1) -> None:
        """`hope` scales the first share and how long it lasts."""
        self._ledger, self._source, self._hope = ledger, source, hope
        self._halving = _HALVING * min(max(1, ledger.nominal_left), _LONGEST_BUDGET)
        self._bounds, self._gained_at = (ledger.lower, ledger.upper), 0.0

    def __call__(self, seconds: float) -> float:
        ledger, (lower, upper) = self._ledger, self._bounds
        holds = ledger.tiles_from == self._source
        proved = ledger.lower > lower and ledger.bound_from.startswith(self._source)
        if proved or (holds and ledger.upper < upper):
            self._gained_at = seconds
        self._bounds = ledger.lower, ledger.upper
        idle, hope = (seconds - self._gained_at) / self._halving, self._hope()
        return max(_FLOOR, hope / (1 + idle / hope), holds / (1 + idle / _HOLDER))


def of_levels(ledger: Ledger, ladder: Ladder, crew: Crew, kept: bool) -> Share:
    """The exact search's share. If its work is `kept` for a later run, every level fits.

    On a small pattern it finds any rule before a heuristic does, so there it always leads.
    """
    fading = Fading(ledger, SOURCE, lambda: _OUT_OF_REACH)

    def share(seconds: float) -> float:
        (merges, turns), faded = ladder.outlook(), fading(seconds)
        gap = min(ledger.upper - ledger.lower, _WIDEST_GAP)
        if is_small(ledger):
            return _IN_REACH
        if kept or gap * merges * SECONDS_PER_MERGE / crew.hands < ledger.nominal_left:
            return max(1, _IN_REACH / max(1, turns) ** 2)  # an overrun belies the estimate
        return faded

    return share


def is_small(ledger: Ledger) -> bool:
    return ledger.colours.size <= SMALL


def handicap(ledger: Ledger) -> float:
    """What a heuristic has spent at the start, so that easy patterns stay easy."""
    return min(_LEVELS_FIRST + 2e-6 * ledger.colours.size, ledger.nominal_left / 10) / _IN_REACH


def alone_at_first(ledger: Ledger) -> float:
    """Seconds before the other workers join the first."""
    return min(0.05 + 2e-6 * ledger.colours.size, ledger.seconds_left / 5)
