"""Finds a seed from which a given tile set grows a pattern, by arc consistency and backtracking.

Each edge has a set of glues that it may still carry, as bits. A cell keeps on its four edges only
those glues that some tile of its colour supports. What a seed glue does anywhere in its row or
column is therefore heard of before the glue is chosen, however far away that is.

Edge `2 * site` is south of a site and `2 * site + 1` west of it, where a site is a cell of a grid
with one more row and column. Those extra sites have no colour, and no tile is sought for them.
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.frames import EXHAUSTED, FOUND, PAUSED
from pats_exact.compiling.jit import inline, kernel, record_type
from pats_exact.model.grids import ANY

NO_COLOUR = -2
CHANGE = np.dtype([("edge", np.int32), ("before", np.int64)])
CHOICE = record_type(np.int64, "rank mark glue")
CONTROL = record_type(
    np.int64, "stride head waiting trail depth rank failed south_period west_period"
)


class Edges(NamedTuple):
    """The arrays behind one search. `setup.SeedSearch` fills them in."""

    colours: Any  # by site
    firsts: Any  # by colour: where its tiles start; a don't-care cell takes any tile
    tiles: Any  # the bit of each tile's north, east, south and west glue
    glues: Any  # by edge
    order: Any  # the edges to choose a glue for
    queue: Any  # a ring of the sites to look at again
    queued: Any
    trail: Any
    choices: Any
    controls: Any  # one record; `failed` is the last site for which no tile was left


@inline
def _wake(edges: Edges, site: int) -> None:
    control = edges.controls[0]
    if site >= 0 and edges.colours[site] != NO_COLOUR and not edges.queued[site]:
        edges.queue[(control.head + control.waiting) % len(edges.queue)] = site
        edges.queued[site] = True
        control.waiting += 1


@inline
def _wake_along_arm(edges: Edges, site: int, step: int, end: int) -> None:
    _wake(edges, site - step)
    if site + step < end:
        _wake(edges, site + step)


@inline
def _narrow(edges: Edges, edge: int, glues: int) -> None:
    control = edges.controls[0]
    if glues != edges.glues[edge]:
        if control.depth:  # what follows from no choice is never taken back
            change = edges.trail[control.trail]
            change.edge, change.before = edge, edges.glues[edge]
            control.trail += 1
        edges.glues[edge] = glues
        _wake(edges, edge >> 1)
        _wake(edges, (edge >> 1) - (1 if edge & 1 else control.stride))
        if edge & 1:
            if control.west_period and (edge >> 1) % control.stride == 0:
                _wake_along_arm(
                    edges, edge >> 1, control.west_period * control.stride, len(edges.colours)
                )
        elif control.south_period and edge >> 1 < control.stride:
            _wake_along_arm(edges, edge >> 1, control.south_period, control.stride)


@inline
def _along_arm(edges: Edges, site: int, axis: int, step: int, end: int) -> int:
    """The glues that the seed may still offer one period before this site, and one period after."""
    glues = -1
    for other in (site - step, site + step):
        if 0 <= other < end:
            glues &= edges.glues[2 * other + axis]
    return glues


@inline
def _revise(edges: Edges, site: int) -> bool:
    """Keep the glues that some tile supports here; False if no tile fits."""
    glues, colour = edges.glues, edges.colours[site]
    top = 2 * (site + edges.controls[0].stride)
    right, bottom, left = 2 * site + 3, 2 * site, 2 * site + 1
    first, last = edges.firsts[max(0, colour)], edges.firsts[colour + 1]
    if colour == ANY:
        first, last = 0, len(edges.tiles)
    control = edges.controls[0]
    souths, wests = glues[bottom], glues[left]
    if control.south_period and site < control.stride:
        souths &= _along_arm(edges, site, 0, control.south_period, control.stride)
    if control.west_period and site % control.stride == 0:
        wests &= _along_arm(
            edges, site, 1, control.west_period * control.stride, len(edges.colours)
        )
    north = east = south = west = 0
    for index in range(first, last):
        a, b = edges.tiles[index, 0], edges.tiles[index, 1]
        c, d = edges.tiles[index, 2], edges.tiles[index, 3]
        if c & souths and d & wests and a & glues[top] and b & glues[right]:
            north, east, south, west = north | a, east | b, south | c, west | d
    if north:
        for edge, kept in ((top, north), (right, east), (bottom, south), (left, west)):
            _narrow(edges, edge, kept)
    return north != 0


@inline
def _retract(edges: Edges) -> None:
    """Take back the last choice, and rule its glue out."""
    control = edges.controls[0]
    for index in range(control.head, control.head + control.waiting):
        edges.queued[edges.queue[index % len(edges.queue)]] = False
    control.waiting, control.depth = 0, control.depth - 1
    choice = edges.choices[control.depth]
    while control.trail > choice.mark:
        control.trail -= 1
        edges.glues[edges.trail[control.trail].edge] = edges.trail[control.trail].before
    control.rank, edge = choice.rank, edges.order[choice.rank]
    _narrow(edges, edge, edges.glues[edge] & ~choice.glue)


@inline
def _choose(edges: Edges, edge: int) -> None:
    """Give an edge the glue of the one before it along the seed's arm, or else its lowest."""
    control, glues = edges.controls[0], edges.glues[edge]
    glues = glues & edges.glues[max(0, edge - 2 * (control.stride if edge & 1 else 1))] or glues
    choice = edges.choices[control.depth]
    choice.rank, choice.mark, choice.glue = control.rank, control.trail, glues & -glues
    control.depth += 1
    _narrow(edges, edge, choice.glue)


@kernel
def advance(edges: Edges, work: int) -> int:
    """Go on for so many steps. A full trail ends the search as if it were exhausted."""
    control = edges.controls[0]
    for _ in range(work):
        if control.trail + 4 > len(edges.trail):
            return EXHAUSTED
        if control.waiting:
            site = edges.queue[control.head]
            control.head = (control.head + 1) % len(edges.queue)
            control.waiting = control.waiting - 1
            fits = _revise(edges, site)
            edges.queued[site] = False
            if not fits:
                control.failed = site
                if not control.depth:
                    return EXHAUSTED
                _retract(edges)
        elif control.rank == len(edges.order):
            return FOUND
        elif edges.glues[edges.order[control.rank]] & edges.glues[edges.order[control.rank]] - 1:
            _choose(edges, edges.order[control.rank])
        else:
            control.rank += 1
    return PAUSED
