"""Defects in an automaton: mend them, find the rule, and point at each with two signals.

One signal runs along the defect's row from the west, and one up its column from the south, as
marks on the rule's own glues. Only where two signals meet can a tile be other than the rule's.
So the price of a defect depends on the rule's tile count, and not on the size of the pattern.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from pats_exact.model.grids import ANY, Grid, renumbered
from pats_exact.model.problem import Problem
from pats_exact.search.beam.completion import complete, join_alike
from pats_exact.search.beam.setup import HUGE
from pats_exact.search.bounds import Bounds, Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import diagonals
from pats_exact.search.rules.contexts import CONTEXTS, Context, by_context
from pats_exact.search.rules.proposals import Parameters as ProposalParameters
from pats_exact.search.technique import Priors, Technique

SOURCE = Source("crosshairs")


@dataclass(frozen=True)
class Parameters:
    most_defects: int = 12  # cells that may be recoloured
    most_entries: int = 2**20  # in the table of a rule
    width: int = 64  # of the beam that merges marked tiles
    proposals: ProposalParameters = ProposalParameters()


def by_crosshairs(job: Job, random_seed: int, parameters: Parameters) -> Steps:
    for context in CONTEXTS:
        clean = yield from _mended(job.problem.colours, context, parameters)
        if clean is not None:
            if (clean != job.problem.colours).any():
                yield from _point_at_defects(job, clean, context, random_seed, parameters)
            else:
                yield from by_context(job, random_seed, context, parameters.proposals)
            return


def _point_at_defects(
    job: Job, clean: Grid, context: Context, random_seed: int, parameters: Parameters
) -> Steps:
    colours, mended = job.problem.colours, Problem(clean)
    aside = Job(mended, job.budget, Bounds(mended))
    yield from by_context(aside, random_seed, context, parameters.proposals)
    if aside.bounds.upper >= job.bounds.upper:
        return
    partition = marked(aside.bounds.incumbent.partition, clean != colours)
    job.offer(partition, SOURCE)
    if colours.size <= HUGE:  # some marked tiles can stand in for one another
        lattice = Lattice(job.problem, diagonals, random_seed)
        yield from join_alike(job.budget, lattice, np.arange(colours.size), partition.ravel())
        yield from complete(job.budget, lattice, parameters.width, job.bounds.upper)
        job.offer(lattice.partition(), SOURCE)


def _mended(
    colours: Grid, context: Context, parameters: Parameters
) -> Generator[None, None, Grid | None]:
    """The pattern with a few cells recoloured, so that the context tells every colour; or None."""
    base, (reach_x, reach_y) = int(colours.max()) + 1, np.max(context, axis=0)
    (height, width), entries = colours.shape, base ** (len(context) + 1)
    if entries > parameters.most_entries or width <= reach_x or height <= reach_y:
        return None
    clean = colours.copy()
    inner = clean[reach_y:, reach_x:]
    views = [clean[reach_y - dy : height - dy, reach_x - dx : width - dx] for dx, dy in context]
    known = np.logical_and.reduce([view != ANY for view in (inner, *views)])
    if not known.any():
        return None
    for left in range(parameters.most_defects, -1, -1):
        seen = np.zeros(inner.shape, np.int32)
        for view in views:
            seen = seen * base + view
        votes = np.bincount((seen * base + inner)[known], minlength=entries).reshape(-1, base)
        exceptions = votes.sum() - votes.max(axis=1).sum()
        yield
        if not exceptions:
            return clean
        if exceptions > left * (len(context) + 1):  # a defect also upsets those that read it
            break
        usual = votes.argmax(axis=1)[seen * known]
        first = np.unravel_index(np.argmax(known & (usual != inner)), inner.shape)
        inner[first] = usual[first]
    return None


def marked(partition: Grid, defects: Grid) -> Grid:
    """A constructible partition, split by the signals so that each defect is alone in its part."""
    rows, columns = np.zeros((2, *partition.shape), np.int64)
    for number, (y, x) in enumerate(np.argwhere(defects), 1):
        rows[y, : x + 1] = columns[: y + 1, x] = number
    marks = np.count_nonzero(defects) + 1
    parts = renumbered(partition)  # labels may be cell numbers, and the codes must stay small
    return renumbered((parts * marks + rows) * marks + columns)


# It ends at once or soon succeeds, so it may as well run early.
TECHNIQUE = Technique(
    SOURCE,
    by_crosshairs,
    Parameters(),
    Priors(near_bound=4, sparse=4, otherwise=4),
)
