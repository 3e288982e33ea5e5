"""The rule of a pattern in which a few earlier cells tell each colour.

That is so in cellular automata and in Pascal's triangles, whatever the number of colours.
`crosshairs.py` finds out which cells they are.
"""

import numpy as np

from pats_exact.model.grids import ANY
from pats_exact.search.bounds import Source
from pats_exact.search.job import Job, Steps
from pats_exact.search.rules.proposals import Parameters, Proposals

SOURCE = Source("contexts")
Context = tuple[tuple[int, int], ...]
"""How far west and south each earlier cell is."""
CONTEXTS: tuple[Context, ...] = (
    ((0, 1), (1, 0)),
    ((0, 1), (1, 0), (1, 1)),
    ((0, 1), (1, 1)),
    ((1, 0), (1, 1)),
    ((0, 1), (1, 1), (2, 1)),
    ((1, 0), (1, 1), (1, 2)),
)
_SIDE = 64


def by_context(job: Job, random_seed: int, context: Context, parameters: Parameters) -> Steps:
    proposals = Proposals(job, random_seed, SOURCE, parameters)
    window = proposals.corner(_SIDE)
    colours = window.of(job.problem.colours)
    (y, x), (reach_x, reach_y) = np.indices(colours.shape), np.max(context, axis=0)
    cells = np.flatnonzero((x >= reach_x) & (y >= reach_y))
    offsets = [dx + dy * window.width for dx, dy in ((0, 0), *context)]
    seen = colours.ravel()[cells[:, None] - offsets]
    labels, known = np.zeros(colours.shape, np.int32), np.zeros(colours.shape, bool)
    labels.ravel()[cells] = np.unique(seen, axis=0, return_inverse=True)[1]
    known.ravel()[cells] = (seen != ANY).all(axis=1)
    yield from proposals.try_evidence(window, labels, known)
