"""Which searches each method runs. `shares.py` says how much time each gets."""

from functools import cache, partial
from itertools import chain

from pats_exact.search.exact.level import Level, search_levels
from pats_exact.search.exact.paper import published
from pats_exact.search.exact.quadrant import Quadrant
from pats_exact.search.exact.windows import window_bounds
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.heuristics.contexts import by_contexts
from pats_exact.search.heuristics.greedy import greedy
from pats_exact.search.heuristics.guesses import by_guesses
from pats_exact.search.heuristics.learning import by_learning
from pats_exact.search.heuristics.wallpaper import by_torus
from pats_exact.search.heuristics.widening import one_pass, widening
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.schedule import Activity
from pats_exact.solving import shares
from pats_exact.solving.cluster import Cluster
from pats_exact.solving.options import Options

_CELLS_IN_MEMORY = 2**21  # summed over the workers, since each has lattices of its own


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
    if options.periodic:
        quadrant = Quadrant(ledger, count)
        return [
            [Activity(quadrant.bounds(n)), Activity(quadrant.tori(n, _seed(options, n)))]
            for n in range(count)
        ]
    if options.method == "beam":
        return [[Activity(widening(ledger, _seed(options, worker)))] for worker in range(count)]
    if cluster:
        level.workers = cluster.threads
        count = 1 if options.scheduler == "local" else count
        remote = [
            [Activity(search_levels(ledger, level, n, cluster))] for n in range(level.workers)
        ]
        return remote + [_proving(ledger, options, None, worker, count) for worker in range(count)]
    level.workers = count
    return [_proving(ledger, options, level, worker, count) for worker in range(count)]


def _seed(options: Options, worker: int) -> int:
    return options.seed << 16 | worker


def _proving(
    ledger: Ledger, options: Options, level: Level | None, worker: int, workers: int
) -> list[Activity]:
    """One worker's searches under `auto` or `bnb`. With no `level`, a cluster searches that."""
    auto, small, seed = options.method == "auto", shares.is_small(ledger), _seed(options, worker)

    noisy = cache(partial(looks_like_noise, ledger.colours))

    def activity(steps: Steps, share: shares.Share) -> Activity:
        return Activity(steps, partial((share if auto else shares.ALONE).now, ledger, noisy))

    windows, heuristics = [], []
    if shares.has_windows(ledger):
        windows.append(activity(window_bounds(ledger, worker, workers), shares.WINDOWS))
    if auto and not small:
        if worker == 0:
            quick = chain(by_torus(ledger, seed), by_contexts(ledger, seed))
            heuristics.append(activity(quick, shares.QUICK_RULES))
        heuristics.append(activity(by_guesses(ledger, seed), shares.GUESSES))
        heuristics.append(activity(by_learning(ledger, seed), shares.LEARNING))
    if auto or worker == 0:  # `bnb` makes one pass, to have something to show if stopped early
        beams = (widening if auto else one_pass)(ledger, seed)
        heuristics.append(activity(beams, shares.BEAM_IF_SMALL if small else shares.BEAM))
    whole = activity(
        search_levels(ledger, level, worker) if level else iter(()),
        shares.whole(ledger),
    )
    if ledger.max_merges is None:  # head starts go by the clock
        if worker == 0:
            whole.goes_before(windows + heuristics, shares.head_start(ledger))
        for each in windows:
            each.goes_before(heuristics, shares.windows_first(ledger))
    return [whole, *windows, *heuristics]
