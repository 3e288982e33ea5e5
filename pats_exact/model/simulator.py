"""The abstract tile assembly model at temperature 2, and the check of properties P1 to P3.

Growth knows no direction: a tile attaches wherever its matching glues have a total strength
of 2. Nothing here comes from the search, so that one bug cannot fool both.
"""

from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import CheckError
from pats_exact.model.pattern import numbered_cells
from pats_exact.model.question import Question
from pats_exact.model.tiles import ARMS, EAST, NORTH, SOUTH, WEST, Seed, TileSystem
from pats_exact.wording import plural

Numbers = NDArray[np.int64]

TEMPERATURE = 2
NO_GLUE = 0
EMPTY = -1
_FACING = np.array([SOUTH, WEST, NORTH, EAST])
_MARGIN = 2
# With whole strengths, any bond of strength 2 has one side or two that suffice.
_BINDING_SIDES = [(side, side) for side in range(4)] + list(combinations(range(4), 2))


@dataclass(frozen=True)
class Model:
    """A tile system in the model's own terms: one alphabet, and the seed made of tiles.

    The pattern's tiles come first, then each seed's corner, south arm and west arm.
    """

    glues: Numbers  # for each tile: north, east, south, west
    strengths: Numbers  # for each glue
    vertical: NDArray[np.bool_]  # for each glue: whether it lies on north and south sides
    numbers: Numbers  # for each glue: its number in the tile system, or -1 within the seed
    seed: Numbers  # the tiles in place at the start: example, x, y, tile; a corner is at (-1, -1)
    loose: int  # this many tiles, from the first, float in solution
    widths: Numbers  # for each example
    heights: Numbers


def model_of(system: TileSystem, self_assembling: bool = False) -> Model:
    """Give the pattern's glues strength 1 (P1), and build the seeds with strength-2 glues.

    A seed is m + n + 1 tiles. It is laid out whole, or else grows from its corner.
    """
    count = len(system)
    souths, wests = zip(*system.seeds, strict=True)
    widths, heights = (np.array([len(arm) for arm in arms]) for arms in (souths, wests))
    seed_sizes = 1 + widths + heights
    corners = count + np.cumsum(seed_sizes) - seed_sizes
    (south_example, x), (west_example, y) = _positions(widths), _positions(heights)
    south_arm = corners[south_example] + 1 + x
    west_arm = (corners + widths)[west_example] + 1 + y

    glues = np.zeros((count + seed_sizes.sum(), 4), np.int64)
    alphabets = [np.array([-1])]
    for into, out, arm, offered in (
        (SOUTH, NORTH, south_arm, souths),
        (WEST, EAST, west_arm, wests),
    ):
        offers = np.fromiter(chain.from_iterable(offered), np.int64)
        alphabet, named = _compact(
            np.concatenate([system.glues[:, into], system.glues[:, out], offers])
        )
        named += sum(map(len, alphabets))
        glues[:count, into], glues[:count, out], glues[arm, out] = np.split(
            named, [count, 2 * count]
        )
        alphabets.append(alphabet)
    for into, out, arm, before in (
        (WEST, EAST, south_arm, south_arm - 1),
        (SOUTH, NORTH, west_arm, np.where(y > 0, west_arm - 1, corners[west_example])),
    ):
        glues[arm, into] = glues[before, out] = sum(map(len, alphabets)) + np.arange(len(arm))
        alphabets.append(np.full(len(arm), -1))

    places = np.full((len(glues), 4), -1)
    places[:, 3] = np.arange(len(glues))
    places[count:, 0] = _positions(seed_sizes)[0]
    places[south_arm, 1], places[west_arm, 2] = x, y
    sizes = list(map(len, alphabets))
    return Model(
        glues,
        strengths=np.repeat([0, 1, 1, TEMPERATURE, TEMPERATURE], sizes),
        vertical=np.repeat([False, True, False, False, True], sizes),
        numbers=np.concatenate(alphabets),
        seed=places[corners] if self_assembling else places[count:].copy(),
        loose=len(glues) if self_assembling else count,
        widths=widths,
        heights=heights,
    )


