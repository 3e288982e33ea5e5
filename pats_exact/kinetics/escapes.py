"""The kernel of the predicted yield: it puts each rival on each cell, and grows on from there.

A *rival* of a cell is a tile that matches just one of its two inputs. It does harm only if growth
goes on behind it, which is why proofreading works (Winfree and Bekbolatov, 2003). What grows from
it without a further mismatch is its *clump*. The lines of a clump run along the matched side: they
are rows if the rival matches its south input, and else columns. docs/yields.md has the model.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import Record, inline, kernel, record_type, routine
from pats_exact.model.grids import ANY, NO_TILE
from pats_exact.model.tiles import NORTH, SOUTH

REACH = 16
"""A clump is followed for so many cells each way."""
SITE = record_type(np.int32, "cell example x y width height")
PHYSICS = record_type(np.float64, "occupancy drive nucleation islands longest_wait rescue locked")

_MOST_RIVALS = 64  # that are tried on one side of a cell; they stand for any others
_CORNER_WAIT = 0.5  # for a rival that no wrong tile follows: it can come only at a growing corner
_SCRAMBLE = 0x9E3779B97F4A7C15 - 2**64  # by the golden ratio


class Sample(NamedTuple):
    """The cells that stand for a problem, and the conditions. `reliability.Predictor` makes it."""

    wanted: Any  # the colour of every cell, or ANY
    sites: Any  # a SITE for each cell that is tried, example by example
    weights: Any  # for each example with sites: for how many cells each of them stands
    physics: Any  # one record


class Tube(NamedTuple):
    """Tile types, and room to look them up. Each array may be longer than they need."""

    colours: Any
    glues: Any  # by tile and side; their numbers are below four times the tiles
    slots: Any  # a hash table of the tiles by their two inputs; its length is a power of 2
    takers: Any  # by axis and glue: how many tiles have that input
    first_taker: Any  # likewise: one of them
    next_taker: Any  # by axis and tile: another with the same input, or NO_TILE
    offers: Any  # scratch: the glues that a clump's line offers to the next
    risks: Any  # scratch, for each example

    @classmethod
    def with_room(cls, tiles: int, examples: int) -> "Tube":
        return cls(
            colours=np.zeros(tiles, np.int32),
            glues=np.zeros((tiles, 4), np.int32),
            slots=np.zeros(8 << tiles.bit_length(), np.int32),
            takers=np.zeros((2, 4 * tiles), np.int32),
            first_taker=np.zeros((2, 4 * tiles), np.int32),
            next_taker=np.zeros((2, tiles), np.int32),
            offers=np.zeros(REACH, np.int32),
            risks=np.zeros(examples),
        )


@inline
def _slot_of(tube: Tube, south: int, west: int) -> int:
    """That of the tile with these inputs, or else the empty one in which it would go."""
    last = len(tube.slots) - 1
    slot = (np.int64(south) << 24 ^ west) * _SCRAMBLE >> 36 & last
    while tube.slots[slot] != NO_TILE:
        tile = tube.slots[slot]
        if tube.glues[tile, SOUTH] == south and tube.glues[tile, SOUTH + 1] == west:
            break
        slot = slot + 1 & last
    return int(slot)


@inline
def _index(tube: Tube, count: int) -> None:
    for slot in range(len(tube.slots)):
        tube.slots[slot] = NO_TILE
    for axis in range(2):
        for glue in range(4 * count):
            tube.takers[axis, glue], tube.first_taker[axis, glue] = 0, NO_TILE
    for tile in range(count):
        slot = _slot_of(tube, tube.glues[tile, SOUTH], tube.glues[tile, SOUTH + 1])
        if tube.slots[slot] == NO_TILE:
            tube.slots[slot] = tile
        for axis in range(2):
            glue = tube.glues[tile, SOUTH + axis]
            tube.next_taker[axis, tile] = tube.first_taker[axis, glue]
            tube.first_taker[axis, glue] = tile
            tube.takers[axis, glue] += 1


@inline
def _wait(physics: Record, along: int, across: int) -> float:
    """For how many steps of growth one side of a cell lies bare before its other input comes.

    The seed is bare from the start. Elsewhere this follows from the shape of a growing corner,
    on which the square roots of x and of y have a constant sum (Rost, 1981).
    """
    steps = math.sqrt((along + 1) / across) if across else along + 1
    return float(min(steps, physics.longest_wait))


@inline
def _harm(sample: Sample, tube: Tube, placed: Any, site: Record, axis: int, rival: int) -> float:
    """How often a rival that matches along this axis spoils the pattern, in occupancies."""
    physics, glues, offers = sample.physics[0], tube.glues, tube.offers
    if axis:
        step, line_step, along, across = site.width, 1, site.y, site.x
        room, room_across = site.height - site.y, site.width - site.x
    else:
        step, line_step, along, across = 1, site.width, site.x, site.y
        room, room_across = site.width - site.x, site.height - site.y
    length, lines = min(room, REACH), min(room_across, REACH)
    grown = first_length = depth = 0
    strip = 0  # the wrong tiles in a row with which the first line begins
    nearest_stop, rescuers = 2 * REACH, 0  # rescuers: the rivals of the nearest cell with no tile
    is_wrong = is_astray = False

    while depth < lines:
        start = site.cell + depth * line_step
        passed, is_astray = glues[placed[start], SOUTH + 1 - axis], False
        for place in range(length):
            cell = start + place * step
            right = placed[cell]
            offered = offers[place] if depth else glues[right, SOUTH + axis]
            tile = rival
            if depth or place:
                south, west = (passed, offered) if axis else (offered, passed)
                tile = tube.slots[_slot_of(tube, south, west)]
            if tile == NO_TILE:
                if depth + place < nearest_stop:
                    nearest_stop = depth + place
                    rescuers = max(1, tube.takers[axis, offered] + tube.takers[1 - axis, passed])
                length = place
                break
            offers[place], passed = glues[tile, NORTH + axis], glues[tile, NORTH + 1 - axis]
            is_astray |= offers[place] != glues[right, NORTH + axis]
            is_wrong |= (sample.wanted[cell] != ANY) & (sample.wanted[cell] != tube.colours[tile])
            strip += (depth == 0) & (strip == place) & (tile != right)
        if length == 0:
            break
        if length == REACH < room:  # a wrong glue that leaves the reach is taken to do harm
            is_wrong |= passed != glues[placed[start + (length - 1) * step], NORTH + 1 - axis]
        first_length = max(first_length, length)
        settled = 1 if is_astray else lines - depth  # after a line with right glues, all are right
        grown, depth = grown + settled * length, depth + settled
        if (is_wrong or rescuers) and grown - REACH >= physics.locked:
            is_wrong, rescuers = True, 0
            break

    wait = _wait(physics, along, across)
    gaps = physics.islands * min(across, physics.longest_wait) / (along + 1)
    tries = 1 + physics.nucleation * ((wait if strip > 1 else _CORNER_WAIT) + gaps)
    if not rescuers:
        return float(tries if is_wrong or (is_astray and lines < room_across) else 0)
    odds = physics.rescue * rescuers * wait * strip**2
    beside_longer_arm = grown - max(first_length, depth)
    if beside_longer_arm:
        odds *= math.exp(min(100.0, physics.drive * beside_longer_arm))
    return float(tries * odds / (1 + odds))


@inline
def _harm_at(sample: Sample, tube: Tube, placed: Any, site: Record, axis: int) -> float:
    """That of all rivals that match a cell along one axis."""
    right = placed[site.cell]
    glue = tube.glues[right, SOUTH + axis]
    rival, tried, total = tube.first_taker[axis, glue], 0, 0.0
    while rival != NO_TILE and tried < _MOST_RIVALS:
        if rival != right:
            tried += 1
            total += _harm(sample, tube, placed, site, axis, rival)
        rival = tube.next_taker[axis, rival]
    return float(total * (tube.takers[axis, glue] - 1) / max(1, tried))


@routine
def risk_below(sample: Sample, tube: Tube, count: int, placed: Any, limit: float) -> float:
    """Minus the logarithm of the mean yield, or infinity once it is sure to pass the `limit`."""
    _index(tube, count)
    risks, examples = tube.risks, len(sample.weights)
    for example in range(examples):
        risks[example] = 0
    for number in range(len(sample.sites)):
        site = sample.sites[number]
        harm = 0.0
        for axis in range(2):
            harm += _harm_at(sample, tube, placed, site, axis)
        risks[site.example] += harm * sample.physics[0].occupancy * sample.weights[site.example]
        if examples == 1 and risks[0] > limit:
            return math.inf
    least = math.inf  # yields are taken relative to the best, or those of big patterns would be 0
    for example in range(examples):
        least = min(least, risks[example])
    total = 0.0
    for example in range(examples):
        total += math.exp(least - risks[example])
    return least - math.log(total / examples)


@kernel
def risk_of(sample: Sample, tube: Tube, count: int, placed: Any) -> float:
    return risk_below(sample, tube, count, placed, math.inf)
