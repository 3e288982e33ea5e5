"""Looks ahead: which parts are next to be placed, and which tiles each of them merges with."""

from typing import Any, NamedTuple

from pats_exact.compiling.jit import inline, routine
from pats_exact.model.grids import NO_TILE
from pats_exact.search.evidence.closure import (
    CONFLICT,
    NO_PART,
    RULING_OUT,
    State,
    glue_of,
    may_join,
    merge,
    note,
    part_of,
    taker,
    undo,
)

IN_FULL = 2**62


class Fringe(NamedTuple):
    """Room for the *fringe*: the free parts whose two inputs come from tiles or from the seed."""

    labels: Any  # the axis and the glue of some of the seed's ties
    known: Any  # by axis: the glues that tiles and those ties offer
    is_known: Any  # by glue; all false between calls
    parts: Any  # the heaviest of the fringe, in order


@inline
def _know(state: State, fringe: Fringe, axis: int, glue: int, count: int) -> int:
    glue = glue_of(state, glue)
    if fringe.is_known[glue]:
        return count
    fringe.is_known[glue], fringe.known[axis, count] = True, glue
    return count + 1


@inline
def _known_glues(state: State, fringe: Fringe, axis: int) -> int:
    count = 0
    for label in range(len(fringe.labels)):
        if fringe.labels[label, 0] == axis:
            count = _know(state, fringe, axis, fringe.labels[label, 1], count)
    for tile in range(state.counts[0].tiles):
        part = state.parts[state.tiles[tile]]
        count = _know(state, fringe, axis, part.east if axis else part.north, count)
    for number in range(count):
        fringe.is_known[fringe.known[axis, number]] = False
    return count


@routine
def gather(state: State, fringe: Fringe) -> int:
    """List the heaviest of the fringe, and return how many. There must be a free part."""
    souths, wests, count = _known_glues(state, fringe, 0), _known_glues(state, fringe, 1), 0
    parts, best = state.parts, fringe.parts
    state.counts[0].work += souths * wests // 2
    for row in range(souths):
        for column in range(wests):
            part = taker(state, fringe.known[0, row], fringe.known[1, column])
            if part == NO_PART:
                continue
            part = part_of(state, part)
            if parts[part].tile != NO_TILE:
                continue
            place, count = count, min(count + 1, len(best))
            while place and parts[best[place - 1]].weight < parts[part].weight:
                if place < len(best):
                    best[place] = best[place - 1]
                place -= 1
            if place < len(best):
                best[place] = part
    if count:
        return count
    part = 0  # what is left lies beyond a position of the seed that is free
    while parts[part].parent != part or parts[part].tile != NO_TILE:
        part += 1
    state.counts[0].work += part // 8
    best[0] = part
    return 1


@inline
def is_open(state: State, part: int, tile: int) -> bool:
    """Whether nothing is known yet against merging a free part with a tile."""
    is_ruled_out = state.ruled_out[part, tile >> 6] >> (tile & 63) & 1
    return not is_ruled_out and may_join(state, state.tiles[tile], part)


@routine
def trial(state: State, part: int, tile: int, most_joins: int) -> int:
    """The evidence for a merge, which is undone again. A conflict holds in all nodes below."""
    if not is_open(state, part, tile):
        return CONFLICT
    mark = state.counts[0].trail
    evidence = merge(state, state.tiles[tile], part, most_joins)
    undo(state, mark)
    if evidence == CONFLICT:
        state.ruled_out[part, tile >> 6] |= 1 << (tile & 63)
        note(state, RULING_OUT + tile, part)
    return evidence
