"""From a partition of the cells to tiles: section 3.2 of the paper, on whole arrays."""

from collections.abc import Sequence

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.grids import ANY, NO_TILE, UNTIED, Cells, Grid, first_alike, renumbered, roots
from pats_exact.model.pattern import Pattern, PatternLike, repeated
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question
from pats_exact.model.result import Result, Stats
from pats_exact.model.simulator import cell_name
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
    return system_of(parts.grid, Question.of(colouring))


def is_constructible(partition: PatternLike) -> bool:
    """Whether some deterministic tile system puts one tile on exactly the cells of each part.

    That is so when no two tiles of the most general assignment share both south and west.
    """
    inputs = most_general_assignment(partition).glues[:, [SOUTH, WEST]]
    return len(np.unique(inputs, axis=0)) == len(inputs)


def system_of(partition: Grid, question: Question, torus: bool = False) -> TileSystem:
    """The most general tile assignment of a partition given as a grid, row 0 in the south."""
    parts, tiles = tiles_of(question.problem, partition, torus)
    return seeded(tiles, parts, question)


def used_only(placed: Grid, tiles: TileTable) -> tuple[Grid, TileTable]:
    """Without the tiles that stand on no cell."""
    is_used = np.bincount(placed.ravel(), minlength=len(tiles)) > 0
    return (np.cumsum(is_used, dtype=np.int32) - 1)[placed], tiles[is_used]


def seeded(tiles: TileTable, placed: Cells, question: Question) -> TileSystem:
    """These tiles under their labels, with the seeds that they need to stand as they are placed."""
    problem = question.problem
    labels = np.array(question.labels, object)[problem.coloured(tiles.colours)].tolist()
    souths, wests = (
        problem.split_arm(tiles.inputs(axis)[placed.ravel()[cells]].tolist(), axis)
        for axis, cells in enumerate(problem.arms)
    )
    return TileSystem._from_arrays(labels, tiles.glues, zip(souths, wests, strict=True))


def result_of(
    partition: Grid, question: Question, lower_bound: int, stats: Stats = Stats()
) -> Result:
    """A partition's tile set, checked by the simulator. A motif's partition is of a torus."""
    if question.periodic:
        torus = Question.of(repeated(question.pattern, *partition.shape[::-1]))
        system = system_of(partition, torus, torus=True)
    else:
        system = system_of(partition, question)
    return Result(question, system, lower_bound, stats)._checked()


def solves(partition: Grid, problem: Problem) -> bool:
    """Whether the partition keeps the colours apart, and is constructible from such a seed."""
    return _is_sound(problem, *tiles_of(problem, partition))


def grows(problem: Problem, placed: Grid, tiles: TileTable) -> bool:
    """The same for tiles that have glues of their own, which must match wherever they meet."""
    for axis in (0, 1):
        before, after = problem.contacts(placed, axis)
        first, second = (placed.ravel()[cells] for cells in problem.tied_cells(axis))
        inputs, outputs = tiles.inputs(axis), tiles.outputs(axis)
        if (outputs[before] != inputs[after]).any() or (inputs[first] != inputs[second]).any():
            return False
    return _is_sound(problem, placed, tiles)


def _is_sound(problem: Problem, placed: Grid, tiles: TileTable) -> bool:
    right = (tiles.colours[placed] == problem.colours) | (problem.colours == ANY)
    return bool(right.all()) and len(np.unique(tiles.input_keys())) == len(tiles)


def tiles_of(problem: Problem, partition: Grid, torus: bool = False) -> tuple[Grid, TileTable]:
    """The parts, renumbered, and the tile of each."""
    parts = renumbered(partition)
    count = int(parts.max()) + 1
    met, cells = np.pad(parts, (0, 1), "wrap") if torus else parts, parts.ravel()
    (south, north), (west, east) = (
        glues_between(
            count, *problem.contacts(met, axis), [cells[each] for each in problem.tied_cells(axis)]
        )
        for axis in (0, 1)
    )
    colours = np.full(count, ANY, np.int32)
    coloured = problem.colours != ANY if problem.has_dont_care else np.s_[:]
    colours[parts[coloured]] = problem.colours[coloured]
    return parts, TileTable(colours, np.stack([north, east, south, west], axis=1))


def glues_among(problem: Problem, placed: Cells, count: int) -> Grid:
    """The most general glues for so many tiles. Contacts with a cell of NO_TILE demand nothing."""
    glues = np.zeros((count, 4), np.int32)
    for axis in (0, 1):
        before, after = problem.contacts(placed, axis)
        both = (before != NO_TILE) & (after != NO_TILE)
        glues[:, SOUTH + axis], glues[:, axis] = glues_between(count, before[both], after[both])
    return glues


def glues_between(
    count: int, before: Cells, after: Cells, tied: Sequence[Cells] = ()
) -> tuple[Grid, Grid]:
    """The input and the output glue of each part along one axis, as connected components.

    Each part of `before` gives its output to the one of `after`. Likewise the parts in the two
    arrays of `tied` have one input.
    """
    parents = np.arange(2 * count, dtype=np.int32)
    a, b = 2 * before.ravel() + 1, 2 * after.ravel()
    if tied:
        a, b = np.append(a, 2 * tied[0]), np.append(b, 2 * tied[1])
    while len(a):
        np.minimum.at(parents, np.maximum(a, b), np.minimum(a, b))
        parents = roots(parents)
        a, b = parents[a], parents[b]
        a, b = a[a != b], b[a != b]
    glues = renumbered(parents)
    return glues[0::2], glues[1::2]


def initial_partition(problem: Problem) -> Grid:
    """The finest constructible one. A cell knows only the seed to its south and west, so cells of
    different examples are one part if their arms are tied all the way from the corner."""
    cells = np.arange(problem.cells, dtype=np.int32).reshape(problem.colours.shape)
    if problem.is_rectangle or not problem.is_tied:
        return cells
    known = []
    for axis, along in enumerate((problem.places.x, problem.places.y)):
        prefixes, numbers = dict[tuple[int, int], int](), list[int]()
        steps = zip(along[problem.arms[axis]].tolist(), problem.ties[axis].tolist(), strict=True)
        for position, (step, tie) in enumerate(steps):
            key = numbers[-1] if step else -1, tie if tie != UNTIED else -1 - position
            numbers.append(prefixes.setdefault(key, position))
        starts = np.cumsum(problem.sides[axis]) - problem.sides[axis]
        known.append(np.array(numbers)[starts[problem.places.example] + along])
    kinds = np.unique(known[0] << 32 | known[1], return_inverse=True)[1]
    return renumbered(kinds).reshape(cells.shape)


def require_agreement(question: Question) -> None:
    """Refuse examples that no tile set can grow."""
    problem = question.problem
    if not question.drawn_seed:
        return
    coloured = np.flatnonzero(problem.colours != ANY)
    colours = problem.colours[0, coloured]
    firsts = first_alike(initial_partition(problem)[0, coloured])
    for at in np.flatnonzero(colours != colours[firsts])[:1]:
        (example, x, y), named = problem.places, []
        for n, cell in ((firsts[at], coloured[firsts[at]]), (at, coloured[at])):
            place = cell_name(x[cell], y[cell], problem.sizes[example[cell]][1])
            named.append(
                f"{place} of example {example[cell] + 1} is {question.labels[colours[n]]!r:.40}"
            )
        raise InputError(
            f"the examples contradict each other: {named[0]}, but {named[1]}; a cell knows only the"
            " seed's labels to its south and west, and those are the same, so no tile set exists"
        )
