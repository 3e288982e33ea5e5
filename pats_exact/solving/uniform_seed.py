"""A short search for a tile set that is no larger, and grows from a uniform seed.

The plain question leaves the seed free and uncounted. But a seed with one glue along each arm is
far easier to build, so it is preferred when it costs no tile.
"""

from dataclasses import replace

from pats_exact.model.grids import Grid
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


def with_uniform_seed(job: Job) -> Grid | None:
    """The incumbent's partition if it allows such a seed, or else one as small, or None."""
    problem, incumbent, budget = (
        replace(job.problem, periods=(1, 1)),
        job.bounds.incumbent,
        job.budget,
    )
    if problem.cells > _MOST_CELLS or incumbent.tiles > _MOST_TILES or budget.stop.is_set():
        return None
    if solves(incumbent.partition, problem):
        return incumbent.partition
    corner, uniform = problem.corner(_SIDE), Job(problem, budget, Bounds(problem))
    merges = min(_LEAST_MERGES + int(_SHARE * budget.merges), _MOST_MERGES, budget.allowance())
    descent = Descent(Lattice(corner), incumbent.tiles)
    outcome, spent = descent.run(merges)
    budget.spend(spent)
    if outcome == FOUND:
        list(infer(uniform, corner.whole, descent.partition(), _SOURCE))
    found = uniform.bounds.incumbent
    if found.tiles > incumbent.tiles:
        return None
    job.offer(found.partition, _SOURCE)
    return found.partition
