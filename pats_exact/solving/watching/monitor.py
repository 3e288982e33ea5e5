"""Watches a search: logs each improvement as it comes, and at the end where the time went."""

import logging
from collections import Counter
from collections.abc import Iterable

from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Incumbent, LowerBound, Source
from pats_exact.search.budget import Budget
from pats_exact.search.schedule import Activity
from pats_exact.wording import plural

_log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, problem: Problem, budget: Budget, label: str) -> None:
        self._whole, self._budget, self._label = problem.whole, budget, label
        self._tile_sets, self._bounds = Counter[Source | None](), Counter[Source | None]()
        self.gains = 0
        self.trace = [(0, problem.cells)]
        """The merge attempts and the tile count at each better tile set."""

    def note(self, improvement: Incumbent | LowerBound) -> None:
        """The listener of the search's bounds."""
        tiles = plural(improvement.tiles, "tile")
        if isinstance(improvement, Incumbent):
            self.trace.append((self._budget.merges, improvement.tiles))
            self._tile_sets[improvement.source] += 1
            news = f"a set of {tiles}, from {improvement.source}"
        else:
            self._bounds[improvement.source] += 1
            news = f"at least {tiles}, from {improvement.origin(self._whole)}"
        self._tell(news)

    def note_gain(self, source: Source, news: str) -> None:
        """The listener of its objective."""
        self._tile_sets[source] += 1
        self._tell(f"{news}, from {source}")

    def _tell(self, news: str) -> None:
        self.gains += 1
        _log.info("%s%.2f s: %s", self._label, self._budget.elapsed, news)

    def log_table(self, activities: Iterable[Activity]) -> None:
        """A line for each technique, summed over the threads."""
        by_source: dict[Source | None, list[Activity]] = {}
        for activity in activities:
            by_source.setdefault(activity.source, []).append(activity)
        line = self._label + "%-25s %8s %15s %10s %7s"
        _log.info(line, "technique", "seconds", "merges", "tile sets", "bounds")
        for source, own in by_source.items():
            seconds, merges = sum(each.seconds for each in own), sum(each.merges for each in own)
            gains = self._tile_sets.pop(source, 0), self._bounds.pop(source, 0)
            _log.info(line, source, f"{seconds:.2f}", f"{merges:,}", *gains)
        for source in dict.fromkeys([*self._tile_sets, *self._bounds]):  # such as a warm start
            _log.info(
                line, source, "", "", self._tile_sets.pop(source, 0), self._bounds.pop(source, 0)
            )
