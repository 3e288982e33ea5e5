"""The abstract tile assembly model at temperature 2, and the check of properties P1 to P3.

Growth knows no direction: a tile attaches wherever its matching glues have a total strength
of 2. Nothing here comes from the search, so that one bug cannot fool both.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import CheckError
from pats_exact.model.pattern import Pattern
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

    The pattern's tiles come first, then each seed's corner, south arm and west arm. Several seeds
    are of one size, and lie one above another with room between them.
    """

    glues: Numbers  # for each tile: north, east, south, west
    strengths: Numbers  # for each glue
    vertical: NDArray[np.bool_]  # for each glue: whether it lies on north and south sides
    numbers: Numbers  # for each glue: its number in the tile system, or -1 within the seed
    seed: Numbers  # the tiles in place at the start: x, y, tile, with the corner at (-1, -1)
    loose: int  # this many tiles, from the first, float in solution
    width: int
    height: int
    copies: int


def model_of(system: TileSystem, self_assembling: bool = False) -> Model:
    """Give the pattern's glues strength 1 (P1), and build the seed with strength-2 glues.

    The seed is m + n + 1 tiles. It is laid out whole, or else grows from its corner.
    """
    count, width, height = len(system), len(system.seed_south), len(system.seed_west)
    souths, wests = (np.ravel(arms) for arms in zip(*system.seeds, strict=True))
    seed_tiles = count + np.arange(len(system.seeds) * (1 + width + height))
    glues = np.zeros((count + len(seed_tiles), 4), np.int64)
    corner, south_arm, west_arm = np.split(
        seed_tiles.reshape(len(system.seeds), -1), [1, 1 + width], 1
    )
    alphabets = [np.array([-1])]
    for into, out, arm, offered in (
        (SOUTH, NORTH, south_arm.ravel(), souths),
        (WEST, EAST, west_arm.ravel(), wests),
    ):
        sides = np.concatenate([system.glues[:, into], system.glues[:, out], offered])
        alphabet, named = _compact(sides.astype(np.int64))
        named += sum(map(len, alphabets))
        glues[:count, into], glues[:count, out], glues[arm, out] = np.split(
            named, [count, 2 * count]
        )
        alphabets.append(alphabet)
    for into, out, arm in ((WEST, EAST, south_arm), (SOUTH, NORTH, west_arm)):
        links = sum(map(len, alphabets)) + np.arange(arm.size).reshape(arm.shape)
        glues[arm, into] = glues[np.hstack([corner, arm[:, :-1]]), out] = links
        alphabets.append(np.full(arm.size, -1))
    sizes = list(map(len, alphabets))
    x = np.concatenate([[-1], np.arange(width), np.full(height, -1)])
    y = np.concatenate([np.full(width + 1, -1), np.arange(height)])
    y = y + np.arange(len(corner))[:, None] * (height + 1 + 2 * _MARGIN)
    seed = np.stack([np.tile(x, len(corner)), y.ravel(), seed_tiles], axis=1)
    return Model(
        glues,
        strengths=np.repeat([0, 1, 1, TEMPERATURE, TEMPERATURE], sizes),
        vertical=np.repeat([False, True, False, False, True], sizes),
        numbers=np.concatenate(alphabets),
        seed=seed[:: len(x)] if self_assembling else seed,
        loose=len(glues) if self_assembling else count,
        width=width,
        height=height,
        copies=len(corner),
    )


def _compact(values: Numbers) -> tuple[Numbers, Numbers]:
    """The distinct values and the index of each; without sorting when the values are small."""
    if values.min() < 0 or values.max() > 4 * len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


