"""Short trial runs: where to start a level's search, and how long it will take."""

import time
from collections.abc import Generator

from pats_exact.model.grids import Grid
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import WHOLE_TREE, Frames
from pats_exact.search.framing import fitted, varied_windows
from pats_exact.search.ledger import Ledger

_STARTS = 32
_SHARE = 0.02  # of a tree, spent on choosing its start
_ROUNDS = 5  # each halves the field
_BREADTHS = 100, 10_000
_FORECAST_BREADTH = 1000
_TIMED_MERGES = 30_000


def tree_size(ledger: Ledger, limit: int, start: int, breadth: int) -> tuple[float, int]:
    """The estimated merge attempts of a whole level, and those that the estimate took."""
    sampler = board.Sampler(ledger.colours, limit, board.starting_at(ledger.colours, limit, start))
    size, merges = sampler.estimate(breadth, ledger.allowance(), seed=breadth)
    ledger.spend(merges)
    return size, merges


def best_start(ledger: Ledger, limit: int) -> Generator[None, None, int]:
    """The cell from which the tree seems smallest, by successive halving among central cells."""
    starts, breadth = board.central_cells(ledger.colours)[:_STARTS], _BREADTHS[0]
    size, cost = tree_size(ledger, limit, starts[0], breadth)
    trials = min(_SHARE * size / _ROUNDS / max(1, cost), 10**6)  # a round, at the least breadth
    starts = starts[: max(1, int(trials))]
    while len(starts) > 1 and ledger.lower == limit:
        breadth, sizes = min(int(_BREADTHS[0] * trials / len(starts)), _BREADTHS[1]), {}
        for start in starts:
            sizes[start] = tree_size(ledger, limit, start, breadth)[0]
            yield
        starts = sorted(starts, key=sizes.__getitem__)[: len(starts) // 2]
    return starts[0]


def seconds_to_finish(colours: Grid, limit: int, pieces: list[Frames]) -> float | None:
    """About how long one worker needs for these pieces of a level; None if that is unknown.

    A pattern that is too big for the board kernel is judged by its most varied window.
    """
    if colours.size > board.MAX_CELLS:
        window = varied_windows(colours, *fitted(colours, 16))[0]
        colours, pieces = window.of(colours), [WHOLE_TREE]
    if not board.fits(colours.size, limit):
        return None
    breadth = max(_BREADTHS[0], _FORECAST_BREADTH // max(1, len(pieces)))
    size = sum(board.Sampler(colours, limit, piece).estimate(breadth)[0] for piece in pieces)
    search, started = board.BoardSearch(colours, limit), time.perf_counter()
    merges = search.run(_TIMED_MERGES)[1]
    return size * (time.perf_counter() - started) / max(1, merges)
