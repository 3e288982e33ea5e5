"""Belief propagation over the glues of a pattern, given a probabilistic tile set.

There are `up` vertical and `across` horizontal glues, numbered in that order as *sides*. A pair
of inputs is numbered `south * across + west`. For a vertical side, `rule[colour, inputs, side]`
is the chance of that colour and that north glue. For a horizontal one, it is the chance of that
east glue, given the colour. Treating the two outputs apart loses nothing on a real tile set.

The south and west edges of a cell carry two messages about their glues: `ahead` from the cells
before, and `back` from the cell itself. The last axis of every array is a batch of runs.
"""

from typing import Any

from pats_exact.compiling.jit import inline, kernel
from pats_exact.search.rules.learning.batches import Batch, filled, read, write

_DOUBT = 1e-6  # keeps every glue possible, and products clear of denormal numbers


@inline
def _dot(a: Any, first: int, step: int, b: Any, start: int, count: int) -> Batch:
    """The sum of `a[first + n * step] * b[start + n]`."""
    total, end = filled(0), start + count
    while start != end:
        total += read(a, first) * read(b, start)
        first, start = first + step, start + 1
    return total


@inline
def _send(
    weights: Any,
    first: int,
    step: int,
    spread: int,
    by: Any,
    start: int,
    count: int,
    message: Any,
    at: int,
    glues: int,
) -> Batch:
    """Make a message of one `_dot` for each glue, `spread` apart. Return its unscaled sum."""
    total = filled(0)
    for glue in range(glues):
        weight = _dot(weights, first + glue * spread, step, by, start, count)
        write(message, at + glue, weight)
        total += weight
    scale = filled(1) / total
    for glue in range(at, at + glues):
        write(message, glue, read(message, glue) * scale + filled(_DOUBT))
    return total


@kernel
def propagate(
    colours: Any, up: int, rule: Any, ahead: Any, back: Any, usage: Any, fit: Any, scratch: Any
) -> None:
    """Sweep north-east and back. `usage * rule` is then the expected count of each entry.

    `fit` gets how well each cell agrees with the messages that come to it.
    """
    height, width = colours.shape
    pairs, sides = rule.shape[1:3]
    across, by_east, by_north, whole = sides - up, 0, pairs, 2 * pairs  # parts of `scratch`
    for step in range(2 * height * width):
        outward = step < height * width
        cell = step if outward else 2 * height * width - 1 - step
        y, x = divmod(cell, width)
        south, table = (cell + y) * sides, colours[y, x] * pairs * sides
        west, north, east = south + up, south + (width + 1) * sides, south + sides + up
        pair = 0
        for below in range(south, west):
            for beside in range(west, west + across):
                upward = _dot(rule, table + pair * sides, 1, back, north, up)
                eastward = _dot(rule, table + pair * sides + up, 1, back, east, across)
                chance = read(ahead, below) * read(ahead, beside)
                write(scratch, by_east + pair, chance * eastward)
                write(scratch, by_north + pair, chance * upward)
                write(scratch, whole + pair, upward * eastward)
                pair += 1
        if outward:
            _send(rule, table, sides, 1, scratch, by_east, pairs, ahead, north, up)
            _send(rule, table + up, sides, 1, scratch, by_north, pairs, ahead, east, across)
            continue
        total = _send(scratch, whole, 1, across, ahead, west, across, back, south, up)
        _send(scratch, whole, across, 1, ahead, south, up, back, west, across)
        total = total * _dot(ahead, south, 1, back, south, up)
        write(fit, cell, total)
        for side in range(sides):
            vertical = side < up
            share = read(back, north + side if vertical else east + side - up) / total
            entry, given = table + side, by_east if vertical else by_north
            for pair in range(given, given + pairs):
                write(usage, entry, read(usage, entry) + share * read(scratch, pair))
                entry += sides
