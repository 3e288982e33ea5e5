"""Sets up the lattice kernel at the initial partition, where only ties have merged cells."""

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import ANY, Cells, Grid, first_alike, roots
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import EAST, NORTH, SOUTH, WEST, TileTable
from pats_exact.search.lattice import kernel
from pats_exact.search.lattice.sweeps import Sweep, squares, swept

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
        self.shape, self.size = problem.colours.shape, problem.cells
        parts, edges = _parts([problem] if sample is None else [problem, Problem(sample)])
        if twist is not None:
            torus = parts[: self.size].reshape(self.shape)
            torus["north"][-1] = 2 * np.roll(torus["parent"][0], twist)
            torus["east"][:, -1] = 2 * torus["parent"][:, 0] + 1
        order = np.concatenate([np.arange(self.size, len(parts)), swept(problem, sweep)])
        glues, ports = _glues_and_ports(edges, 2 * len(parts))
        self._put_together(parts, glues, ports, order.astype(np.int32), random_seed)
        if problem.is_tied:
            self._tie(problem)

    def _tie(self, problem: Problem) -> None:
        for axis in (0, 1):
            firsts, seconds = problem.tied_cells(axis)
            if not kernel.tie(self.state, 2 * firsts + axis, 2 * seconds + axis):
                raise ValueError("the examples contradict each other")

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


def _parts(problems: list[Problem]) -> tuple[Records, int]:
    """The one-cell parts, and the number of edges with those on the north and east rims."""
    parts = np.zeros(sum(each.cells for each in problems), kernel.PART)
    parts["parent"] = np.arange(len(parts))
    parts["north"] = parts["east"] = -1
    start, edges = 0, 2 * len(parts)
    for problem in problems:
        block = parts[start : start + problem.cells].reshape(problem.colours.shape)
        start += problem.cells
        block["colour"] = problem.colours
        for axis, side in enumerate(("north", "east")):
            before, after = problem.contacts(block["parent"], axis)
            parts[side][before] = 2 * after + axis
            rim, count = block[side] < 0, len(problem.arms[axis])
            block[side][rim], edges = edges + np.arange(count), edges + count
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
