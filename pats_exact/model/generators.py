"""Patterns named by a rule, such as `sierpinski:32` or `random:6x6,colours=3,seed=7`."""

import re
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np

from pats_exact.errors import InputError, require_count
from pats_exact.model.grids import Cells, Grid
from pats_exact.model.pattern import Pattern, check_size

_MOST = {
    "colours": 1000,
    "glues": 1000,
    "modulus": 1000,
    "factor": 1000,
    "rule": 255,
    "seed": 2**32 - 1,
}
_SPEC = re.compile(r"([a-z]+):([0-9]{1,12})(?:[xX]([0-9]{1,12}))?((?:,[a-z]+=[0-9]{1,12})*)")


def grown(north: Cells, east: Cells, south: Cells, west: Cells) -> Grid:
    """Grow a rule, whose tables go by south and west glue, and number its tiles in that order."""
    width, height = len(south), len(west)
    south, west = south.copy(), west.copy()
    tiles = np.zeros((height, width), np.int32)
    for diagonal in range(width + height - 1):
        columns = np.arange(max(0, diagonal - height + 1), min(width, diagonal + 1))
        rows = diagonal - columns
        tiles[rows, columns] = tile = south[columns] * north.shape[1] + west[rows]
        south[columns], west[rows] = north.flat[tile], east.flat[tile]
    return tiles


def _sierpinski(x: Any, y: Any) -> Any:
    """Pascal's triangle modulo 2, with its apex in the south-west corner."""
    return x & y == 0


def _counter(x: Any, y: Any) -> Any:
    """Row y spells y in binary, lowest bit to the west."""
    return y >> np.minimum(x, 31) & 1


def _checkerboard(x: Any, y: Any) -> Any:
    return (x + y) % 2


def _pascal(x: Any, y: Any, modulus: int = 3, colours: int = 1000) -> Any:
    """Pascal's triangle modulo a number. Remainders past the last colour share it."""
    rows = [np.ones(x.shape[1], np.int64) % modulus]
    for _ in range(1, len(y)):
        rows.append(np.cumsum(rows[-1]) % modulus)
    return np.minimum(rows, colours - 1)


def _multiplication(x: Any, y: Any, factor: int = 3) -> Any:
    """Row y spells `factor` to the power y in binary, lowest bit to the west."""
    height, width = x.shape
    powers = accumulate(range(1, height), lambda power, _: power * factor % 2**width, initial=1)
    data = b"".join(power.to_bytes(width // 8 + 1, "little") for power in powers)
    bits = np.unpackbits(np.frombuffer(data, np.uint8).reshape(height, -1), 1, bitorder="little")
    return bits[:, :width]


def _automaton(x: Any, y: Any, rule: int = 30, seed: int = 0) -> Any:
    """An elementary cellular automaton from a random row, shifted a cell east at each step."""
    height, width = x.shape
    rows = [np.random.RandomState(seed).randint(2, size=width + 2 * height, dtype=np.int32)]
    for _ in range(1, height):
        rows.append(rule >> (4 * rows[-1][:-2] + 2 * rows[-1][1:-1] + rows[-1][2:]) & 1)
    return np.array([row[-width:] for row in rows])


# RandomState's streams are frozen, so a name gives the same pattern under every numpy.
def _random(x: Any, y: Any, colours: int = 2, seed: int = 0) -> Any:
    return np.random.RandomState(seed).randint(colours, size=x.shape, dtype=np.int32)


def _planted(x: Any, y: Any, colours: int = 2, seed: int = 0, glues: int = 3) -> Any:
    """What a random set of `glues` squared tiles grows from a random seed."""
    random = np.random.RandomState(seed)
    north, east = random.randint(glues, size=(2, glues, glues), dtype=np.int32)
    colour = random.permutation(glues * glues).reshape(glues, glues) % colours
    south, west = (random.randint(glues, size=n, dtype=np.int32) for n in x.shape[::-1])
    return colour.ravel()[grown(north, east, south, west)]


def planted_tiles(
    width: int, height: int, across: int, up: int, random: np.random.Generator
) -> Cells:
    """The tile on each cell, for a random rule with so many horizontal and vertical glues."""
    north, east = (random.integers(glues, size=(up, across)) for glues in (up, across))
    return grown(north, east, random.integers(up, size=width), random.integers(across, size=height))


def _circuit(x: Any, y: Any, seed: int = 0) -> Any:
    """A two-rail layout: columns of two transistors each, and wires between them with contacts.

    The colours are ground, rail, either kind of transistor, either way of wire, contact, crossing.
    """
    random, (height, width) = np.random.RandomState(seed), x.shape
    cells, columns = np.zeros(x.shape, np.int32), np.arange(1, width - 1, 3)
    if height >= 7:
        cells[2:-2, columns], cells[2, columns], cells[-3, columns] = 4, 2, 3
        for row in (1, -2):  # some transistors are tied to their rail
            cells[row, columns[random.random_sample(len(columns)) < 0.4]] = 4
    wired_rows = range(4, height - 4, 2) if len(columns) > 1 else ()
    for row in wired_rows:
        ends = np.sort(random.choice(columns, 2 * max(1, len(columns) // 6), replace=False))
        for first, last in ends.reshape(-1, 2):
            cells[row, first:last] = np.where(cells[row, first:last] == 4, 7, 5)
            cells[row, [first, last]] = 6
    cells[[0, -1]] = 1
    return cells


_GENERATORS: dict[str, tuple[Callable[..., Cells], tuple[str, ...]]] = {
    "sierpinski": (_sierpinski, ()),
    "counter": (_counter, ()),
    "checkerboard": (_checkerboard, ()),
    "pascal": (_pascal, ("modulus", "colours")),
    "automaton": (_automaton, ("rule", "seed")),
    "multiplication": (_multiplication, ("factor",)),
    "circuit": (_circuit, ("seed",)),
    "random": (_random, ("colours", "seed")),
    "planted": (_planted, ("colours", "seed", "glues")),
}


def generate(
    spec: str,
    *,
    colours: int | None = None,
    random_seed: int | None = None,
) -> Pattern:
    """The pattern `NAME:SIZE[,OPTION=N...]`, where SIZE is `N` or `WIDTHxHEIGHT`."""
    name = spec.partition(":")[0]
    if name not in _GENERATORS:
        raise InputError(f"{spec}: no such generator; there are {', '.join(_GENERATORS)}")
    match = _SPEC.fullmatch(spec)
    if not match:
        raise InputError(f"{spec}: write {name}:SIZE or {name}:WIDTHxHEIGHT, as in {name}:8x16")
    rule, allowed = _GENERATORS[name]
    width, height = int(match[2]), int(match[3] or match[2])
    options = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", match[4])}
    given = {"colours": colours, "seed": random_seed}
    options |= {key: value for key, value in given.items() if value is not None}
    try:
        check_size(width, height)
        for key, value in options.items():
            if key not in allowed:
                raise InputError(
                    f"{name} has no {key}; its options: {', '.join(allowed) or 'none'}"
                )
            require_count(key, value, least=int(key not in ("seed", "rule")))
            if value > _MOST[key]:
                raise InputError(f"{key} can be at most {_MOST[key]}")
    except InputError as error:
        raise InputError(f"{spec}: {error}") from None
    y, x = np.indices((height, width), np.int32)
    grid = rule(x, y, **options).astype(np.int32)
    return Pattern._from_grid(grid, [str(colour) for colour in range(int(grid.max()) + 1)])
