"""Which searches each method runs. `shares.py` says how much time each gets."""

from functools import cache, partial
from itertools import chain

from pats_exact.search.beam.greedy import greedy
from pats_exact.search.beam.setup import HUGE
from pats_exact.search.beam.strips import Strips
from pats_exact.search.beam.widening import one_pass, widening
from pats_exact.search.exact.level import Level, search_levels
from pats_exact.search.exact.quadrant import Quadrant
from pats_exact.search.exact.windows import window_bounds
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.paper.traversal import published
from pats_exact.search.rules.contexts import by_contexts
from pats_exact.search.rules.crosshairs import by_crosshairs
from pats_exact.search.rules.guessed_glues.guesses import by_guessed_glues
from pats_exact.search.rules.learning.studies import by_learning
from pats_exact.search.rules.local_search import by_local_search
from pats_exact.search.rules.torus import by_torus
from pats_exact.search.rules.transducers import by_transducers
from pats_exact.search.schedule import Activity
from pats_exact.solving import shares
from pats_exact.solving.cluster import Cluster
from pats_exact.solving.options import Options

_CELLS_IN_MEMORY = 2**21  # summed over the workers, since each has lattices of its own
_QUICK_RULES = by_crosshairs, by_torus, by_transducers, by_contexts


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
    if cluster and options.scheduler == "local":
        count = 1
    team = _Team(ledger, options, count)
    if options.method == "beam":
        return [[Activity(team.beams(worker))] for worker in range(count)]
    if cluster is None:
        level.workers = count
        return [
            team.proving(worker, search_levels(ledger, level, worker)) for worker in range(count)
        ]
    level.workers = cluster.threads
    remote = [[Activity(search_levels(ledger, level, n, cluster))] for n in range(level.workers)]
    return remote + [team.proving(worker, iter(())) for worker in range(count)]


def _seed(options: Options, worker: int) -> int:
    return options.seed << 16 | worker


class _Team:
    """The workers on this machine."""

    def __init__(self, ledger: Ledger, options: Options, workers: int) -> None:
        self._ledger, self._options, self._workers = ledger, options, workers
        self._auto = options.method == "auto"
        self._noisy = cache(partial(looks_like_noise, ledger.colours))
        sweepers = 1 if options.method == "bnb" else workers
        self._strips = Strips(ledger, sweepers) if ledger.colours.size > HUGE else None

    def beams(self, worker: int) -> Steps:
        seed = _seed(self._options, worker)
        if self._strips:
            yield from self._strips.steps(seed)
        if self._options.method != "bnb":
            yield from widening(self._ledger, seed)
        elif worker == 0 and not self._strips:  # something to show if stopped early
            yield from one_pass(self._ledger, seed)

    def proving(self, worker: int, levels: Steps) -> list[Activity]:
        """One worker's searches under `auto` or `bnb`, with their shares and head starts."""
        ledger, small = self._ledger, shares.is_small(self._ledger)
        whole = [self._activity(levels, shares.whole(ledger))]
        windows, heuristics = [], self._rule_finding(worker) if self._auto and not small else []
        if shares.has_windows(ledger):
            steps = window_bounds(ledger, worker, self._workers)
            windows.append(self._activity(steps, shares.WINDOWS))
        if self._auto or worker == 0:
            share = shares.BEAM_IF_SMALL if small else shares.BEAM
            heuristics.append(self._activity(self.beams(worker), share))
        if ledger.max_merges is None:  # head starts go by the clock
            if self._strips:  # a lattice of the whole would take much memory, mostly for nothing
                for each in windows:  # so it waits twice as long as the heuristics do
                    each.goes_before(whole, shares.windows_first(ledger))
                heuristics, whole = heuristics + whole, []
            for each in whole if worker == 0 else ():
                each.goes_before(windows + heuristics, shares.head_start(ledger))
            for each in windows:
                each.goes_before(heuristics, shares.windows_first(ledger))
        return [*whole, *windows, *heuristics]

    def _rule_finding(self, worker: int) -> list[Activity]:
        ledger, seed = self._ledger, _seed(self._options, worker)
        quick = chain(*(each(ledger, seed) for each in _QUICK_RULES))
        return [
            *[self._activity(quick, shares.QUICK_RULES)] * (worker == 0),
            self._activity(by_guessed_glues(ledger, seed), shares.GUESSES),
            self._activity(by_learning(ledger, seed), shares.LEARNING),
            Activity(by_local_search(ledger, seed), partial(shares.polishing, ledger, self._noisy)),
        ]

    def _activity(self, steps: Steps, share: shares.Share) -> Activity:
        share = share if self._auto else shares.ALONE
        return Activity(steps, partial(share.now, self._ledger, self._noisy))
