"""Quick, incomplete searches that often find a level's solution long before the full one.

Solutions crowd into the small part of the tree where new tiles are introduced late. A probe
allows the last new tile only deep in the tree, the one before it a little sooner, and so on.
Probes only ever supply tile sets, never bounds.
"""

from pats_exact.search.engines import board
from pats_exact.search.kernels.frames import FOUND, PAUSED
from pats_exact.search.ledger import Ledger, Steps

_WORTHWHILE = 50_000  # merge attempts so far; below this, the full search is as quick
_BUDGET = 1.5  # times the levels so far, which is about a tenth of this level's whole tree


def probe(ledger: Ledger, limit: int, worker: int, workers: int, source: str) -> Steps:
    """Probe for `limit` tiles with falling patience, on this worker's turns."""
    spent = ledger.merges
    if spent < _WORTHWHILE or not board.fits(ledger.colours.size, limit):
        return
    budget = int(_BUDGET * spent / workers)
    for patience in range(4 * limit - 2 * worker, limit, -2 * workers):
        search, outcome = board.BoardSearch(ledger.colours, limit, patience=patience), PAUSED
        while outcome == PAUSED:
            if budget <= 0 or ledger.lower != limit:
                return
            outcome, merges = search.run(min(ledger.allowance(), budget))
            ledger.spend(merges)
            budget -= merges
            if outcome == FOUND:
                ledger.offer(search.partition(), source)
            yield
