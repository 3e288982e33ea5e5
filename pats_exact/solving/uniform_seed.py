"""A short search for a tile set that is no larger, and grows from a uniform seed.

The plain question leaves the seed free and uncounted. But a seed with one glue along each arm is
far easier to build, so it is preferred when it costs no tile.
"""

from dataclasses import replace

from pats_exact.model.partitions import solves
from pats_exact.search.bounds import Bounds, Source
from pats_exact.search.compiling.frames import FOUND
from pats_exact.search.job import Job
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.seed_inference.inference import infer

_MOST_CELLS, _MOST_TILES = 300_000, 64
_SIDE = 32  # of the corner that is searched
_LEAST_MERGES, _SHARE, _MOST_MERGES = 1_000, 0.005, 200_000  # the share is of the search's own
_SOURCE = Source("a search for a uniform seed")


def find_uniform_seed(job: Job, may_search: bool) -> bool:
    """Whether the incumbent allows such a seed, once one as small has been put in its place."""
    problem, budget = replace(job.problem, periods=(1, 1)), job.budget
    tiles, partition, source = job.bounds.incumbent
    if problem.cells > _MOST_CELLS or tiles > _MOST_TILES or budget.stop.is_set():
        return False
    if (allows := solves(partition, problem)) or not may_search:
        return allows
    corner, uniform = problem.corner(_SIDE), Job(problem, budget, Bounds(problem))
    merges = min(_LEAST_MERGES + int(_SHARE * budget.merges), _MOST_MERGES, budget.allowance())
    descent = Descent(Lattice(corner), tiles)
    outcome, spent = descent.run(merges)
    budget.spend(spent)
    if outcome == FOUND:
        list(infer(uniform, corner.whole, descent.partition(), _SOURCE))
    found = uniform.bounds.incumbent
    job.bounds.offer(found.partition, source if found.tiles == tiles else _SOURCE, on_a_tie=True)
    return found.tiles <= tiles
