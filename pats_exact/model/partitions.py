"""From a partition of the cells to tiles: section 3.2 of the paper, on whole arrays."""

import numpy as np

from pats_exact.model.assembly import check
from pats_exact.model.errors import InputError
from pats_exact.model.grids import Cells, Grid, renumbered, roots
from pats_exact.model.pattern import Pattern, PatternLike, repeated
from pats_exact.model.quadrant import check_for_ever
from pats_exact.model.tiles import SOUTH, WEST, TileSystem


def most_general_assignment(
    partition: PatternLike, pattern: PatternLike | None = None
) -> TileSystem:
    """One tile for each part, with two glues equal only where adjacent cells demand it.

    `partition` is a grid of part labels, north row first. Tiles come in the order in which
    their parts first appear from the south-west corner. They take their colours from
    `pattern`, which the partition must refine, or else the labels of their parts.
    """
    parts = Pattern(partition)
    colouring = parts if pattern is None else Pattern(pattern)
    if colouring.grid.shape != parts.grid.shape:
        raise InputError("the partition and the pattern differ in size")
    if len(np.unique(parts.grid.astype(np.int64) << 32 | colouring.grid)) != len(parts.colours):
        raise InputError("a part holds cells of different colours")
    return system_of(parts.grid, colouring)


def is_constructible(partition: PatternLike) -> bool:
    """Whether some deterministic tile system puts one tile on exactly the cells of each part.

    That is so when no two tiles of the most general assignment share both south and west.
    """
    inputs = most_general_assignment(partition).glues[:, [SOUTH, WEST]]
    return len(np.unique(inputs, axis=0)) == len(inputs)


def system_of(partition: Grid, pattern: Pattern, torus: bool = False) -> TileSystem:
    """The most general tile assignment of a partition given as a grid, row 0 in the south."""
    parts, glues = glues_of(partition, torus)
    colours = np.zeros(len(glues), np.int32)
    colours[parts] = pattern.grid
    return TileSystem._from_arrays(
        np.array(pattern.colours, object)[colours].tolist(),
        glues,
        glues[parts[0], SOUTH].tolist(),
        glues[parts[:, 0], WEST].tolist(),
    )


def regrown(partition: Grid, pattern: Pattern, periodic: bool = False) -> TileSystem:
    """The same, once the simulator has grown the pattern with it. A motif's is a torus."""
    if periodic:
        system = system_of(partition, repeated(pattern, *partition.shape[::-1]), torus=True)
        check_for_ever(pattern, system)
    else:
        check(pattern, system := system_of(partition, pattern))
    return system


def glues_of(partition: Grid, torus: bool = False) -> tuple[Grid, Grid]:
    """The parts, renumbered, and the north, east, south and west glue of each."""
    parts = renumbered(partition)
    count = int(parts.max()) + 1
    met = np.pad(parts, (0, 1), "wrap") if torus else parts
    south, north = _glues(count, met[:-1], met[1:])
    west, east = _glues(count, met[:, :-1], met[:, 1:])
    return parts, np.stack([north, east, south, west], axis=1)


def _glues(count: int, before: Cells, after: Cells) -> tuple[Grid, Grid]:
    """The input and the output glue of each part along one axis, as connected components."""
    parents = np.arange(2 * count, dtype=np.int32)
    a, b = 2 * before.ravel() + 1, 2 * after.ravel()
    while len(a):
        np.minimum.at(parents, np.maximum(a, b), np.minimum(a, b))
        parents = roots(parents)
        a, b = parents[a], parents[b]
        a, b = a[a != b], b[a != b]
    glues = renumbered(parents)
    return glues[0::2], glues[1::2]