def _positions(lengths: Numbers) -> tuple[Numbers, Numbers]:
    """For stretches of these lengths in a row: the stretch of each place, and where in it."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]


def _compact(values: Numbers) -> tuple[Numbers, Numbers]:
    """The distinct values and the index of each; without sorting when the values are small."""
    if values.min() < 0 or values.max() > 4 * len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


class _Canvas:
    """The sites of all examples in one array. Each has its seed and an empty margin around it."""

    def __init__(self, widths: Numbers, heights: Numbers) -> None:
        self._widths, self._heights = widths, heights
        self._strides = widths + 1 + 2 * _MARGIN
        areas = self._strides * (heights + 1 + 2 * _MARGIN)
        self._starts, self.size = np.cumsum(areas) - areas, int(areas.sum())
        self._stride_at = np.repeat(self._strides.astype(np.int32), areas)

    def site(self, example: Numbers, x: Numbers | int, y: Numbers) -> Numbers:
        row: Numbers = self._starts[example] + (y + _MARGIN + 1) * self._strides[example]
        return row + x + _MARGIN + 1

    def around(self, sites: Numbers) -> Numbers:
        """The neighbours to the north, east, south and west, in four rows."""
        strides = self._stride_at[sites]
        return np.array([sites + strides, sites + 1, sites - strides, sites - 1])

    def rectangles(self, with_seeds: bool) -> NDArray[np.bool_]:
        """Whether each site lies in a pattern."""
        rim = int(with_seeds)
        example, y = _positions(self._heights + rim)
        row_starts = self.site(example, -rim, y - rim)
        changes = np.zeros(self.size, np.int8)
        changes[row_starts], changes[row_starts + self._widths[example] + rim] = 1, -1
        return np.cumsum(changes, dtype=np.int8) > 0

    def name(self, site: Any) -> str:
        example = np.searchsorted(self._starts, site, "right") - 1
        y, x = divmod(site - self._starts[example], self._strides[example])
        return cell_name(x - _MARGIN - 1, y - _MARGIN - 1, int(self._heights[example]))


def grow(model: Model) -> NDArray[np.int32]:
    """The terminal assemblies: the tile on each cell or EMPTY, example by example and row by row.

    Raises CheckError where two tile types compete for a site, or one leaves the rectangle.
    """
    canvas = _Canvas(model.widths, model.heights)
    sites, inside = np.full(canvas.size, EMPTY, np.int32), canvas.rectangles(with_seeds=True)
    offers = np.vstack([model.glues[:, _FACING], np.full(4, NO_GLUE)])  # the last is EMPTY's
    alphabet = len(model.strengths)

    @cache
    def index(a: int, b: int) -> tuple[Numbers, Numbers]:
        keys = model.glues[: model.loose, a] * alphabet + model.glues[: model.loose, b]
        order = np.argsort(keys)
        return np.append(keys[order], [-1, -1]), order

    example, x, y, tiles = model.seed.T
    fresh = canvas.site(example, x, y)
    while len(fresh):
        if not inside[fresh].all():
            raise CheckError(f"a tile attaches outside, at {canvas.name(fresh[~inside[fresh]][0])}")
        sites[fresh] = tiles
        near = canvas.around(fresh).ravel()
        near = np.sort(near[sites[near] == EMPTY])
        near = near[np.diff(near, prepend=-1) > 0]
        offered = offers[sites[canvas.around(near)], np.arange(4)[:, None]]
        strength = model.strengths[offered]
        strongest = strength.max(axis=1, initial=0).tolist()
        chosen = np.full(len(near), EMPTY)
        for a, b in _BINDING_SIDES:
            if sum(strongest[side] for side in {a, b}) < TEMPERATURE:
                continue
            holds = strength[a] * strength[b] if a != b else strength[a] >= TEMPERATURE
            bound = np.flatnonzero(holds)
            if not len(bound):
                continue
            keys, order = index(a, b)
            wanted = offered[a, bound] * alphabet + offered[b, bound]
            at = np.searchsorted(keys[:-2], wanted)
            fits = keys[at] == wanted
            bound, at = bound[fits], at[fits]
            earlier = chosen[bound]
            competitors = (keys[at + 1] == keys[at]) | ((earlier != EMPTY) & (earlier != order[at]))
            if competitors.any():
                raise CheckError(
                    f"two tile types can attach at {canvas.name(near[bound[competitors][0]])}"
                )
            chosen[bound] = order[at]
        fresh, tiles = near[chosen != EMPTY], chosen[chosen != EMPTY]
    return sites[canvas.rectangles(with_seeds=False)]


def cell_name(x: int, y: int, height: int) -> str:
    return f"cell x={x}, y={y} (row {height - y} from the top, column {x + 1})"


def check(
    question: Question, system: TileSystem, self_assembling: bool = False
) -> NDArray[np.int32]:
    """Grow the system and return the tile on each cell, or name the first fault.

    From an L, a site has two neighbours only once those to its south and west are there. So
    if no site is contested in this growth, every order of growth ends in the same assembly.
    """
    placed = assemble(question, system, self_assembling)
    check_all_used(system, placed)
    return placed


def assemble(
    question: Question, system: TileSystem, self_assembling: bool = False
) -> NDArray[np.int32]:
    """The same, but tiles may go unused. The tiles come in the shape of the problem's colours."""
    patterns = question.patterns
    if len(system.seeds) != len(patterns):
        raise CheckError(f"there are {len(system.seeds)} seeds for {len(patterns)} examples")
    for number, (pattern, (south, west)) in enumerate(zip(patterns, system.seeds, strict=True)):
        if (len(west), len(south)) != pattern.grid.shape:
            sizes = f"{len(south)}x{len(west)}, but the pattern is {pattern.width}x{pattern.height}"
            raise CheckError(f"{_in(question, number)}the seed is {sizes}")
    _check_terms(question, system)
    model = model_of(system, self_assembling)
    _check_inputs_differ(model, len(system))
    placed = grow(model)
    _check_colours(question, system, placed)
    return placed.reshape(question.problem.colours.shape)


