"""The abstract tile assembly model at temperature 2, and the check of properties P1 to P3.

Growth knows no direction: a tile attaches wherever its matching glues have a total strength
of 2. Nothing here comes from the search, so that one bug cannot fool both.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.errors import CheckError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question
from pats_exact.model.tiles import EAST, NORTH, SOUTH, WEST, TileSystem
from pats_exact.model.wording import plural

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

    The pattern's tiles come first, then the seed's corner, south arm and west arm.
    """

    glues: Numbers  # for each tile: north, east, south, west
    strengths: Numbers  # for each glue
    vertical: NDArray[np.bool_]  # for each glue: whether it lies on north and south sides
    numbers: Numbers  # for each glue: its number in the tile system, or -1 within the seed
    seed: Numbers  # the tiles in place at the start: x, y, tile, with the corner at (-1, -1)
    loose: int  # this many tiles, from the first, float in solution
    width: int
    height: int


def model_of(system: TileSystem, self_assembling: bool = False) -> Model:
    """Give the pattern's glues strength 1 (P1), and build the seed with strength-2 glues.

    The seed is m + n + 1 tiles. It is laid out whole, or else grows from its corner.
    """
    count, width, height = len(system), len(system.seed_south), len(system.seed_west)
    glues = np.zeros((count + 1 + width + height, 4), np.int64)
    corner = count
    south_arm, west_arm = np.split(corner + 1 + np.arange(width + height), [width])
    alphabets = [np.array([-1])]
    for into, out, arm, offered in (
        (SOUTH, NORTH, south_arm, system.seed_south),
        (WEST, EAST, west_arm, system.seed_west),
    ):
        sides = np.concatenate([system.glues[:, into], system.glues[:, out], offered])
        alphabet, named = _compact(sides.astype(np.int64))
        named += sum(map(len, alphabets))
        glues[:count, into], glues[:count, out], glues[arm, out] = np.split(
            named, [count, 2 * count]
        )
        alphabets.append(alphabet)
    for into, out, arm in ((WEST, EAST, south_arm), (SOUTH, NORTH, west_arm)):
        links = sum(map(len, alphabets)) + np.arange(len(arm))
        glues[arm, into] = glues[np.append(corner, arm[:-1]), out] = links
        alphabets.append(np.full(len(arm), -1))
    sizes = list(map(len, alphabets))
    x = np.concatenate([[-1], np.arange(width), np.full(height, -1)])
    y = np.concatenate([np.full(width + 1, -1), np.arange(height)])
    seed = np.stack([x, y, np.arange(corner, len(glues))], axis=1)
    return Model(
        glues,
        strengths=np.repeat([0, 1, 1, TEMPERATURE, TEMPERATURE], sizes),
        vertical=np.repeat([False, True, False, False, True], sizes),
        numbers=np.concatenate(alphabets),
        seed=seed[:1] if self_assembling else seed,
        loose=len(glues) if self_assembling else count,
        width=width,
        height=height,
    )


def _compact(values: Numbers) -> tuple[Numbers, Numbers]:
    """The distinct values and the index of each; without sorting when the values are small."""
    if values.min() < 0 or values.max() > 4 * len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


