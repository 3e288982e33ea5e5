"""Which searches each method runs, and how they share the workers."""

from collections.abc import Callable

from pats_exact.solving.options import Options
from pats_exact.search.engines import board
from pats_exact.solving.cluster import Cluster
from pats_exact.search.exact.level import Level, search_levels
from pats_exact.search.heuristics.greedy import greedy
from pats_exact.search.ledger import Ledger
from pats_exact.search.exact.paper import published
from pats_exact.search.heuristics.rules import hunt_rules
from pats_exact.search.schedule import Activity
from pats_exact.search.heuristics.widening import one_pass, widening
from pats_exact.search.exact.windows import window_bounds

_CELLS_IN_MEMORY = 2**21  # summed over the workers, since each has lattices of its own
_WINDOWS_FIRST = 0.3  # seconds before any heuristic: windows settle most structured patterns

# Shares of a worker's time under `auto`: while the gap is wide, and once it is within reach.
_SHARES = {
    "whole": (0.03, 0.2),
    "windows": (0.17, 0.45),
    "rules": (0.25, 0.25),
    "beam": (0.55, 0.1),
}
_SHARES_IF_SMALL = {"whole": (0.9, 0.9), "beam": (0.1, 0.1)}  # the pattern is its only window


def head_start(ledger: Ledger) -> float:
    """Seconds in which the exact search runs alone, so that easy patterns stay easy."""
    return min(0.05 + 2e-6 * ledger.colours.size, ledger.seconds_left / 5)


def plan(
    ledger: Ledger, level: Level, options: Options, cluster: Cluster | None
) -> list[list[Activity]]:
    """The activities of each worker."""
    if options.method == "paper":
        return [
            [Activity(published(ledger, options.seed, options.best_first, options.restart_after))]
        ]
    if options.method == "greedy":
        return [[Activity(greedy(ledger, options.seed))]]
    count = max(1, min(options.workers, _CELLS_IN_MEMORY // ledger.colours.size))
    if options.method == "beam":
        return [[Activity(widening(ledger, _seed(options, worker)))] for worker in range(count)]
    if cluster:
        level.workers = cluster.threads
        count = 1 if options.scheduler == "local" else count
        remote = [
            [Activity(search_levels(ledger, level, runner=cluster))] for _ in range(level.workers)
        ]
        return remote + [_helpers(ledger, options, worker, count) for worker in range(count)]
    level.workers = count
    share = _share(ledger, options, "whole")
    return [
        [
            Activity(search_levels(ledger, level, worker), share),
            *_helpers(ledger, options, worker, count),
        ]
        for worker in range(count)
    ]


def _seed(options: Options, worker: int) -> int:
    return options.seed << 16 | worker


def _within_reach(ledger: Ledger) -> bool:
    """Whether the tile set in hand is small enough, or near enough the bound, for a proof."""
    return ledger.upper <= max(12, ledger.lower + 3)


def _share(ledger: Ledger, options: Options, name: str) -> Callable[[], float]:
    if options.method == "bnb":
        return lambda: 1.0
    shares = _SHARES_IF_SMALL if ledger.colours.size <= board.WORD_CELLS else _SHARES
    return lambda: shares[name][_within_reach(ledger)]


def _helpers(ledger: Ledger, options: Options, worker: int, workers: int) -> list[Activity]:
    """What runs beside the exact search of the whole pattern."""
    seed, steps = _seed(options, worker), {}
    if ledger.colours.size > board.WORD_CELLS:
        steps["windows"] = window_bounds(ledger, worker, workers)
        if options.method == "auto":
            steps["rules"] = hunt_rules(ledger, seed, contexts=worker == 0)
    if options.method == "auto":
        steps["beam"] = widening(ledger, seed)
    elif worker == 0:
        steps["beam"] = one_pass(ledger, seed)  # something to show if stopped early
    activities = {
        name: Activity(each, _share(ledger, options, name)) for name, each in steps.items()
    }
    if ledger.max_merges is None:  # head starts go by the clock
        for name, activity in activities.items():
            if worker == 0:
                activity.spent += head_start(ledger) / _share(ledger, options, "whole")()
            if name != "windows" and "windows" in activities:
                seconds = min(_WINDOWS_FIRST, ledger.seconds_left / 20)
                activity.spent += seconds / activities["windows"].share()
    return list(activities.values())
