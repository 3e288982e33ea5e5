"""Simulated annealing over constructible partitions, each with its most general glues."""

import math
from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import Record, inline, kernel, record_type, routine
from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.kinetics.escapes import Sample, Tube, risk_below
from pats_exact.model.grids import ANY, NO_TILE
from pats_exact.model.tiles import NORTH, SOUTH

ROOM = 2 * BYTE_TILES
"""For the tiles of a set that has just been split."""
COUNTS = record_type(np.int64, "tiles moves merges random")
TERMS = record_type(np.float64, "risk floor price aim excess temperature")

_ATTEMPTS = 30  # at a merge that keeps the colours apart
# The chances that a move does both a split and a merge, that a split begins at the seed, and that
# about half of the glue's other givers leave with the first:
_BOTH, _AT_THE_SEED, _IN_COMPANY = 0.3, 0.15, 0.3
_SCRAMBLE = 6364136223846793005  # Knuth's multiplier for random numbers


class Walk(NamedTuple):
    """`setup.Splitter` fills these in."""

    givers: Any  # by axis and cell: the cell that offers its input, or ~n for the seed's nth glue
    arms: Any  # the axis and the cell of each position of the seed
    present: Any  # the tile on each cell
    trial: Any  # the same after a move
    colours: Any  # of the trial's tiles, some of which may be ANY
    parents: Any  # three union-find forests: of either axis's glues, and of tiles
    numbers: Any  # scratch for renumbering
    seed_takers: Any  # scratch: for each of the seed's glues, a tile that takes it
    records: Any  # by the number of tiles: the risk that a set must beat to be worth reporting
    counts: Any  # one record
    terms: Any  # one record


@inline
def _uniform(counts: Record) -> float:
    counts.random = counts.random * _SCRAMBLE + 1442695040888963407
    return float((counts.random >> 24 & 0xFFFFFFFFFF) / 2**40)


@inline
def _below(counts: Record, end: int) -> int:
    return int(_uniform(counts) * end)


@inline
def _root(parents: Any, forest: int, node: int) -> int:
    while parents[forest, node] != node:
        parents[forest, node] = parents[forest, parents[forest, node]]
        node = parents[forest, node]
    return node


@inline
def _unite(parents: Any, forest: int, one: int, other: int) -> None:
    parents[forest, _root(parents, forest, one)] = _root(parents, forest, other)


@inline
def _renumber(walk: Walk, end: int) -> int:
    """Number the trial's tiles, which are below `end`, without gaps. Return how many there are."""
    for tile in range(end):
        walk.numbers[tile] = NO_TILE
    count = 0
    for cell in range(len(walk.trial)):
        if walk.numbers[walk.trial[cell]] == NO_TILE:
            walk.numbers[walk.trial[cell]] = count
            count += 1
        walk.trial[cell] = walk.numbers[walk.trial[cell]]
    return count


@routine
def _assign_glues(walk: Walk, sample: Sample, tube: Tube, count: int) -> None:
    """The trial's most general tiles. On each axis, tile t has the input 2t and the output 2t+1."""
    trial, parents = walk.trial, walk.parents
    for axis in range(2):
        for node in range(2 * count):
            parents[axis, node] = node
        for glue in range(len(walk.seed_takers)):
            walk.seed_takers[glue] = NO_TILE
        for cell in range(len(trial)):
            giver = walk.givers[axis, cell]
            if giver >= 0:
                _unite(parents, axis, 2 * trial[cell], 2 * trial[giver] + 1)
            elif walk.seed_takers[~giver] == NO_TILE:
                walk.seed_takers[~giver] = trial[cell]
            else:
                _unite(parents, axis, 2 * trial[cell], 2 * walk.seed_takers[~giver])
        for tile in range(count):
            tube.glues[tile, SOUTH + axis] = _root(parents, axis, 2 * tile)
            tube.glues[tile, NORTH + axis] = _root(parents, axis, 2 * tile + 1)
    for tile in range(count):
        walk.colours[tile] = ANY
    for cell in range(len(trial)):
        walk.colours[trial[cell]] = max(walk.colours[trial[cell]], sample.wanted[cell])
    for tile in range(count):
        tube.colours[tile] = walk.colours[tile]


@routine
def _split(walk: Walk, tube: Tube, count: int) -> int:
    """Give some of the givers of a random glue a glue of their own. Return the new count."""
    counts, trial = walk.counts[0], walk.trial
    axis, chosen = _below(counts, 2), _below(counts, len(trial))
    if _uniform(counts) < _AT_THE_SEED:
        position = _below(counts, len(walk.arms))
        axis, chosen = walk.arms[position, 0], walk.arms[position, 1]
    elif _uniform(counts) < 0.5:  # a tile's first cell, so that rare tiles have their turn
        tile, chosen = _below(counts, count), 0
        while trial[chosen] != tile:
            chosen += 1
    glue, first = tube.glues[trial[chosen], SOUTH + axis], walk.givers[axis, chosen]

    leaves = walk.numbers  # for each tile: whether it gives the new glue
    company = 0.5 if _uniform(counts) < _IN_COMPANY else 0.0
    for tile in range(count):
        leaves[tile] = _uniform(counts) < company
    lowest, highest = 0, len(walk.seed_takers)  # of the seed's glues that change
    if first < 0:  # this one, and maybe all before it, and maybe all after it
        lowest = ~first if _uniform(counts) < 0.5 else lowest
        highest = ~first if _uniform(counts) < 0.5 else highest
    else:
        leaves[trial[first]] = True
        highest = highest if _uniform(counts) < company else -1

    for cell in range(len(trial) - 1, -1, -1):  # backward, so that its giver is still unchanged
        giver = walk.givers[axis, cell]
        has_left = leaves[trial[giver]] != 0 if giver >= 0 else lowest <= ~giver <= highest
        if has_left and tube.glues[trial[cell], SOUTH + axis] == glue:
            trial[cell] += count
    return _renumber(walk, 2 * count)


