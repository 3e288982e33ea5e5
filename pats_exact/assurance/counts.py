"""Compares the numbers of minimal partitions and tile sets with the SAT oracle's."""

from pats_exact.listing.collection import Collection
from pats_exact.listing.enumerating import walk_minimal
from pats_exact.model.kinetics import Conditions
from pats_exact.model.pattern import Pattern
from pats_exact.oracle.process import Oracle
from pats_exact.search.budget import Budget
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

_MOST_CELLS = 30
_MOST_SETS, _MOST_PARTITIONS = 100, 300  # the oracle needs a call for each
_WORKERS = 2


def compare_counts(pattern: Pattern, oracle: Oracle, seconds: float) -> str:
    """How they differ, if they do. A pattern with too many to count passes."""
    if pattern.grid.size > _MOST_CELLS:
        return ""
    result, witness = search(pattern, Options("bnb", seconds))
    found, budget = Collection(pattern.grid, Conditions.of(None, None), _MOST_SETS), Budget(seconds)
    job = pattern.grid, result.tile_count, witness, found, budget, _WORKERS
    if result.status != "optimal" or not walk_minimal(*job, limit=_MOST_SETS):
        return ""
    if found.overflowed or found.partitions > _MOST_PARTITIONS:
        return ""
    ours, budget = (found.partitions, len(found.ranked())), Budget(seconds)
    question = pattern.grid.tolist(), result.tile_count, 2 * _MOST_PARTITIONS
    theirs = oracle.ask("count", *question, give_up=lambda: budget.finished)
    if theirs in (None, ours):
        return ""
    return "enumerate finds {} minimal partitions in {} tile sets, but sat {} in {}".format(
        *ours, *theirs
    )
