"""A beam over rule tables that are filled in as the pattern grows.

A state is a table from pairs of input glues to tiles, and the front of the assembly. A tile is
made when its inputs first come up, and each of its outputs is chosen when a neighbour first needs
it. Glues are never united afterwards, so a state is a few hundred bytes and a step takes tens of
nanoseconds. Each choice has a price, in tenths of a bit, and the cheapest states go on.

Colours and glues count from 1 in a state, so that 0 stands for "not chosen yet".
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import Record, inline, kernel, record_type

ENTRIES, SIDE, COLOURS, GLUES = 64, 64, 32, 32
BLANK = COLOURS  # the colour of a tile that has stood only on don't-care cells, whose colour is 0
PRICES = 4096  # a state that costs this much more than the best is dropped

STATE = np.dtype(
    [
        ("colour", np.uint8, (ENTRIES,)),  # by entry: south glue * most across + west glue
        ("output", np.uint8, (2, ENTRIES)),  # by axis and entry
        ("front", np.uint8, (2, SIDE)),  # the last entry used in each column, and in each row
        ("seed", np.uint8, (2, SIDE)),
        ("habit", np.uint8, (2, COLOURS)),  # the output that a tile of each colour last got
        ("glues", np.uint8, (2,)),  # how many are in use
        ("tiles", np.uint16),
        ("price", np.int32),
    ]
)
CHILD = record_type(np.int32, "parent price south west")
PRICE_LIST = np.dtype(
    [
        ("most", np.int64, (2,)),  # glues on each axis
        ("tile", np.int64),
        ("glue", np.int64),  # for one more in use
        ("odd_seed", np.int64),  # for a seed glue unlike the one before, or 0 if that is no odder
        ("odd_output", np.int64, (2,)),  # likewise for an output unlike its colour's last
        ("choice", np.int64, (GLUES + 1,)),  # for one glue out of so many
    ]
)
CONTROL = record_type(np.int64, "rank states limit cutoff kept children")


class Pass(NamedTuple):
    """The arrays behind one beam. `setup.TableBeam` fills them in."""

    colours: Any
    order: Any  # the cells, as (y, x)
    price_lists: Any  # one record
    states: Any  # two generations
    children: Any
    census: Any  # children by price
    offers: Any  # by axis and glue: scratch
    controls: Any  # one record


@inline
def _offer(beam: Pass, state: Record, axis: int, y: int, x: int) -> tuple[int, int]:
    """Price the glues that a cell may get along one axis, and return their range."""
    prices, (line, depth) = beam.price_lists[0], (y, x) if axis else (x, y)
    giver, known = state.front[axis, line], state.glues[axis]
    if depth and state.output[axis, giver]:
        bound = state.output[axis, giver] - 1
        beam.offers[axis, bound] = 0
        return bound, bound + 1
    odd = prices.odd_output[axis] if depth else prices.odd_seed
    usual = (
        state.habit[axis, state.colour[giver] - 1] if depth else state.seed[axis, max(0, line - 1)]
    )
    stop = min(known + 1, prices.most[axis])
    for glue in range(stop):
        price = prices.choice[known] + prices.glue * (glue == known)
        if odd and usual:
            price = 0 if glue + 1 == usual else price + odd
        beam.offers[axis, glue] = price
    return 0, stop


@inline
def _keep(beam: Pass, parent: int, price: int, south: int, west: int) -> None:
    """Note a child, and lower the cutoff to the highest price that may still go on."""
    control, children = beam.controls[0], beam.children
    if control.children == len(children):
        control.children = 0
        for index in range(len(children)):
            children[control.children] = children[index]
            control.children += children[index].price <= control.cutoff
    child = children[control.children]
    child.parent, child.price, child.south, child.west = parent, price, south, west
    control.children += 1
    control.kept += 1
    beam.census[price] += 1
    while control.kept - beam.census[control.cutoff] >= beam.states.shape[1]:
        control.kept -= beam.census[control.cutoff]
        control.cutoff -= 1


@inline
def _bind(state: Record, axis: int, line: int, depth: int, glue: int, entry: int) -> None:
    giver = state.front[axis, line]
    if not depth:
        state.seed[axis, line] = glue + 1
    elif not state.output[axis, giver]:
        state.output[axis, giver] = state.habit[axis, state.colour[giver] - 1] = glue + 1
    state.glues[axis] = max(state.glues[axis], glue + 1)
    state.front[axis, line] = entry


@inline
def _step(beam: Pass, before: Record, after: Record, y: int, x: int) -> None:
    control, prices, colour = beam.controls[0], beam.price_lists[0], beam.colours[y, x] + 1
    control.children, control.kept, control.cutoff, cheapest = 0, 0, PRICES - 1, PRICES
    for price in range(PRICES):
        beam.census[price] = 0
    for parent in range(control.states):
        state = before[parent]
        souths, wests = _offer(beam, state, 0, y, x), _offer(beam, state, 1, y, x)
        for south in range(*souths):
            for west in range(*wests):
                known = state.colour[south * prices.most[1] + west]
                price = state.price + beam.offers[0, south] + beam.offers[1, west]
                price += 0 if known else prices.tile
                agrees = (known == colour) | (known == BLANK) | (colour == 0)
                fits = agrees if known else state.tiles < control.limit
                if fits and price < control.cutoff:
                    _keep(beam, parent, price, south, west)
                    cheapest = min(cheapest, price)
    surplus, control.states = control.kept - len(after), 0
    for index in range(control.children):
        child = beam.children[index]
        surplus -= child.price == control.cutoff
        if child.price < control.cutoff or (child.price == control.cutoff and surplus < 0):
            after[control.states] = before[child.parent]
            state, entry = after[control.states], child.south * prices.most[1] + child.west
            _bind(state, 0, x, y, child.south, entry)
            _bind(state, 1, y, x, child.west, entry)
            state.tiles += not state.colour[entry]
            state.colour[entry] = colour or state.colour[entry] or BLANK
            state.price = child.price - cheapest
            control.states += 1


@kernel
def advance(beam: Pass, work: int) -> None:
    """Sweep on until the cells, the states or so many steps of a state have run out."""
    control = beam.controls[0]
    while control.rank < len(beam.order) and control.states and work > 0:
        work -= control.states
        y, x = beam.order[control.rank, 0], beam.order[control.rank, 1]
        _step(beam, beam.states[control.rank & 1], beam.states[~control.rank & 1], y, x)
        control.rank += 1
