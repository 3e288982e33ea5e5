"""Quick, incomplete searches that often find a level's solution long before the full one.

Solutions crowd into the small part of the tree where new tiles are introduced late. A probe
allows the last new tile only deep in the tree, the one before it a little sooner, and so on.
How late a solution's tiles come depends on where the search starts, so several starts race.
Probes only ever supply tile sets, never bounds.
"""

from itertools import islice, product

from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import FOUND, PAUSED
from pats_exact.search.ledger import Ledger, Steps

_SHARE = 0.12  # of the level's whole tree
_STARTS = 7


def probe(ledger: Ledger, limit: int, size: float, worker: int, workers: int, source: str) -> Steps:
    """Probe a tree of about `size` merge attempts with falling patience, on this worker's turns."""
    colours, starts = ledger.colours, board.central_cells(ledger.colours)[:_STARTS]
    budget = int(min(_SHARE * size / workers, 2**60))
    turns = product(range(4 * limit, limit, -2), starts)
    for patience, start in islice(turns, worker, None, workers):
        root, outcome = board.starting_at(colours, limit, start), PAUSED
        search = board.BoardSearch(colours, limit, root, patience)
        while outcome == PAUSED:
            if budget <= 0 or ledger.lower != limit:
                return
            outcome, merges = search.run(min(ledger.allowance(), budget))
            ledger.spend(merges)
            budget -= merges
            if outcome == FOUND:
                ledger.offer(search.partition(), source)
            yield