def grow(model: Model) -> Numbers:
    """The terminal assemblies, seeds included, as `tile[copy, y + 1, x + 1]`, with EMPTY for holes.

    Raises CheckError where two tile types compete for a site, or one leaves the rectangle.
    """
    stride = model.width + 1 + 2 * _MARGIN
    canvas = np.full((model.copies, model.height + 1 + 2 * _MARGIN, stride), EMPTY)
    inside = np.zeros(canvas.shape, bool)
    inside[:, _MARGIN:-_MARGIN, _MARGIN:-_MARGIN] = True
    sites, steps = canvas.ravel(), np.array([stride, 1, -stride, -1])
    offers = np.vstack([model.glues[:, _FACING], np.full(4, NO_GLUE)])  # the last is EMPTY's
    alphabet = len(model.strengths)

    def place_of(site: Any) -> str:
        y, x = divmod(int(site) % canvas[0].size, stride)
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
    return canvas[:, _MARGIN:-_MARGIN, _MARGIN:-_MARGIN]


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
    """The same, but tiles may go unused. The tiles come in the shape of the problem's colours."""
    question = asked if isinstance(asked, Question) else Question(asked)
    patterns, by_size = question.patterns, defaultdict[tuple[int, ...], list[int]](list)
    if len(system.seeds) != len(patterns):
        raise CheckError(f"there are {len(system.seeds)} seeds for {len(patterns)} examples")
    for number, (pattern, seed) in enumerate(zip(patterns, system.seeds, strict=True)):
        if (size := tuple(map(len, seed))) != (pattern.width, pattern.height):
            sizes = f"{size[0]}x{size[1]}, but the pattern is {pattern.width}x{pattern.height}"
            raise CheckError(f"{_in(question, number)}the seed is {sizes}")
        by_size[size].append(number)
    _check_terms(question, system)
    grown, seeds = dict[int, Numbers](), system.seeds
    for numbers in by_size.values():
        model = model_of(system._with_seeds(seeds[n] for n in numbers), self_assembling)
        _check_inputs_differ(model, len(system))
        grown.update(zip(numbers, grow(model)[:, 1:, 1:], strict=True))
    for number, pattern in enumerate(patterns):
        if fault := _first_fault(pattern, question.dont_care, system, seeds[number], grown[number]):
            raise CheckError(_in(question, number) + fault)
    placed = np.concatenate([grown[number].ravel() for number in range(len(patterns))])
    return placed.astype(np.int32).reshape(question.problem.colours.shape)


def _in(question: Question, example: int) -> str:
    return f"in example {example + 1}, " if question.examples else ""


def offered_to(x: int, y: int, system: TileSystem, seed: Seed, placed: Numbers) -> tuple[int, int]:
    """The south and the west glue that a cell gets from its neighbours."""
    south = system.glues[placed[y - 1, x], NORTH] if y else seed[0][x]
    return int(south), int(system.glues[placed[y, x - 1], EAST] if x else seed[1][y])


def _first_fault(
    pattern: Pattern, dont_care: str | None, system: TileSystem, seed: Seed, placed: Numbers
) -> str:
    numbers = {label: number for number, label in enumerate(pattern.colours)}
    colours = np.array([*(numbers.get(label, -1) for label in system.colours), -1])
    wrong = colours[placed] != pattern.grid
    if dont_care in numbers:
        wrong &= (pattern.grid != numbers[dont_care]) | (placed == EMPTY)
    if not wrong.any():
        return ""
    y, x = divmod(int(wrong.argmax()), pattern.width)
    where, tile = cell_name(x, y, pattern.height), placed[y, x]
    if tile == EMPTY:  # P2
        south, west = offered_to(x, y, system, seed, placed)
        return f"growth stops at {where}: no tile has south {south} and west {west}"
    wanted = pattern.colours[pattern.grid[y, x]]  # P3
    return (
        f"{where} gets tile {tile}, coloured {system.colours[tile]!r}, but the"
        f" pattern has {wanted!r}"
    )


def seed_labels(question: Question, system: TileSystem) -> tuple[dict[str, int], dict[str, int]]:
    """The glue for each label of the drawn south arms, and of the west arms. It must be just
    one."""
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
