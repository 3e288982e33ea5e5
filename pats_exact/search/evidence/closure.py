"""A constructible partition of many examples, under merge and undo.

It is the closure of `lattice/kernel.py`, laid out for merges that cascade through thousands of
cells and then mostly fail. Forced merges are made breadth first, since a conflict is likeliest
near its cause. Parts are found by their inputs in a hash table, since one glue may have thousands.

A part's inputs are *ports*, `2 * part` to the south and `2 * part + 1` to the west. Each glue keeps
the ports of the live parts that take it in a ring. A part in the clique is a *tile*.
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import inline, kernel, record_type, routine
from pats_exact.model.grids import ANY, NO_TILE

CONFLICT = NO_PART = -1
PART = record_type(np.int32, "parent weight colour tile north east cell")
GLUE = record_type(np.int32, "parent users")
PORT = record_type(np.int32, "glue next previous")
ENTRY = record_type(np.int32, "south west part next")
PAIR = record_type(np.int32, "first second")
COUNTS = record_type(np.int64, "parts tiles trail entries pending merges work")

JOINING, UNION, PAINTING, PROMOTION, ENTERING = range(5)
RULING_OUT = 5  # plus the tile


class State(NamedTuple):
    """`setup.start_of` allocates these."""

    parts: Any  # a part is live while it is its own parent; its weight is its cells
    glues: Any  # the seed's, and then each part's two outputs
    ports: Any  # two for each part, then the head of each glue's ring
    buckets: Any  # by a hash of two glues: the newest entry, or NO_PART
    entries: Any  # a stack; every live part has one for its present inputs, or its twin has
    tiles: Any  # the part of each
    ruled_out: Any  # by part: a bit for each tile that it is known not to merge with
    pending: Any  # a queue of the pairs of parts that have the same inputs
    trail: Any  # pairs of a kind of change and its subject
    counts: Any  # one record


@inline
def part_of(state: State, part: int) -> int:
    while state.parts[part].parent != part:
        part = state.parts[part].parent
    return part


@inline
def glue_of(state: State, glue: int) -> int:
    while state.glues[glue].parent != glue:
        glue = state.glues[glue].parent
    return glue


@inline
def note(state: State, kind: int, subject: int) -> None:
    counts = state.counts[0]
    state.trail[counts.trail].first, state.trail[counts.trail].second = kind, subject
    counts.trail += 1


@inline
def _bucket(state: State, south: int, west: int) -> int:
    return int(south * 0x9E3779B1 + west * 0x85EBCA6B >> 15 & len(state.buckets) - 1)


@inline
def taker(state: State, south: int, west: int) -> int:
    """A part that has these inputs, or NO_PART. It may have merged into another since."""
    at = state.buckets[_bucket(state, south, west)]
    while at != NO_PART:
        entry = state.entries[at]
        if entry.south == south and entry.west == west:
            return int(entry.part)
        at = entry.next
    return NO_PART


@inline
def _enter(state: State, south: int, west: int, part: int) -> None:
    counts, bucket = state.counts[0], _bucket(state, south, west)
    entry = state.entries[counts.entries]
    entry.south, entry.west, entry.part, entry.next = south, west, part, state.buckets[bucket]
    state.buckets[bucket] = counts.entries
    counts.entries += 1


@inline
def _link(state: State, before: int, after: int) -> None:
    state.ports[before].next, state.ports[after].previous = after, before


@inline
def _ring(state: State, glue: int) -> int:
    return 2 * len(state.parts) + glue


@inline
def may_join(state: State, one: int, other: int) -> bool:
    """Unless the two live parts differ in colour, or both are tiles."""
    a, b = state.parts[one], state.parts[other]
    has_one_colour = (a.colour == b.colour) | (min(a.colour, b.colour) == ANY)
    return bool(has_one_colour & (min(a.tile, b.tile) == NO_TILE))


@inline
def _unite(state: State, one: int, other: int) -> bool:
    """Make one glue of two, and queue the parts whose inputs then coincide."""
    glues, ports, counts = state.glues, state.ports, state.counts[0]
    large, small = glue_of(state, one), glue_of(state, other)
    if large == small:
        return True
    if glues[large].users < glues[small].users:
        large, small = small, large
    head = _ring(state, small)
    port = ports[head].next
    while port != head:
        counts.work += 1
        beside = glue_of(state, ports[port ^ 1].glue)
        south, west = (beside, large) if port & 1 else (large, beside)
        twin = taker(state, south, west)
        if twin == NO_PART:
            _enter(state, south, west, port >> 1)
            note(state, ENTERING, _bucket(state, south, west))
        else:
            twin = part_of(state, twin)
            if twin != port >> 1:
                if not may_join(state, twin, port >> 1):
                    return False
                pair = state.pending[counts.pending]
                pair.first, pair.second = twin, port >> 1
                counts.pending += 1
        port = ports[port].next
    if glues[small].users:
        # The old head keeps pointing at both ends of its ports, which is all that undo needs.
        target = _ring(state, large)
        _link(state, ports[target].previous, ports[head].next)
        _link(state, ports[head].previous, target)
    glues[small].parent = large
    glues[large].users += glues[small].users
    note(state, UNION, small)
    return True


@inline
def _join(state: State, kept: int, lost: int) -> None:
    """The name goes to the tile, or else to the heavier part."""
    parts = state.parts
    is_heavier = parts[lost].weight > parts[kept].weight
    if parts[lost].tile != NO_TILE or (is_heavier and parts[kept].tile == NO_TILE):
        kept, lost = lost, kept
    if parts[kept].colour < parts[lost].colour:
        parts[kept].colour = parts[lost].colour
        note(state, PAINTING, kept)
    parts[lost].parent = kept
    parts[kept].weight += parts[lost].weight
    for index in range(2 * lost, 2 * lost + 2):
        port = state.ports[index]
        _link(state, port.previous, port.next)
        state.glues[glue_of(state, port.glue)].users -= 1
    state.counts[0].parts -= 1
    note(state, JOINING, lost)


@routine
def merge(state: State, first: int, second: int, most_joins: int) -> int:
    """Merge two live parts, and make the forced merges. Return the evidence, or CONFLICT.

    The evidence is the number of merges in which two colours agreed. After a conflict the caller
    must undo, and so too if this has stopped at `most_joins`.
    """
    counts, parts, ports = state.counts[0], state.parts, state.ports
    state.pending[0].first, state.pending[0].second = first, second
    counts.pending = 1
    counts.merges += 1
    done = evidence = 0
    while done < min(counts.pending, most_joins):
        one = part_of(state, state.pending[done].first)
        other = part_of(state, state.pending[done].second)
        done += 1
        counts.work += 2
        if one == other:
            continue
        if not may_join(state, one, other):
            return CONFLICT
        evidence += min(parts[one].colour, parts[other].colour) != ANY
        _join(state, one, other)
        for side in range(0 if done == 1 else 2, 4):  # only the first pair's inputs may differ
            if side < 2:
                ours, theirs = ports[2 * one + side].glue, ports[2 * other + side].glue
            elif side == 2:
                ours, theirs = parts[one].north, parts[other].north
            else:
                ours, theirs = parts[one].east, parts[other].east
            if not _unite(state, ours, theirs):
                return CONFLICT
    return int(evidence)


@inline
def promote(state: State, part: int) -> None:
    counts = state.counts[0]
    state.parts[part].tile, state.tiles[counts.tiles] = counts.tiles, part
    counts.tiles += 1
    note(state, PROMOTION, part)


@inline
def _undo_joining(state: State, lost: int) -> None:
    part = state.parts[lost]
    state.parts[part.parent].weight -= part.weight
    part.parent = lost
    for index in range(2 * lost, 2 * lost + 2):
        port = state.ports[index]
        state.ports[port.previous].next = state.ports[port.next].previous = index
        state.glues[glue_of(state, port.glue)].users += 1
    state.counts[0].parts += 1


@inline
def _undo_union(state: State, small: int) -> None:
    glue, ports, head = state.glues[small], state.ports, _ring(state, small)
    if glue.users:
        first, last = ports[head].next, ports[head].previous
        _link(state, ports[first].previous, ports[last].next)
        ports[first].previous = ports[last].next = head
    state.glues[glue.parent].users -= glue.users
    glue.parent = small


@routine
def undo(state: State, mark: int) -> None:
    """Go back to when the trail was `mark` long."""
    counts = state.counts[0]
    while counts.trail > mark:
        counts.trail -= 1
        kind, subject = state.trail[counts.trail].first, state.trail[counts.trail].second
        if kind == UNION:
            _undo_union(state, subject)
        elif kind == ENTERING:
            counts.entries -= 1
            state.buckets[subject] = state.entries[counts.entries].next
        elif kind == JOINING:
            _undo_joining(state, subject)
        elif kind == PAINTING:
            state.parts[subject].colour = ANY
        elif kind == PROMOTION:
            state.parts[subject].tile = NO_TILE
            counts.tiles -= 1
        else:
            tile = kind - RULING_OUT
            state.ruled_out[subject, tile >> 6] &= ~(1 << (tile & 63))


@kernel
def build(state: State, givers: Any, colours: Any, firsts: Any) -> None:
    """The finest constructible partition, in which cells with one seed behind them are one part.

    `firsts` gets the part of each cell. The examples must not contradict each other.
    """
    parts, ports, counts = state.parts, state.ports, state.counts[0]
    seeds = len(state.glues) - 2 * len(parts)
    for glue in range(len(state.glues)):
        state.glues[glue].parent = glue
        _link(state, _ring(state, glue), _ring(state, glue))
    for cell in range(len(colours)):
        below, beside = givers[0, cell], givers[1, cell]
        south = parts[firsts[below]].north if below >= 0 else ~below
        west = parts[firsts[beside]].east if beside >= 0 else ~beside
        number = taker(state, south, west)
        if number == NO_PART:
            number = counts.parts
            counts.parts += 1
            new = parts[number]
            new.parent, new.colour, new.tile, new.cell = number, ANY, NO_TILE, cell
            new.north, new.east = seeds + 2 * number, seeds + 2 * number + 1
            _enter(state, south, west, number)
            for axis in range(2):
                port, glue = 2 * number + axis, west if axis else south
                ports[port].glue = glue
                _link(state, ports[_ring(state, glue)].previous, port)
                _link(state, port, _ring(state, glue))
                state.glues[glue].users += 1
        firsts[cell] = number
        parts[number].weight += 1
        parts[number].colour = max(parts[number].colour, colours[cell])
