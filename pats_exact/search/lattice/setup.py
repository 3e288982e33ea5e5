"""Sets up the lattice kernel at the initial partition, where every cell is a part."""

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import ANY, Cells, Grid, first_alike, roots
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import EAST, NORTH, SOUTH, WEST, TileTable
from pats_exact.search.lattice import kernel
from pats_exact.search.lattice.sweeps import Sweep, squares

Records = NDArray[np.void]

SLICE = 1_500_000
"""Units of kernel work between two returns to Python: some tens of milliseconds."""


class Lattice:
    """One point of the partition lattice of a pattern, which kernels move about.

    A `sample` is a second, unconnected pattern that has to share the tile set. Its cells
    are numbered after the pattern's and come first in the sweep.

    With a `twist` the pattern is a torus: its east border meets its west one, and its north
    border meets its south one so many cells further west.
    """

    def __init__(
        self,
        problem: Problem,
        sweep: Sweep = squares,
        random_seed: int = 0,
        sample: Grid | None = None,
        twist: int | None = None,
    ) -> None:
        colours = problem.colours
        self.shape = colours.shape
        self.size = colours.size
        grids = [colours] if sample is None else [colours, sample]
        parts, edges = _parts(grids)
        if twist is not None:
            torus = parts[: self.size].reshape(self.shape)
            torus["north"][-1] = 2 * np.roll(torus["parent"][0], twist)
            torus["east"][:, -1] = 2 * torus["parent"][:, 0] + 1
        cells = len(parts)
        y, x = np.indices(self.shape, np.uint16)
        swept = np.argsort(sweep(x, y), axis=None, kind="stable")
        order = np.concatenate([np.arange(self.size, cells), swept]).astype(np.int32)
        glues, ports = _glues_and_ports(edges, 2 * cells)
        arms = 2 * np.arange(self.shape[1]), 2 * self.shape[1] * np.arange(self.shape[0]) + 1
        for arm, period in zip(arms, problem.periods, strict=True):
            for first in range(period):
                _share_glue(glues, ports, arm[first::period])
        self._put_together(parts, glues, ports, order, random_seed)

    @classmethod
    def of_tiles(cls, tiles: TileTable, order: Cells, random_seed: int) -> "Lattice":
        """The lattice above a constructible partition, with a cell for each of its tiles."""
        count, codes = len(tiles), 2 * tiles.glues[:, [SOUTH, WEST, NORTH, EAST]] + (0, 1, 0, 1)
        sides = np.concatenate([codes[:, :2].ravel(), codes[:, 2:].ravel()])
        names, parts = first_alike(sides), np.zeros(count, kernel.PART)
        parts["parent"], parts["colour"] = np.arange(count), tiles.colours
        parts["north"], parts["east"] = names[2 * count :].reshape(-1, 2).T
        glues, ports = _glues_and_ports(4 * count, 2 * count)
        glues["parent"], glues["size"] = names, np.bincount(names, minlength=len(names))
        ports["glue"][: 2 * count] = taken = names[: 2 * count]
        glues["users"] = np.bincount(taken, minlength=len(names))
        for glue in np.unique(taken).tolist():
            _link(ports, np.append(2 * count + glue, np.flatnonzero(taken == glue)))
        lattice = cls.__new__(cls)
        lattice.shape, lattice.size = (1, count), count
        lattice._put_together(parts, glues, ports, order.astype(np.int32), random_seed)
        return lattice

    def _put_together(
        self, parts: Records, glues: Records, ports: Records, order: Cells, random_seed: int
    ) -> None:
        cells, edges = len(parts), len(glues)
        parts["rank"][order] = np.arange(cells)
        tally = np.bincount(parts["colour"] - ANY, minlength=2)
        blank, sizes = int(tally[0]), tally[1:]
        cliques = np.zeros(len(sizes), kernel.CLIQUE)
        if not blank:
            parts["group"], cliques["start"] = parts["colour"], np.cumsum(sizes) - sizes
        counts = np.zeros(1, kernel.COUNTS)
        counts["parts"] = cells
        counts["needed"] = counts["bound"] = np.count_nonzero(sizes)
        counts["random"] = np.random.default_rng(random_seed).integers(2**63)
        self.counts = counts[0]
        self.state = kernel.State(
            parts,
            glues,
            ports,
            cliques,
            members=np.zeros(cells, np.int32),
            order=order,
            trail=np.zeros(cells + edges + blank, kernel.CHANGE),
            pending=np.zeros(2 * cells + 2, kernel.PAIR),
            counts=counts,
        )

    @property
    def count(self) -> int:
        """The number of parts."""
        return int(self.counts["parts"])

    def partition(self) -> Grid:
        """The part of each of the pattern's cells."""
        return roots(self.state.parts["parent"])[: self.size].reshape(self.shape)

    def join(self, firsts: Cells, seconds: Cells) -> int:
        """Merge pairs of cells where possible, for one slice; return how many pairs were done."""
        return kernel.join(self.state, firsts.astype(np.int32), seconds.astype(np.int32), SLICE)

    def take_merges(self) -> int:
        """The merge attempts made since this was last asked."""
        merges, self.counts["merges"] = int(self.counts["merges"]), 0
        return merges


def _parts(grids: list[Grid]) -> tuple[Records, int]:
    """The one-cell parts, and the number of edges with those on the north and east rims."""
    parts = np.zeros(sum(grid.size for grid in grids), kernel.PART)
    parts["parent"] = np.arange(len(parts))
    start, edges = 0, 2 * len(parts)
    for grid in grids:
        height, width = grid.shape
        block = parts[start : start + grid.size].reshape(grid.shape)
        block["colour"] = grid
        block["north"][:-1] = 2 * block["parent"][1:]
        block["east"][:, :-1] = 2 * block["parent"][:, 1:] + 1
        block["north"][-1] = edges + np.arange(width)
        block["east"][:, -1] = edges + width + np.arange(height)
        start, edges = start + grid.size, edges + width + height
    return parts, edges


def _glues_and_ports(edges: int, inputs: int) -> tuple[Records, Records]:
    """A glue for each edge, whose ring holds the port on that edge if there is one."""
    numbers = np.arange(edges, dtype=np.int32)
    glues = np.zeros(edges, kernel.GLUE)
    glues["parent"], glues["size"], glues["users"][:inputs] = numbers, 1, 1
    ports = np.zeros(inputs + edges, kernel.PORT)
    ports["glue"][:inputs] = numbers[:inputs]
    ports["next"] = ports["previous"] = np.concatenate(
        [numbers[:inputs] + inputs, numbers[:inputs], numbers[inputs:] + inputs]
    )
    return glues, ports


def _link(ports: Records, ring: Cells) -> None:
    ports["next"][ring], ports["previous"][ring] = np.roll(ring, -1), np.roll(ring, 1)


def _share_glue(glues: Records, ports: Records, edges: Cells) -> None:
    """Give one glue to these edges of the seed. At the initial partition, that forces no merge."""
    first = edges[0]
    glues["parent"][edges] = ports["glue"][edges] = first
    glues["size"][first] = glues["users"][first] = len(edges)
    _link(ports, np.append(len(ports) - len(glues) + first, edges))
