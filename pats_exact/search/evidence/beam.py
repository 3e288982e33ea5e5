"""A beam over merges, which finds tile sets for examples with drawn seeds.

Where glues carry data that no nearby colour shows, a wrong merge looks good at first. But only the
right ones let later merges cascade, so a state's score is the evidence of all its merges. The
square root is taken of each, since many merges that hold say more than one large one.

A state is its steps from the root. States are visited in the tree's order, and so share most of
their replay.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.jit import inline, kernel, record_type, routine
from pats_exact.model.grids import NO_TILE, Grid
from pats_exact.search.budget import Budget
from pats_exact.search.evidence.closure import CONFLICT, State, merge, promote, undo
from pats_exact.search.evidence.setup import SLICE, Closure
from pats_exact.search.evidence.trials import IN_FULL, Fringe, gather, trial

_GLANCE = 300  # joins after which a trial stops, while parts are only being compared
_LAYER_WORK = 5000  # what a layer costs in Python, in the kernel's units
_STEP = record_type(np.int32, "part tile")  # NO_TILE for a new one
_CHILD = record_type(np.int32, "parent part tile evidence")
_CONTROL = record_type(np.int64, "parent depth standing children limit")


class _Layer(NamedTuple):
    """The states at one depth, and their children."""

    paths: Any  # by state: its steps
    path: Any  # those that the closure has taken; the first `standing` count
    marks: Any  # the trail's length before each of those
    children: Any
    control: Any  # one record


@inline
def _go_to(state: State, layer: _Layer, parent: int) -> None:
    control, path, shared = layer.control[0], layer.path, 0
    while shared < control.standing:
        step = layer.paths[parent, shared]
        if step.part != path[shared].part or step.tile != path[shared].tile:
            break
        shared += 1
    undo(state, layer.marks[shared])
    for depth in range(shared, control.depth):
        step = layer.paths[parent, depth]
        path[depth].part, path[depth].tile = step.part, step.tile
        if step.tile == NO_TILE:
            promote(state, step.part)
        else:
            merge(state, state.tiles[step.tile], step.part, IN_FULL)
        layer.marks[depth + 1] = state.counts[0].trail
    control.standing = control.depth


@routine
def _clearest(state: State, fringe: Fringe) -> int:
    """A part that merges with no tile, or else the one whose best merge leads by most."""
    chosen, widest = 0, -1
    for place in range(gather(state, fringe)):
        part, best, second = fringe.parts[place], CONFLICT, 0
        for tile in range(state.counts[0].tiles):
            evidence = trial(state, part, tile, _GLANCE)
            best, second = max(best, evidence), max(second, min(best, evidence))
        if best == CONFLICT:
            return int(part)
        if best - second > widest:
            chosen, widest = part, best - second
    return int(chosen)


@inline
def _add_child(layer: _Layer, part: int, tile: int, evidence: int) -> None:
    control = layer.control[0]
    child = layer.children[control.children]
    child.parent, child.part, child.tile, child.evidence = control.parent, part, tile, evidence
    control.children += 1


@kernel
def _expand(state: State, fringe: Fringe, layer: _Layer, merges: int, work: int) -> bool:
    """Go on through the layer within these budgets. True if it has stopped at a tile set."""
    control, counts = layer.control[0], state.counts[0]
    last_merge, last_work = counts.merges + merges, counts.work + work
    while control.parent < len(layer.paths):
        if counts.merges >= last_merge or counts.work >= last_work:
            break
        _go_to(state, layer, control.parent)
        is_finished = counts.parts == counts.tiles
        if counts.tiles <= control.limit and not is_finished:
            part = _clearest(state, fringe)
            for tile in range(counts.tiles):
                evidence = trial(state, part, tile, IN_FULL)
                if evidence != CONFLICT:
                    _add_child(layer, part, tile, evidence)
            if counts.tiles < control.limit:
                _add_child(layer, part, NO_TILE, 0)
            layer.marks[control.depth] = counts.trail  # what was ruled out holds for the children
        control.parent += 1
        if is_finished and counts.tiles <= control.limit:
            control.limit = counts.tiles - 1
            return True
    return False


def sweep(
    closure: Closure, budget: Budget, width: int, limit: int, tile_price: float
) -> Generator[Grid | None, None, None]:
    """Ever smaller sets of at most `limit` tiles, with None between slices.

    The closure must be at its start. A new tile takes `tile_price` off a state's score.
    """
    cells, controls = len(closure.firsts), np.zeros(1, _CONTROL)
    path, marks = np.zeros(cells, _STEP), np.zeros(cells + 1, np.int64)
    children, control = np.empty(width * (limit + 1), _CHILD), controls[0]
    paths, scores, last_yield = np.zeros((1, 0), _STEP), np.zeros(1), 0
    control["limit"] = limit
    while len(paths):
        control["parent"] = control["children"] = 0
        layer = _Layer(paths, path, marks, children, controls)
        while control["parent"] < len(paths):
            is_found = _expand(closure.state, closure.fringe, layer, budget.allowance(), SLICE)
            budget.spend(closure.take_merges())
            closure.counts["work"] += _LAYER_WORK + paths.size // 16
            if is_found or budget.finished or closure.counts["work"] > last_yield + SLICE:
                last_yield = int(closure.counts["work"])
                yield closure.partition() if is_found else None
        made = children[: control["children"]]
        gains = np.where(made["tile"] == NO_TILE, -tile_price, np.sqrt(made["evidence"]))
        totals = scores[made["parent"]] + gains
        best = np.sort(np.argsort(-totals, kind="stable")[:width])
        steps = np.zeros((len(best), 1), _STEP)
        steps["part"][:, 0], steps["tile"][:, 0] = made["part"][best], made["tile"][best]
        paths, scores = np.hstack([paths[made["parent"][best]], steps]), totals[best]
        control["depth"] += 1
