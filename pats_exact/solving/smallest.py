"""The goal of `solve` without a stock: the fewest tiles."""

from dataclasses import replace

from pats_exact.model.partitions import result_of, system_of
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.search.job import Job
from pats_exact.search.regrowing import fewest
from pats_exact.search.regrowing.fewest import FewestTiles
from pats_exact.solving.goal import Goal, Leader
from pats_exact.solving.run import Run


class Smallest(Goal[FewestTiles, Result]):
    """Its opening is the whole race, in which regrowing is one finder of several."""

    def objective(self, question: Question, job: Job) -> FewestTiles:
        return FewestTiles(job, fewest.Parameters())

    def break_ties(self, run: Run[FewestTiles]) -> None:
        if run.options.traits.breaks_ties and not run.question.periodic:
            from pats_exact.solving import ties

            ties.break_ties(run.job, run.options.random_seed, run.options.parameters.ties)

    def answer(self, leader: Leader[FewestTiles]) -> Result:
        run = leader.run
        question, partition = run.question, run.bounds.incumbent.partition
        if run.options.traits.breaks_ties:
            from pats_exact.solving.ties import allows_uniform_seed

            if allows_uniform_seed(run.job.problem, partition):
                system = system_of(partition, replace(question, seed_period=(1, 1)))
                result = Result(question, system, run.bounds.lower, leader.stats)
                return leader.named(result._checked())
        return leader.named(result_of(partition, question, run.bounds.lower, leader.stats))
