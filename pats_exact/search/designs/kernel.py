"""Lays a design on a corner by plain backtracking, and gives each tile a colour when first used.

Where a rule mixes well, a wrong seed glue soon shows, and a node costs only nanoseconds. That beats
clause learning by orders of magnitude. On a sparse pattern it is the other way round.
"""

from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.frames import EXHAUSTED, FOUND, PAUSED
from pats_exact.compiling.jit import kernel, record_type

NONE = -1
FREE = 0  # as a glue: the seed gives whichever is needed
STEP = record_type(np.int32, "colour below beside option tile claimed")
OPTION = record_type(np.int32, "tile next")
TILE = record_type(np.int32, "colour north east inputs")
CLAIM = record_type(np.int32, "tile colour")
CONTROL = record_type(np.int64, "depth deepest")


class Trial(NamedTuple):
    """The arrays behind one search. `backtracking.Backtracking` fills them in."""

    steps: Any  # a cell each, in order; `below` and `beside` are earlier steps, or NONE
    tiles: Any
    firsts: Any  # by south and west glue: the first of the options that take them
    options: Any
    claims: Any  # by a tile's inputs: the one tile that is used with them, and its colour
    controls: Any


@kernel
def advance(trial: Trial, goal: int, work: int) -> int:
    """Go on until `goal` cells have tiles, for at most so many tries."""
    control, steps, tiles = trial.controls[0], trial.steps, trial.tiles
    for _ in range(work):
        if control.depth == goal:
            return FOUND
        step = steps[control.depth]
        if step.tile == NONE:
            south = FREE if step.below == NONE else tiles[steps[step.below].tile].north
            west = FREE if step.beside == NONE else tiles[steps[step.beside].tile].east
            step.option = trial.firsts[south, west]
        else:
            if step.claimed:
                trial.claims[tiles[step.tile].inputs].tile = NONE
            step.option = trial.options[step.option].next
        step.claimed = False
        if step.option == NONE:
            step.tile = NONE
            if control.depth == 0:
                return EXHAUSTED
            control.depth -= 1
            continue
        step.tile = trial.options[step.option].tile
        tile = tiles[step.tile]
        claim = trial.claims[tile.inputs]
        if claim.tile == NONE and (tile.colour == NONE or tile.colour == step.colour):
            claim.tile, claim.colour, step.claimed = step.tile, step.colour, True
        if claim.tile == step.tile and claim.colour == step.colour:
            control.depth += 1
            control.deepest = max(control.deepest, control.depth)
    return PAUSED
