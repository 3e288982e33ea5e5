"""Sets up the closure of a problem's examples."""

import numpy as np

from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.model.grids import UNTIED, Grid, roots
from pats_exact.model.problem import Problem
from pats_exact.search.evidence import closure
from pats_exact.search.evidence.closure import NO_PART, State
from pats_exact.search.evidence.trials import Fringe

SLICE = 1_500_000
"""Units of kernel work between two returns to Python: some tens of milliseconds."""
_MOST_LABELS = 128  # that count toward the fringe


class Closure:
    """One partition of the examples, which kernels move about. It begins as the finest."""

    def __init__(self, problem: Problem, fringe: int) -> None:
        """The heaviest `fringe` parts are looked at in a node."""
        cells, givers = problem.cells, problem.givers
        glues = 2 * cells - int(givers.min())
        # A port moves only to a larger ring, so it cannot do that often. Most of this is untouched.
        moves = 4 * cells * (2 + cells.bit_length())
        self.state = State(
            parts=np.zeros(cells, closure.PART),
            glues=np.zeros(glues, closure.GLUE),
            ports=np.zeros(2 * cells + glues, closure.PORT),
            buckets=np.full(2 << cells.bit_length(), NO_PART, np.int32),
            entries=np.empty(cells + moves, closure.ENTRY),
            tiles=np.zeros(EVIDENCE_TILES, np.int32),
            ruled_out=np.zeros((cells, EVIDENCE_TILES // 64), np.int64),
            pending=np.empty(1 + moves, closure.PAIR),
            trail=np.empty(moves + glues + (3 + EVIDENCE_TILES) * cells, closure.PAIR),
            counts=np.zeros(1, closure.COUNTS),
        )
        self.counts, self._shape = self.state.counts[0], problem.colours.shape
        self.firsts = np.zeros(cells, np.int32)
        """The part of each cell in the finest partition."""
        colours = np.array(problem.colours, np.int32).ravel()
        closure.build(self.state, givers, colours, self.firsts)
        self.fringe = Fringe(
            labels=_labels(problem),
            known=np.zeros((2, _MOST_LABELS + EVIDENCE_TILES), np.int32),
            is_known=np.zeros(glues, np.bool_),
            parts=np.zeros(fringe, np.int32),
        )

    def partition(self) -> Grid:
        return roots(self.state.parts["parent"])[self.firsts].reshape(self._shape)

    def take_merges(self) -> int:
        """The merge attempts made since this was last asked."""
        merges, self.counts["merges"] = int(self.counts["merges"]), 0
        return merges


def _labels(problem: Problem) -> Grid:
    """The axis and the glue of the commonest ties."""
    labels = []
    for axis, ties in enumerate(problem.ties):
        cells = problem.arms[axis][ties != UNTIED]
        glues, counts = np.unique(~problem.givers[axis, cells], return_counts=True)
        labels += [(axis, glue) for glue in glues[np.argsort(-counts)[:_MOST_LABELS]]]
    return np.array(labels, np.int32).reshape(-1, 2)
