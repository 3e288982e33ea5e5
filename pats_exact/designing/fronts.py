"""The goals of `tradeoff`: a front of tiles against yield, or of new tiles beside a stock."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pats_exact.errors import require_count
from pats_exact.kinetics.reliability import require_growth, risk
from pats_exact.model.assembly import Assemblies
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import seeded
from pats_exact.model.question import Question
from pats_exact.model.result import RatedSet, Result
from pats_exact.model.tiles import mean_rivals
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.regrowing.chain import regrowing
from pats_exact.search.regrowing.stock_trading import NewTilesAndYield, StockPoint
from pats_exact.search.regrowing.trading import Parameters, TilesAndYield
from pats_exact.search.schedule import Activity
from pats_exact.solving.goal import Goal, Leader, Opening
from pats_exact.solving.run import Run
from pats_exact.solving.stock import Restock

SOURCE = TilesAndYield.source.name
_FEWEST_NEW_SHARE = 0.5  # of the first worker, beside trading's 1


@dataclass(frozen=True)
class Terms:
    """The options that `tradeoff` alone has."""

    max_tiles: int | None
    conditions: Conditions
    runs: int

    def __post_init__(self) -> None:
        require_growth(self.conditions)
        require_count("the number of runs", self.runs)
        if self.max_tiles is not None:
            require_count("the most tiles", self.max_tiles, least=1)


@dataclass(eq=False)
class Contender:
    """A checked set that may have a place on the front."""

    rated: RatedSet
    risk: float
    is_given: bool

    @classmethod
    def of(cls, result: Result, conditions: Conditions, is_given: bool = False) -> "Contender":
        result = replace(result, stats=replace(result.stats, tiles_from=SOURCE))
        grown = Assemblies.of(result)
        own, rivals = risk(grown, conditions), mean_rivals(grown.system.glues, grown.placed)
        return cls(RatedSet(result, math.exp(-own), rivals), own, is_given)

    @property
    def size(self) -> int:
        return self.rated.size


def _small_enough(contenders: list[Contender], most: int) -> list[Contender]:
    """Or else just the smallest. A set that is proven for every seed always stays."""
    smallest = min(contenders, key=lambda each: (each.size, each.risk))
    kept = [each for each in contenders if each.size <= most or each.rated.result.same_as]
    return kept or [smallest]


class TileFront(Goal[TilesAndYield, list[Contender]]):
    opening = Opening(share=0.15, most_seconds=120)

    def __init__(self, terms: Terms, parameters: Parameters) -> None:
        self._terms, self._parameters = terms, parameters

    def objective(self, question: Question, job: Job) -> TilesAndYield:
        return TilesAndYield(job, self._terms.conditions, self._terms.max_tiles, self._parameters)

    def answer(self, leader: Leader[TilesAndYield]) -> list[Contender]:
        run, conditions = leader.run, self._terms.conditions
        contenders = [Contender.of(each, conditions, is_given=True) for each in self._given(leader)]
        for point in run.objective.points():
            system = seeded(point.tiles.compacted(), point.placed, run.question)
            result = Result(run.question, system, run.bounds.lower, leader.stats)._checked()
            contenders.append(Contender.of(leader.named(result), conditions))
        return _small_enough(contenders, run.objective.most_tiles)

    def _given(self, leader: Leader[TilesAndYield]) -> Iterator[Result]:
        """As they are, since their own glues and unused tiles may let errors heal."""
        question, lower = leader.run.question, leader.run.bounds.lower
        for result in leader.earlier:
            yield replace(result, lower_bound=lower, stats=leader.stats, stock=None)
        if leader.fit:
            placed, tiles = leader.fit.as_written(question)
            system = seeded(tiles.compacted(), placed, question)
            yield leader.named(Result(question, system, lower, leader.stats)._checked())


class StockFront(Goal[NewTilesAndYield, list[Contender]]):
    opening = Restock.opening

    def __init__(self, restock: Restock, terms: Terms, parameters: Parameters) -> None:
        self._restock, self._terms, self._parameters = restock, terms, parameters

    def objective(self, question: Question, job: Job) -> NewTilesAndYield:
        fewest, terms = self._restock.objective(question, job), self._terms
        return NewTilesAndYield(job, fewest, terms.conditions, terms.max_tiles, self._parameters)

    def adopt(self, run: Run[NewTilesAndYield], earlier: Result) -> None:
        if found := self._restock.laid(earlier, run.question):
            run.objective.offer(*found)

    def beside_regrowing(self, run: Run[NewTilesAndYield], budget: Budget) -> list[Activity]:
        """What `solve --stock` does, for the front's first set."""
        fewest = run.objective.fewest
        activities = [self._restock.fitting(run, fewest, budget)]
        if not fewest.obstacle():
            steps = regrowing(fewest, budget, run.options.random_seed)
            activities.append(Activity(steps, fewest.source, lambda seconds: _FEWEST_NEW_SHARE))
        return activities

    def answer(self, leader: Leader[NewTilesAndYield]) -> list[Contender]:
        objective, question, contenders = leader.run.objective, leader.run.question, []
        for point in objective.points():
            assert isinstance(point, StockPoint)
            result = self._restock.described(point.reuse, objective.fewest, question, leader.stats)
            contenders.append(Contender.of(result, self._terms.conditions))
        return _small_enough(contenders, objective.most_tiles)
