"""Short searches for a tile set that is no larger, and is better to build.

The plain question leaves the seed free and uncounted. But a seed with one glue along each arm is
far easier to build, so that is preferred when it costs no tile. Reliability comes next.
"""

import math
from dataclasses import replace

from pats_exact.compiling.frames import FOUND
from pats_exact.model.grids import Grid, count_distinct
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import solves
from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Bounds, Source
from pats_exact.search.budget import Budget
from pats_exact.search.job import Job
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.regrowing import trading
from pats_exact.search.regrowing.chain import regrowing
from pats_exact.search.schedule import Activity, finish, interleaved
from pats_exact.search.seed_inference.inference import infer

_MOST_CELLS, _MOST_TILES = 300_000, 64  # for a uniform seed
_SIDE = 32  # of the corner that is searched for one
_LEAST_MERGES, _SHARE, _MOST_MERGES = 1_000, 0.005, 200_000  # the share is of the search's own
_SOURCE = Source("a search for a uniform seed")

_RELIABLE_CELLS = 2500  # in the pattern, at most
_RELIABLE_SHARE = 0.02  # of the time and the merges that the search has had
_RELIABLE_SECONDS, _RELIABLE_MERGES = 0.25, 5000  # at most; and beyond that share


def break_ties(job: Job, random_seed: int, parameters: trading.Parameters) -> None:
    problem = job.problem
    if job.budget.stop.is_set():
        return
    if _has_free_seed(problem) and job.bounds.upper <= _MOST_TILES:
        _seek_uniform_seed(job)
    if allows_uniform_seed(problem, job.bounds.incumbent.partition):
        problem = replace(problem, periods=(1, 1))
    if problem.cells <= _RELIABLE_CELLS:
        _seek_reliable_set(replace(job, problem=problem), random_seed, parameters)


def allows_uniform_seed(problem: Problem, partition: Grid) -> bool:
    if not _has_free_seed(problem) or count_distinct(partition) > _MOST_TILES:
        return False
    return solves(partition, replace(problem, periods=(1, 1)))


def _has_free_seed(problem: Problem) -> bool:
    is_finite = problem.is_rectangle and not problem.periodic
    return is_finite and not problem.is_tied and problem.cells <= _MOST_CELLS


def _seek_uniform_seed(job: Job) -> None:
    problem, budget = replace(job.problem, periods=(1, 1)), job.budget
    tiles, partition, source = job.bounds.incumbent
    if solves(partition, problem):
        return
    corner, uniform = problem.corner(_SIDE), Job(problem, budget, Bounds(problem))
    merges = min(_LEAST_MERGES + int(_SHARE * budget.merges), _MOST_MERGES, budget.allowance())
    descent = Descent(Lattice(corner), tiles)
    outcome, spent = descent.run(merges)
    budget.spend(spent)
    if outcome == FOUND:
        finish(infer(uniform, corner.whole, descent.partition(), _SOURCE))
    found = uniform.bounds.incumbent
    job.bounds.offer(found.partition, source if found.tiles == tiles else _SOURCE, on_a_tie=True)


def _seek_reliable_set(job: Job, random_seed: int, parameters: trading.Parameters) -> None:
    (tiles, partition, source), spent = job.bounds.incumbent, job.budget
    objective = trading.TilesAndYield(job, Conditions.of(None, None), tiles, parameters)
    if objective.obstacle():
        return
    merges = min(spent.allowance(), _RELIABLE_MERGES + int(_RELIABLE_SHARE * spent.merges))
    seconds = min(_RELIABLE_SECONDS, 0.01 + _RELIABLE_SHARE * spent.elapsed)
    budget = Budget(seconds if spent.max_merges is None else math.inf, merges, spent.stop)
    objective.adopt(partition)
    passes = Activity(regrowing(objective, budget, random_seed))
    finish(interleaved(budget, [passes], lambda: budget.finished or not objective.best))
    spent.spend(budget.merges)
    job.bounds.offer(objective.points()[0].placed, source, on_a_tie=True)
