"""Belief propagation over the glues of a pattern, given a probabilistic tile set.

`rule[colour, south, west, 0, glue]` is the chance of that colour and that north glue, given the two
inputs. With 1 for the 0, it is the chance of that east glue, given the colour too. Treating the two
outputs apart loses nothing on a real tile set.

The south and west edges of a cell carry two messages about their glues: `ahead[y, x, axis]` from
the cells before, and `back[y, x, axis]` from the cell itself. The last axis of every array is a
batch of runs. The axis before it has room for a fixed number of glues, and the kernel is compiled
for each such room. The rule gives no chance to the glues that only fill the room.
"""

from typing import Any, NamedTuple

from pats_exact.compiling.unsigned import inline, kernel
from pats_exact.search.rules.learning.batches import (
    Batch,
    Message,
    dot,
    even,
    filled,
    plus_scaled,
    read,
    read_message,
    write,
    write_message,
)

_DOUBT = 1e-6  # keeps every glue possible, and products clear of denormal numbers


class Network(NamedTuple):
    """The arrays behind a batch of runs. `setup.Learner` fills them in."""

    room: tuple[int, ...]  # its length is the room for glues
    colours: Any
    rule: Any
    ahead: Any
    back: Any
    usage: Any  # like the rule; their product is the expected count of each entry
    misfit: Any  # for each cell, how badly it agrees with the messages that come to it
    weights: Any  # scratch, by a pair of inputs and an axis
    sums: Any  # scratch, by an axis and a glue


@inline
def _edges(network: Network, y: int, x: int) -> tuple[int, int, int, int]:
    """Where the messages on a cell's south, west, north and east edges begin."""
    room, width = len(network.room), network.ahead.shape[1]
    south = (y * width + x) * 2 * room
    return south, south + room, south + width * 2 * room, south + 3 * room


@inline
def _first_entry(network: Network, y: int, x: int) -> int:
    """Where the rule for a cell's colour begins."""
    up, across = network.rule.shape[1:3]
    return int(network.colours[y, x] * up * across * 2 * len(network.room))


@inline
def _normalised(weights: Message) -> Message:
    total = dot(weights, even(filled(1), weights))
    return plus_scaled(even(filled(_DOUBT), weights), weights, filled(1) / total)


@inline
def _send_ahead(network: Network, y: int, x: int) -> None:
    """Tell the cells to the north and to the east what this one offers."""
    room, rule, ahead, back = network.room, network.rule, network.ahead, network.back
    south, west, north, east = _edges(network, y, x)
    from_north, from_east = read_message(back, north, room), read_message(back, east, room)
    to_north = to_east = even(filled(0), room)
    entry = _first_entry(network, y, x)
    for below in range(rule.shape[1]):
        for beside in range(rule.shape[2]):
            norths = read_message(rule, entry, room)
            easts = read_message(rule, entry + len(room), room)
            chance = read(ahead, south + below) * read(ahead, west + beside)
            to_north = plus_scaled(to_north, norths, chance * dot(easts, from_east))
            to_east = plus_scaled(to_east, easts, chance * dot(norths, from_north))
            entry += 2 * len(room)
    write_message(ahead, north, _normalised(to_north))
    write_message(ahead, east, _normalised(to_east))


@inline
def _send_back(network: Network, y: int, x: int) -> Batch:
    """Tell the cells before this one which inputs suit it. Return its weight over all of them."""
    room, rule, ahead, back = network.room, network.rule, network.ahead, network.back
    south, west, north, east = _edges(network, y, x)
    from_north, from_east = read_message(back, north, room), read_message(back, east, room)
    sums, by_west = network.sums, len(room)
    write_message(sums, by_west, even(filled(0), room))
    entry, pair, total = _first_entry(network, y, x), 0, filled(0)
    for below in range(rule.shape[1]):
        from_south, by_south = read(ahead, south + below), filled(0)
        for beside in range(rule.shape[2]):
            upward = dot(read_message(rule, entry, room), from_north)
            eastward = dot(read_message(rule, entry + len(room), room), from_east)
            from_west, onward = read(ahead, west + beside), upward * eastward
            by_south += from_west * onward
            write(sums, by_west + beside, read(sums, by_west + beside) + from_south * onward)
            write(network.weights, 2 * pair, from_south * from_west * eastward)
            write(network.weights, 2 * pair + 1, from_south * from_west * upward)
            entry, pair = entry + 2 * len(room), pair + 1
        write(sums, below, by_south)
        total += from_south * by_south
    write_message(back, south, _normalised(read_message(sums, 0, room)))
    write_message(back, west, _normalised(read_message(sums, by_west, room)))
    return total


@inline
def _count(network: Network, y: int, x: int, total: Batch) -> None:
    """Add a cell to the usage and note its misfit, right after it has sent back."""
    room, usage, misfit = network.room, network.usage, filled(1) / total
    pairs, share = network.rule.shape[1] * network.rule.shape[2], misfit
    for axis in range(2):
        edge = _edges(network, y, x)[2 + axis]
        wanted = read_message(network.back, edge, room)
        misfit = misfit * dot(read_message(network.ahead, edge, room), wanted)
        wanted = plus_scaled(even(filled(0), room), wanted, share)
        entry = _first_entry(network, y, x) + axis * len(room)
        for pair in range(pairs):
            weight = read(network.weights, 2 * pair + axis)
            write_message(
                usage, entry, plus_scaled(read_message(usage, entry, room), wanted, weight)
            )
            entry += 2 * len(room)
    write(network.misfit, y * network.colours.shape[1] + x, misfit)


@kernel
def propagate(network: Network) -> None:
    """Sweep north-east and back."""
    height, width = network.colours.shape
    for y in range(height):
        for x in range(width):
            _send_ahead(network, y, x)
    for y in range(height - 1, -1, -1):
        for x in range(width - 1, -1, -1):
            _count(network, y, x, _send_back(network, y, x))
