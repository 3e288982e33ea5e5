"""One pass of the beam search over a lattice."""

import numpy as np

from pats_exact.search.beam import kernel
from pats_exact.search.lattice.setup import SLICE, Lattice

MAX_DECISIONS = 2**24
"""Caps a pass at 256 MB, of which only the part in use is ever touched."""

HUGE = 200_000
"""With more cells than this, a cell tries only some of the tiles that share a glue with it."""
_SHORT_REACH = 16


class Beam:
    """A resumable sweep, from the lattice's present partition, of at most `width` states.

    States that need more than `limit` tiles are dropped. Wherever the pass is stopped, the
    lattice stands at a constructible partition.
    """

    def __init__(self, lattice: Lattice, width: int, limit: int) -> None:
        self.lattice, self._width = lattice, width
        self.cells = len(lattice.state.parts)
        controls = np.zeros(1, kernel.CONTROL)
        self._control = controls[0]
        self._control["limit"], self._control["decisions"], self._control["leaves"] = limit, 1, 1
        self._control["reach"] = _SHORT_REACH if self.cells > HUGE else self.cells
        self._tree = kernel.Tree(
            decisions=np.zeros(min(self.cells * width, MAX_DECISIONS) + 1, kernel.DECISION),
            leaves=np.zeros(width, kernel.LEAF),
            next_leaves=np.zeros(width, np.int32),
            choices=np.zeros(width, kernel.CHOICE),
            path=np.zeros(self.cells, np.int32),
            control=controls,
        )
        self._tree.decisions["mark"][0] = lattice.counts["trail"]

    @property
    def remaining(self) -> int:
        """Cells still to sweep; none once every state has been dropped."""
        return self.cells - int(self._control["rank"]) if self._control["leaves"] else 0

    @property
    def width(self) -> int:
        """The width of the last slice."""
        return int(self._control["width"])

    def run(self, merges: int, width: int | None = None) -> int:
        """Sweep on for one slice, narrowed to `width`; return the merge attempts spent."""
        room = (len(self._tree.decisions) - self._control["decisions"]) // max(1, self.remaining)
        self._control["width"] = min(width or self._width, self._width, room)
        kernel.advance(self.lattice.state, self._tree, merges, SLICE)
        return self.lattice.take_merges()
