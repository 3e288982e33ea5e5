"""From a partition of the cells to tiles: section 3.2 of the paper, on whole arrays."""

import numpy as np

from pats_exact.model.assembly import check
from pats_exact.model.errors import InputError
from pats_exact.model.grids import ANY, Cells, Grid, renumbered, roots
from pats_exact.model.pattern import Pattern, PatternLike, repeated
from pats_exact.model.problem import Problem
from pats_exact.model.quadrant import check_for_ever
from pats_exact.model.question import Question
from pats_exact.model.tiles import SOUTH, WEST, TileSystem, TileTable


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


def system_of(partition: Grid, asked: Pattern | Question, torus: bool = False) -> TileSystem:
    """The most general tile assignment of a partition given as a grid, row 0 in the south.

    A tile that stands only on don't-care cells gets the commonest colour.
    """
    question = asked if isinstance(asked, Question) else Question(asked)
    parts, tiles = tiles_of(question.problem, partition, torus)
    colours, glues = tiles.colours, tiles.glues
    if question.problem.has_dont_care:
        cells = question.problem.colours
        colours[colours == ANY] = np.bincount(cells[cells != ANY]).argmax()
    return TileSystem._from_arrays(
        np.array(question.pattern.colours, object)[colours].tolist(),
        glues,
        glues[parts[0], SOUTH].tolist(),
        glues[parts[:, 0], WEST].tolist(),
    )


def regrown(partition: Grid, question: Question) -> TileSystem:
    """The same, once the simulator has grown the pattern with it. A motif's is a torus."""
    if question.periodic:
        system = system_of(
            partition, repeated(question.pattern, *partition.shape[::-1]), torus=True
        )
        check_for_ever(question.pattern, system)
    else:
        check(question, system := system_of(partition, question))
    return system


def solves(partition: Grid, problem: Problem) -> bool:
    """Whether the partition keeps the colours apart, and is constructible from such a seed."""
    parts, tiles = tiles_of(problem, partition)
    inputs = tiles.inputs(0).astype(np.int64) << 32 | tiles.inputs(1)
    right = (tiles.colours[parts] == problem.colours) | (problem.colours == ANY)
    return bool(right.all()) and len(np.unique(inputs)) == len(inputs)


def tiles_of(problem: Problem, partition: Grid, torus: bool = False) -> tuple[Grid, TileTable]:
    """The parts, renumbered, and the tile of each."""
    parts = renumbered(partition)
    count = int(parts.max()) + 1
    met = np.pad(parts, (0, 1), "wrap") if torus else parts
    south, north = glues_between(count, met[:-1], met[1:], parts[0], problem.periods[0])
    west, east = glues_between(count, met[:, :-1], met[:, 1:], parts[:, 0], problem.periods[1])
    colours = np.full(count, ANY, np.int32)
    coloured = problem.colours != ANY if problem.has_dont_care else np.s_[:]
    colours[parts[coloured]] = problem.colours[coloured]
    return parts, TileTable(colours, np.stack([north, east, south, west], axis=1))


def glues_between(
    count: int, before: Cells, after: Cells, arm: Cells | None = None, period: int = 0
) -> tuple[Grid, Grid]:
    """The input and the output glue of each part along one axis, as connected components.

    Each part of `before` gives its output to the one of `after`. `arm` has the parts that the seed
    feeds, whose inputs repeat after `period`.
    """
    parents = np.arange(2 * count, dtype=np.int32)
    a, b = 2 * before.ravel() + 1, 2 * after.ravel()
    if arm is not None and period:
        a, b = np.append(a, 2 * arm[period:]), np.append(b, 2 * arm[:-period])
    while len(a):
        np.minimum.at(parents, np.maximum(a, b), np.minimum(a, b))
        parents = roots(parents)
        a, b = parents[a], parents[b]
        a, b = a[a != b], b[a != b]
    glues = renumbered(parents)
    return glues[0::2], glues[1::2]