@inline
def _join(walk: Walk, tube: Tube, one: int, other: int) -> bool:
    """Make two tiles one, unless their colours differ. The tube's colours serve as scratch."""
    colour, other_colour = tube.colours[one], tube.colours[other]
    if colour != other_colour and min(colour, other_colour) != ANY:
        return False
    walk.parents[2, other], tube.colours[one] = one, max(colour, other_colour)
    for side in range(4):
        _unite(walk.parents, side & 1, tube.glues[one, side], tube.glues[other, side])
    return True


@inline
def _merges_soundly(walk: Walk, tube: Tube, count: int, one: int, other: int) -> bool:
    """Join two tiles, and then any others that have come to have the same inputs."""
    parents, inputs = walk.parents, walk.numbers
    for node in range(2 * count):
        parents[0, node] = parents[1, node] = parents[2, node] = node
    for tile in range(count):
        tube.colours[tile] = walk.colours[tile]
    has_changed = _join(walk, tube, one, other)
    if not has_changed:
        return False
    while has_changed:
        has_changed = False
        for tile in range(count):
            south = _root(parents, 0, tube.glues[tile, SOUTH])
            inputs[tile] = south << 16 | _root(parents, 1, tube.glues[tile, SOUTH + 1])
            if parents[2, tile] != tile:
                continue
            for earlier in range(tile):
                if inputs[earlier] == inputs[tile] and parents[2, earlier] == earlier:
                    if not _join(walk, tube, earlier, tile):
                        return False
                    has_changed = True
                    break
    return True


@routine
def _merge(walk: Walk, tube: Tube, count: int, last_merge: int) -> int:
    """Merge a random pair of tiles, if one can be. Return the new count."""
    counts = walk.counts[0]
    for _ in range(min(_ATTEMPTS, last_merge - counts.merges)):
        one, other = _below(counts, count), _below(counts, count)
        counts.merges += 1
        if one != other and _merges_soundly(walk, tube, count, one, other):
            for cell in range(len(walk.trial)):
                walk.trial[cell] = _root(walk.parents, 2, walk.trial[cell])
            return _renumber(walk, count)
    return count


@inline
def _price_of(terms: Record, tiles: int) -> float:
    return float(terms.price * tiles + terms.excess * max(0, tiles - terms.aim))


@inline
def _move(walk: Walk, sample: Sample, tube: Tube, last_merge: int) -> int:
    """Change the trial, and its tiles in the tube. Return their number, or 0 if that failed."""
    counts = walk.counts[0]
    count, is_split = counts.tiles, _uniform(counts) < 0.5
    steps = 2 if _uniform(counts) < _BOTH else 1
    for step in range(steps):
        after = _split(walk, tube, count) if is_split else _merge(walk, tube, count, last_merge)
        if after > BYTE_TILES or (after == count and step == 0):
            return 0
        count, is_split = after, not is_split
        _assign_glues(walk, sample, tube, count)
    return int(count)


@kernel
def wander(walk: Walk, sample: Sample, tube: Tube, last_move: int, last_merge: int) -> int:
    """Move on within these budgets. If a trial beats a record, stop there, and return its size.

    A walk's first move changes nothing, and so only rates the start.
    """
    counts, terms = walk.counts[0], walk.terms[0]
    while counts.moves < last_move and counts.merges < last_merge:
        for cell in range(len(walk.trial)):
            walk.trial[cell] = walk.present[cell]
        _assign_glues(walk, sample, tube, counts.tiles)
        count = _move(walk, sample, tube, last_merge) if counts.moves else counts.tiles
        counts.moves += 1
        if not count:
            continue
        leeway = -terms.temperature * math.log(1 - _uniform(counts))
        leeway += _price_of(terms, counts.tiles) - _price_of(terms, count)
        acceptable = (terms.risk + terms.floor) * math.exp(leeway) - terms.floor
        risk = risk_below(sample, tube, count, walk.trial, max(acceptable, walk.records[count]))
        if risk <= acceptable:
            counts.tiles, terms.risk = count, risk
            for cell in range(len(walk.trial)):
                walk.present[cell] = walk.trial[cell]
        if risk < walk.records[count]:
            for size in range(count, len(walk.records)):
                walk.records[size] = min(risk, walk.records[size])
            return int(count)
    return 0
