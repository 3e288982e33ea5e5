"""Belief propagation over the glues of a pattern, given a probabilistic tile set.

`rule[colour, inputs, outputs]` is the chance that a cell with those south and west glues
shows that colour and those north and east glues; a pair of glues is numbered
`vertical * glues + horizontal`. Each edge carries two messages about its glue: `ahead`
from the cell south or west of it, and `back` from the cell north or east of it. The last
axis of every array is a batch of independent runs.
"""

from typing import Any

from pats_exact.search.kernels.batches import filled, read, write
from pats_exact.search.kernels.jit import inline, kernel

SOUTH, WEST = range(2)
_DOUBT = 1e-6  # keeps every glue possible, and products clear of denormal numbers


@inline
def _outer(vertical: Any, horizontal: Any, pairs: Any) -> None:
    """The weight of each pair of glues, from the weights of each side's."""
    glues = len(vertical)
    for a in range(glues):
        for b in range(glues):
            write(pairs[a * glues + b], read(vertical[a]) * read(horizontal[b]))


@inline
def _send(pairs: Any, own_step: int, other_step: int, other: Any, message: Any) -> None:
    """Sum one side out of the weights of pairs, and normalise what is left."""
    total = filled(0)
    for a in range(len(message)):
        weight = filled(0)
        for b in range(len(other)):
            weight += read(pairs[a * own_step + b * other_step]) * read(other[b])
        write(message[a], weight)
        total += weight
    for a in range(len(message)):
        write(message[a], read(message[a]) / total + filled(_DOUBT))


@kernel
def propagate(colours: Any, rule: Any, ahead: Any, back: Any, usage: Any, scratch: Any) -> None:
    """Sweep north-east and back. `usage * rule` is then the expected count of each entry."""
    height, width = colours.shape
    glues, pairs = ahead.shape[3], rule.shape[1]
    inputs, outputs, weights = scratch[0], scratch[1], scratch[2]
    for y in range(height):
        for x in range(width):
            table = rule[colours[y, x]]
            _outer(ahead[y, x, SOUTH], ahead[y, x, WEST], inputs)
            for out in range(pairs):
                weight = filled(0)
                for into in range(pairs):
                    weight += read(inputs[into]) * read(table[into, out])
                write(weights[out], weight)
            _send(weights, glues, 1, back[y, x + 1, WEST], ahead[y + 1, x, SOUTH])
            _send(weights, 1, glues, back[y + 1, x, SOUTH], ahead[y, x + 1, WEST])
    for y in range(height - 1, -1, -1):
        for x in range(width - 1, -1, -1):
            table, used = rule[colours[y, x]], usage[colours[y, x]]
            _outer(ahead[y, x, SOUTH], ahead[y, x, WEST], inputs)
            _outer(back[y + 1, x, SOUTH], back[y, x + 1, WEST], outputs)
            total = filled(0)
            for into in range(pairs):
                weight = filled(0)
                for out in range(pairs):
                    weight += read(table[into, out]) * read(outputs[out])
                write(weights[into], weight)
                total += weight * read(inputs[into])
            _send(weights, glues, 1, ahead[y, x, WEST], back[y, x, SOUTH])
            _send(weights, 1, glues, ahead[y, x, SOUTH], back[y, x, WEST])
            for into in range(pairs):
                share = read(inputs[into]) / total
                for out in range(pairs):
                    write(used[into, out], read(used[into, out]) + share * read(outputs[out]))