def _in(question: Question, example: int) -> str:
    return "" if question.is_rectangle else f"in example {example + 1}, "


def offered_to(
    x: int, y: int, system: TileSystem, seed: Seed, placed: NDArray[np.int32]
) -> tuple[int, int]:
    """The south and the west glue that a cell gets from its neighbours."""
    south = system.glues[placed[y - 1, x], NORTH] if y else seed[0][x]
    west = system.glues[placed[y, x - 1], EAST] if x else seed[1][y]
    return int(south), int(west)


def _check_colours(question: Question, system: TileSystem, placed: NDArray[np.int32]) -> None:
    """Every cell must have a tile (P2), and that of its own colour (P3)."""
    numbers = {label: number for number, label in enumerate(question.colours)}
    anything, foreign = -1, -2
    wanted = numbered_cells(question.patterns, numbers, anything)
    shown = np.full(len(system) + 1, foreign, np.int32)  # the last is EMPTY's
    shown[:-1] = [numbers.get(label, foreign) for label in system.colours]
    wrong = ((shown[placed] != wanted) & (wanted != anything)) | (placed == EMPTY)
    if not wrong.any():
        return
    cell = int(wrong.argmax())
    example, x, y = (int(each[cell]) for each in question.problem.places)
    grid = question.problem.grid_of(placed, example)
    where, tile = cell_name(x, y, len(grid)), placed[cell]
    if tile == EMPTY:
        south, west = offered_to(x, y, system, system.seeds[example], grid)
        fault = f"growth stops at {where}: no tile has south {south} and west {west}"
    else:
        fault = (
            f"{where} gets tile {tile}, coloured {system.colours[tile]!r}, but the"
            f" pattern has {question.colours[wanted[cell]]!r}"
        )
    raise CheckError(_in(question, example) + fault)


def seed_labels(question: Question, system: TileSystem) -> tuple[dict[str, int], dict[str, int]]:
    """The one glue for each label of the drawn south arms, and of the west arms."""
    found: tuple[dict[str, int], dict[str, int]] = {}, {}
    for number, (example, seed) in enumerate(zip(question.examples, system.seeds, strict=False)):
        for glues, labels, arm in zip(found, example[1:], seed, strict=True):
            for label, glue in zip(labels, arm, strict=False):
                if label != question.dont_care and glues.setdefault(label, glue) != glue:
                    raise CheckError(
                        f"{_in(question, number)}the label {label!r:.40} has a second glue"
                    )
    return found


def _check_terms(question: Question, system: TileSystem) -> None:
    if question.dont_care is not None and question.dont_care in system.colours:
        tile = system.colours.index(question.dont_care)
        raise CheckError(f"tile {tile} has the don't-care label as its colour")
    seed_labels(question, system)
    for seed in system.seeds:
        for name, glues, period in zip(ARMS, seed, question.seed_period or (), strict=False):
            if glues[period:] != glues[:-period]:
                raise CheckError(f"the seed's {name} arm does not repeat after {period}")


def check_all_used(system: TileSystem, placed: NDArray[np.int32]) -> None:
    unused = np.flatnonzero(np.bincount(placed.ravel(), minlength=len(system)) == 0)
    if len(unused):
        raise CheckError(f"tile {unused[0]} is never used ({plural(len(unused), 'unused tile')})")


def _check_inputs_differ(model: Model, count: int) -> None:
    keys = model.glues[:count, SOUTH] * len(model.strengths) + model.glues[:count, WEST]
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        first, second = np.flatnonzero(keys == repeated[0])[:2]
        raise CheckError(f"tiles {first} and {second} have the same south and west glues")
