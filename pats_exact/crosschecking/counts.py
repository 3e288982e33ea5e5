"""Compares the numbers of minimal partitions and tile sets with the SAT oracle's."""

from pats_encodings.counting import count_minimal
from pats_exact.enumerating.collection import Collection
from pats_exact.enumerating.listing import walk_minimal
from pats_exact.model.kinetics import Conditions
from pats_exact.model.question import Question
from pats_exact.runtime.child import Child
from pats_exact.search.budget import Budget
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

_MOST_CELLS = 30
_MOST_SETS, _MOST_PARTITIONS = 100, 300  # the oracle needs a call for each
_WORKERS = 2


def compare_counts(question: Question, child: Child, seconds: float) -> str:
    """How they differ, if they do. A pattern with too many to count passes."""
    problem = question.problem
    if problem.cells > _MOST_CELLS:
        return ""
    result, proven = search(question, Options("bnb", seconds))
    found, budget = Collection(problem, Conditions.of(None, None), _MOST_SETS), Budget(seconds)
    job = problem, result.tile_count, proven, found, budget, _WORKERS
    if result.status != "optimal" or not walk_minimal(*job, limit=_MOST_SETS):
        return ""
    if found.overflowed or found.partitions > _MOST_PARTITIONS:
        return ""
    ours, budget = (found.partitions, len(found.ranked())), Budget(seconds)
    asked = problem.rows(), result.tile_count, 2 * _MOST_PARTITIONS, problem.periods
    theirs = child.ask(lambda: budget.finished, count_minimal, *asked)
    if theirs is None or theirs == ours:
        return ""
    return "enumerate finds {} minimal partitions in {} tile sets, but sat {} in {}".format(
        *ours, *theirs
    )