def grow(model: Model) -> Numbers:
    """The terminal assembly, seed included, as `tile[y + 1, x + 1]`, with EMPTY for holes.

    Raises CheckError where two tile types compete for a site, or one leaves the rectangle.
    """
    stride = model.width + 1 + 2 * _MARGIN
    canvas = np.full((model.height + 1 + 2 * _MARGIN, stride), EMPTY)
    inside = np.zeros(canvas.shape, bool)
    inside[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN] = True
    sites, steps = canvas.ravel(), np.array([stride, 1, -stride, -1])
    offers = np.vstack([model.glues[:, _FACING], np.full(4, NO_GLUE)])  # the last is EMPTY's
    alphabet = len(model.strengths)

    def place_of(site: Any) -> str:
        y, x = divmod(int(site), stride)
        return cell_name(x - _MARGIN - 1, y - _MARGIN - 1, model.height)

    @cache
    def index(a: int, b: int) -> tuple[Numbers, Numbers]:
        keys = model.glues[: model.loose, a] * alphabet + model.glues[: model.loose, b]
        order = np.argsort(keys)
        return np.append(keys[order], [-1, -1]), order

    x, y, tiles = model.seed.T
    fresh = (y + _MARGIN + 1) * stride + x + _MARGIN + 1
    while len(fresh):
        if not inside.ravel()[fresh].all():
            raise CheckError(
                f"a tile attaches outside, at {place_of(fresh[~inside.flat[fresh]][0])}"
            )
        sites[fresh] = tiles
        near = (fresh[:, None] + steps).ravel()
        near = np.sort(near[sites[near] == EMPTY])
        near = near[np.diff(near, prepend=-1) > 0]
        offered = offers[sites[near + steps[:, None]], np.arange(4)[:, None]]
        strength = model.strengths[offered]
        strongest = strength.max(axis=1, initial=0).tolist()
        chosen = np.full(len(near), EMPTY)
        for a, b in _BINDING_SIDES:
            if strongest[a] + (a != b) * strongest[b] < TEMPERATURE:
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
                    f"two tile types can attach at {place_of(near[bound[competitors][0]])}"
                )
            chosen[bound] = order[at]
        fresh, tiles = near[chosen != EMPTY], chosen[chosen != EMPTY]
    return canvas[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]


def cell_name(x: int, y: int, height: int) -> str:
    return f"cell x={x}, y={y} (row {height - y} from the top, column {x + 1})"


def check(
    asked: Pattern | Question, system: TileSystem, self_assembling: bool = False
) -> NDArray[np.int32]:
    """Grow the system and return the tile on each cell, or name the first fault.

    From an L, a site has two neighbours only once those to its south and west are there. So
    if no site is contested in this growth, every order of growth ends in the same assembly.
    """
    placed = assemble(asked, system, self_assembling)
    check_all_used(system, placed)
    return placed


def assemble(
    asked: Pattern | Question, system: TileSystem, self_assembling: bool = False
) -> NDArray[np.int32]:
    """The same, but tiles may go unused."""
    question = asked if isinstance(asked, Question) else Question(asked)
    pattern = question.pattern
    seed_size = len(system.seed_south), len(system.seed_west)
    if seed_size != (pattern.width, pattern.height):
        raise CheckError(
            f"the seed is {seed_size[0]}x{seed_size[1]},"
            f" but the pattern is {pattern.width}x{pattern.height}"
        )
    _check_conditions(question, system)
    model = model_of(system, self_assembling)
    _check_inputs_differ(model, len(system))
    grown = grow(model)
    placed = grown[1:, 1:]
    numbers = {label: number for number, label in enumerate(pattern.colours)}
    colours = np.array([*(numbers.get(label, -1) for label in system.colours), -1])
    wrong = colours[placed] != pattern.grid
    if question.dont_care in numbers:
        wrong &= (pattern.grid != numbers[question.dont_care]) | (placed == EMPTY)
    faults = np.flatnonzero(wrong)
    if len(faults):
        y, x = divmod(int(faults[0]), pattern.width)
        where, tile = cell_name(x, y, pattern.height), placed[y, x]
        if tile == EMPTY:  # P2
            south = model.numbers[model.glues[grown[y, x + 1], NORTH]]
            west = model.numbers[model.glues[grown[y + 1, x], EAST]]
            raise CheckError(f"growth stops at {where}: no tile has south {south} and west {west}")
        raise CheckError(  # P3
            f"{where} gets tile {tile}, coloured {system.colours[tile]!r},"
            f" but the pattern has {pattern.colours[pattern.grid[y, x]]!r}"
        )
    return placed.astype(np.int32)


def _check_conditions(question: Question, system: TileSystem) -> None:
    if question.dont_care is not None and question.dont_care in system.colours:
        tile = system.colours.index(question.dont_care)
        raise CheckError(f"tile {tile} has the don't-care label as its colour")
    if question.seed_period:
        arms = {"south": system.seed_south, "west": system.seed_west}
        for (name, glues), period in zip(arms.items(), question.seed_period, strict=True):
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
