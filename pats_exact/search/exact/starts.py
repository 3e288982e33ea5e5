"""Where to start a level's search, and how big its tree will be.

The start decides the size of the tree, by a factor of two on noise and of hundreds on a sparse
pattern. A start that is good at one level is good at the next, so cheap levels rank the starts
for a dear one. The central starts of a small pattern differ too little for that, and are ranked by
estimates of the level itself.
"""

import math
import time
from collections.abc import Generator, Iterable
from itertools import chain, zip_longest

from pats_exact.model.grids import Grid, Window, count_distinct
from pats_exact.search.board import setup as board
from pats_exact.search.budget import Budget
from pats_exact.search.exact.level import Level
from pats_exact.search.exact.windows import Spot, around, size_for
from pats_exact.search.framing import distinct, fitted, varied_windows
from pats_exact.search.ledger import Ledger

GROWTH = 13  # about how many times a level's tree is the one before

_CORES = 6, 10  # cells a side: most nodes lie in the first, but a sparse pattern needs more
_CANDIDATES = 128
CENTRAL_UP_TO = 100  # cells
_SHARE, _MOST_MERGES = 0.12, 30_000_000  # for ranking: of the tree, and in all
_HALVING_SHARE, _HALVED, _ROUNDS = 0.02, 32, 5  # of the tree; starts; rounds that halve them
_SET_UP = 2_500  # what a trial costs beside its own merge attempts
_LEAST_TRIAL = 1_000  # merge attempts; a smaller tree tells little
_SLACK = 1.4  # a trial is cut off at so many times the best
_FINALISTS, _FAR_BIGGER, _BREADTH_PER_MERGE = 8, 1.8, 3e-5
_NODE_PRICE = 116  # what a node costs whatever the window, in cells
_APART = 3  # cells
_LEAST_BREADTH, _FORECAST_BREADTH, _MOST_BREADTH = 100, 1000, 10_000
_MOST_SAMPLED = 16  # subproblems
_TIMED_MERGES = 30_000


def candidates(colours: Grid) -> list[Spot]:
    """Starts that are worth a trial: central ones, or in a big pattern the most varied places."""
    if colours.size <= CENTRAL_UP_TO:
        return [Spot.of(Window.around(colours), cell) for cell in board.central_cells(colours)]
    ranks = (varied_windows(colours, *fitted(colours, side)) for side in _CORES)
    cores = chain(*zip_longest(*(distinct(colours, each, _CANDIDATES) for each in ranks)))
    middles = (Spot.of(w, (w.height - 1) // 2 * w.width + (w.width - 1) // 2) for w in cores if w)
    return list(dict.fromkeys(middles))


def ranked(
    ledger: Ledger, spots: list[Spot], limit: int, cells: int, size: float
) -> Generator[None, None, list[Spot]]:
    """The spots, best first, for a level of about `size` merge attempts on so many cells."""
    purse, best = min(_SHARE * size, _MOST_MERGES) / 2, 0.0
    for lower in range(count_distinct(ledger.colours[:256, :256]), limit - 1):
        if 3 * GROWTH * best > purse:
            break
        costs: dict[Spot, float] = {}
        spent, best = 0, purse
        for spot in spots:
            window = around(ledger.colours, spot, cells)
            trial = Level(ledger.colours, window, lower, spot.within(window))
            yield from trial.attempt(ledger, _SLACK * best)
            costs[spot] = trial.merges if trial.refuted else math.inf
            spent, best = spent + trial.merges + _SET_UP, min(best, costs[spot])
            too_easy = len(costs) == 1 and best < _LEAST_TRIAL
            if (
                too_easy
                or spent > min(purse, _SHARE * best * GROWTH ** (limit - lower))
                or ledger.lower != limit
            ):
                break
        spots = sorted(costs, key=costs.__getitem__) + spots[len(costs) :]
    return spots


def sound_choice(
    ledger: Ledger, spots: list[Spot], limit: int, cells: int, size: float, last: list[Spot]
) -> Generator[None, None, tuple[Spot, float]]:
    """The first of the ranked spots whose tree is not far bigger than another's, and its size.

    Where a part of the pattern is nearly solvable, a start can fall off from level to level. One
    near the `last` is known to need so many cells, which makes each of its nodes dearer.
    """
    price = (_NODE_PRICE + cells) / (_NODE_PRICE + size_for(limit))
    sizes: dict[Spot, float] = {}
    breadth = int(min(size * _BREADTH_PER_MERGE, _FORECAST_BREADTH))
    for spot in spots if breadth >= _LEAST_BREADTH else ():
        if len(sizes) < _FINALISTS and is_apart(spot, sizes):
            window = around(ledger.colours, spot, cells)
            trial = Level(ledger.colours, window, limit, spot.within(window))
            sizes[spot] = tree_size(ledger, trial, breadth) * (1 if is_apart(spot, last) else price)
            yield
    enough = _FAR_BIGGER * min(sizes.values(), default=0)
    return next((each for each in sizes.items() if each[1] <= enough), (spots[0], size))


def by_halving(
    ledger: Ledger, spots: list[Spot], limit: int, size: float
) -> Generator[None, None, tuple[Spot, float]]:
    """The start on a whole pattern whose tree seems smallest, and its size.

    Each round drops half of the field, and samples the rest twice as broadly.
    """
    whole, own = Window.around(ledger.colours), Budget(max_merges=ledger.allowance())

    def size_from(spot: Spot, breadth: float, budget: Budget = ledger) -> float:
        trial = Level(ledger.colours, whole, limit, spot.within(whole))
        return tree_size(budget, trial, int(min(breadth, _MOST_BREADTH)))

    size_from(spots[0], _LEAST_BREADTH, own)
    ledger.spend(own.merges)
    trials = _HALVING_SHARE * size / _ROUNDS / max(1, own.merges)  # in a round
    spots, sizes = spots[: int(min(_HALVED, max(1, trials)))], {}
    while len(spots) > 1:
        for spot in spots:
            sizes[spot] = size_from(spot, _LEAST_BREADTH * trials / len(spots))
            yield
        spots = sorted(spots, key=sizes.__getitem__)[: len(spots) // 2]
    return spots[0], sizes.get(spots[0], size)


def is_apart(spot: Spot, others: Iterable[Spot]) -> bool:
    """Whether a search from this spot would differ much from all of theirs."""
    return all(math.dist(spot, other) >= _APART for other in others)


def tree_size(budget: Budget, level: Level, breadth: int = _LEAST_BREADTH) -> float:
    """The estimated merge attempts that are left of a level on the board kernel."""
    left, size = level.left() or [], 0.0
    sample = left[:: len(left) // _MOST_SAMPLED + 1]
    for frames in sample:
        sampler = board.Sampler(level.colours, level.limit, frames)
        share = max(_LEAST_BREADTH // 2, breadth // len(sample))
        part, merges = sampler.estimate(share, budget.allowance(), seed=breadth)
        budget.spend(merges)
        size += part * len(left) / len(sample)
    return size


def seconds_to_finish(level: Level) -> float:
    """About how long one worker needs for the same."""
    size = tree_size(Budget(), level, _FORECAST_BREADTH)
    search, started = board.BoardSearch(level.colours, level.limit, level.root), time.perf_counter()
    merges = search.run(_TIMED_MERGES)[1]
    return size * (time.perf_counter() - started) / max(1, merges)
