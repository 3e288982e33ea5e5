"""One pass of the beam over rule tables."""

from typing import NamedTuple

import numpy as np

from pats_exact.model.generators import grown
from pats_exact.model.grids import ANY, Grid, renumbered
from pats_exact.search.lattice.sweeps import Sweep
from pats_exact.search.rules.guessed_glues import kernel
from pats_exact.search.rules.guessed_glues.kernel import COLOURS as COLOURS
from pats_exact.search.rules.guessed_glues.kernel import ENTRIES as ENTRIES
from pats_exact.search.rules.guessed_glues.kernel import SIDE as SIDE

_SLICE = 500_000  # steps of a state


class Prices(NamedTuple):
    """What is guessed about a rule, as the price in bits of each kind of choice."""

    most: tuple[int, int] = (8, 8)
    """Vertical and horizontal glues."""
    tile: float = 2
    glue: float = 0
    odd_seed: float = 0
    """Above zero, the seed is thought to repeat one glue along each arm."""
    odd_output: tuple[float, float] = (0, 0)
    """Above zero, a tile's north or east glue is thought to go with its colour."""
    choice: float = 1
    """The weight of the bits that it takes to name one glue of those in use."""


class TableBeam:
    """A resumable sweep of at most `width` states, with at most `limit` tiles."""

    def __init__(self, colours: Grid, sweep: Sweep, width: int, limit: int, prices: Prices) -> None:
        shades, self._most = np.unique(colours[colours != ANY]), prices.most
        colours = np.where(colours == ANY, ANY, np.searchsorted(shades, colours)).astype(np.int32)
        too_many = np.prod(prices.most) > ENTRIES or max(prices.most) > kernel.GLUES
        if max(colours.shape) > SIDE or len(shades) >= COLOURS or too_many:
            raise ValueError("the window or the rule does not fit the table kernel")
        y, x = np.indices(colours.shape)
        order = np.divmod(np.argsort(sweep(x, y), axis=None, kind="stable"), colours.shape[1])
        price_lists, controls = np.zeros(1, kernel.PRICE_LIST), np.zeros(1, kernel.CONTROL)
        for name, bits in prices._asdict().items():
            price_lists[name] = np.multiply(bits, 10)
        price_lists["most"] = prices.most
        price_lists["choice"] = 10 * prices.choice * np.log2(1 + np.arange(kernel.GLUES + 1))
        controls["states"], controls["limit"] = 1, limit
        self._control = controls[0]
        self._beam = kernel.Pass(
            colours,
            np.stack(order, axis=1),
            price_lists,
            states=np.zeros((2, width), kernel.STATE),
            children=np.zeros(4 * width + 1, kernel.CHILD),
            census=np.zeros(kernel.PRICES, np.int32),
            offers=np.zeros((2, kernel.GLUES), np.int64),
            controls=controls,
        )

    def run(self) -> bool:
        """Sweep on for one slice; return whether there is more to do."""
        kernel.advance(self._beam, _SLICE)
        return bool(self._control["states"] and self._control["rank"] < len(self._beam.order))

    def partition(self) -> Grid | None:
        """The tile on each cell in the state with fewest, unless every state has been dropped."""
        states = self._beam.states[self._control["rank"] & 1, : self._control["states"]]
        if not len(states):
            return None
        best, (height, width) = states[states["tiles"].argmin()], self._beam.colours.shape
        outputs = best["output"][:, : np.prod(self._most)].reshape(2, *self._most)
        north, east = outputs.astype(np.int32).clip(1) - 1
        south, west = best["seed"].astype(np.int32) - 1
        return renumbered(grown(north, east, south[:width], west[:height]))
