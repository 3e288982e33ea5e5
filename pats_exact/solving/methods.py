"""Which searches each method runs. `shares.py` says how much time each gets."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from pats_exact.search.beam import widening
from pats_exact.search.beam.greedy import greedy
from pats_exact.search.beam.setup import HUGE
from pats_exact.search.beam.strips import Strips
from pats_exact.search.budget import Budget
from pats_exact.search.exact import ladder
from pats_exact.search.exact.level import Crew, Level
from pats_exact.search.exact.quadrant import Quadrant
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.paper.traversal import published
from pats_exact.search.rules import crosshairs, local_search, torus, transducers
from pats_exact.search.rules.guessed_glues import guesses
from pats_exact.search.rules.learning import studies
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving import shares
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.solving.options import Options

_CELLS_IN_MEMORY = 2**21  # summed over the workers, since each has lattices of its own
_LOW_HOPE, _HIGH_HOPE = 0.05, 4
_RULE_LIKE = 2  # times the bound; a beam that has not got there early never does
_BUILDABLE = 200  # tiles; beyond this, a chance of the rule beats a few per cent fewer

FINDERS: dict[str, Callable[[Ledger, int], Steps]] = {
    crosshairs.SOURCE: crosshairs.by_crosshairs,
    torus.SOURCE: torus.by_torus,
    transducers.SOURCE: transducers.by_transducers,
    guesses.SOURCE: guesses.by_guessed_glues,
    studies.SOURCE: studies.by_learning,
    local_search.SOURCE: local_search.by_local_search,
}
_ENDLESS = guesses.SOURCE, studies.SOURCE, local_search.SOURCE  # so every worker runs them
_REFINING = {widening.SOURCE: 5, local_search.SOURCE: 2, guesses.SOURCE: 2}  # hopes, when sparse


def plan(
    ledger: Ledger,
    levels: ladder.Ladder | Quadrant,
    crew: Crew,
    options: Options,
    cluster: Cluster | None,
) -> list[list[Activity]]:
    """The activities of each worker. The crew is told how many there are."""
    if options.method == "paper":
        return [
            [Activity(published(ledger, options.seed, options.best_first, options.restart_after))]
        ]
    if options.method == "greedy":
        return [[Activity(greedy(ledger, options.seed))]]
    count = max(1, min(options.workers, _CELLS_IN_MEMORY // ledger.colours.size))
    crew.threads = count = 1 if options.scheduler == "local" else count
    seekers = 1 if cluster or options.method == "bnb" else count
    team = _Team(ledger, options, seekers)
    if options.method == "beam":
        return [[Activity(team.beams(worker))] for worker in range(count)]
    workers = [[Activity(levels.steps(crew))] for _ in range(count)]
    for worker, activities in enumerate(workers):
        if isinstance(levels, Quadrant):
            if not (cluster and worker):
                sharing = 1 if cluster else count
                activities.append(Activity(levels.tori(worker, sharing, _seed(options, worker))))
        elif worker < seekers:
            kept = options.checkpoint is not None
            activities[0].share = shares.of_levels(ledger, levels, crew, kept)
            activities += team.heuristics(worker)
    if cluster:
        workers.append([Activity(cluster.steps(ledger, crew, levels.in_hand))])
    return workers


def walk(
    level: Level,
    budget: Budget,
    crew: Crew,
    tick: Callable[[], None],
    cluster: Cluster | None = None,
) -> None:
    """Put all hands on one level, until it is exhausted or the budget is finished."""
    workers = [crew.walk(budget, level) for _ in range(crew.threads)]
    if cluster:
        workers.append(cluster.steps(budget, crew, lambda: level, lambda: level.exhausted))
    run_workers(budget, [[Activity(steps)] for steps in workers], tick)


def _seed(options: Options, worker: int) -> int:
    return options.seed << 16 | worker


class _Team:
    """The workers that seek tile sets."""

    def __init__(self, ledger: Ledger, options: Options, workers: int) -> None:
        self._ledger, self._options = ledger, options
        self._noisy = cache(lambda: looks_like_noise(ledger.colours))
        self._strips = Strips(ledger, workers) if ledger.colours.size > HUGE else None

    def beams(self, worker: int) -> Steps:
        seed = _seed(self._options, worker)
        if self._strips:
            yield from self._strips.steps(seed)
        if self._options.method != "bnb":
            yield from widening.widening(self._ledger, seed)
        elif not self._strips:  # something to show if stopped early
            yield from widening.one_pass(self._ledger, seed)

    def _hope(self, source: str) -> float:
        """Once a tile set has caught some order, refining it pays. Until then, learning may."""
        if self._noisy():
            return 1 if source == widening.SOURCE else _LOW_HOPE
        if source == crosshairs.SOURCE:  # it ends at once, or soon succeeds
            return _HIGH_HOPE
        if (tiles := self._ledger.upper) <= _RULE_LIKE * self._ledger.lower:
            return _LOW_HOPE if source == widening.SOURCE else 1
        if tiles <= _BUILDABLE and local_search.has_bulk(self._ledger.colours, tiles):
            return _REFINING.get(source, 1)
        return _HIGH_HOPE if source == studies.SOURCE else 1

    def heuristics(self, worker: int) -> Iterator[Activity]:
        ledger, waiting = self._ledger, shares.handicap(self._ledger)
        if self._options.method == "auto" and not shares.is_small(ledger):
            for source, finder in FINDERS.items():
                if worker == 0 or source in _ENDLESS:
                    steps = finder(ledger, _seed(self._options, worker))
                    share = shares.Fading(ledger, source, partial(self._hope, source))
                    yield Activity(steps, share, spent=waiting)
        share = shares.Fading(ledger, widening.SOURCE, partial(self._hope, widening.SOURCE))
        yield Activity(self.beams(worker), share, spent=waiting)
