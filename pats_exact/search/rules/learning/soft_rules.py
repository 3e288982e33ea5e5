"""Probabilistic tile sets, and the ways to make one from another."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.tiles import TileTable

Floats = NDArray[np.floating]


class Counts(NamedTuple):
    """How often a rule's tiles give each output, as `[colour, south, west, glue]`."""

    north: Floats
    east: Floats

    @classmethod
    def drawn(cls, colours: int, glues: tuple[int, int], random: np.random.Generator) -> "Counts":
        """A rule at random, worth about ten cells a tile."""
        weight = 10 * random.exponential(size=(colours, *glues, 1))
        return cls(*(weight * random.dirichlet(np.ones(n), (colours, *glues)) for n in glues))

    @property
    def glues(self) -> tuple[int, int]:
        return self.north.shape[1], self.north.shape[2]

    @property
    def tiles(self) -> int:
        return self.glues[0] * self.glues[1]

    @property
    def doubt(self) -> float:
        """The nats that it takes to tell the cells' colours and outputs from their inputs."""
        tables = (table + 1e-9 for table in self)
        return -sum(float((t * np.log(t / t.sum((0, 3), keepdims=True))).sum()) for t in tables)

    def likeliest(self) -> TileTable:
        """A tile for each pair of inputs."""
        south, west = np.indices(self.glues)
        colour = self.north.sum(axis=3).argmax(axis=0)
        north, east = (table[colour, south, west].argmax(axis=2) for table in self)
        glues = np.stack([north, east, south, west], axis=2).reshape(-1, 4)
        return TileTable(colour.ravel(), glues)

    def mirrored(self) -> "Counts":
        """The same with the axes swapped."""
        return Counts(self.east.swapaxes(1, 2), self.north.swapaxes(1, 2))

    def fusions(self) -> list["Counts"]:
        """Every rule in which two vertical glues have become one."""
        same = np.eye(self.glues[0])
        return [
            self._recast(np.delete(same + np.outer(same[lost], same[kept]), lost, axis=1))
            for kept, lost in combinations(range(len(same)), 2)
        ]

    def split(self, random: np.random.Generator) -> "Counts":
        """The rule with a twin for one of its vertical glues, more likely a common one."""
        use, same = np.sqrt(self.north.sum(axis=(0, 2, 3)) + 1e-9), np.eye(self.glues[0])
        shares = np.column_stack([same, same[random.choice(len(use), p=use / use.sum())]])
        return self._recast(shares / shares.sum(axis=1, keepdims=True))

    def _recast(self, shares: Floats) -> "Counts":
        """Share out each vertical glue among new ones."""
        north, east = (np.einsum("cswo,sn->cnwo", table.astype(float), shares) for table in self)
        return Counts(north @ shares, east)

    def shaken(self, random: np.random.Generator) -> "Counts":
        """The rule flattened and blurred, by a random amount."""
        power, blur = random.uniform(0.2, 1), 0.3 * np.exp(random.uniform(-2, 2))
        other = Counts.drawn(len(self.north), self.glues, random)
        return Counts(
            *(
                ours**power * np.sqrt(random.exponential(size=ours.shape)) + blur * theirs
                for ours, theirs in zip(self, other, strict=True)
            )
        )
