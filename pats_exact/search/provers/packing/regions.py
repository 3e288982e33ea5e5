"""Finds the regions that are worth searching: varied, and each with a partner of other colours."""

import numpy as np

from pats_exact.model.grids import ANY, Window
from pats_exact.model.problem import Problem
from pats_exact.search.framing import fitted, varied_windows
from pats_exact.search.provers.packing.parameters import Parameters

_LEAST_COLOURS = 2  # one colour needs one tile, which is no excess


def regions_of(problem: Problem, parameters: Parameters) -> list[Window]:
    """For each set of colours, the most varied square that has just those, grown further."""
    colours, most = problem.colours, problem.colour_count - _LEAST_COLOURS
    if most < _LEAST_COLOURS:
        return []
    ranked: dict[frozenset[int], tuple[int, Window]] = {}
    for side in reversed(parameters.sides):
        rank = 0
        for square in varied_windows(colours, *fitted(colours, side))[: parameters.squares]:
            palette = frozenset(square.of(colours).ravel().tolist())
            if (
                _LEAST_COLOURS <= len(palette) <= most
                and ANY not in palette
                and palette not in ranked
            ):
                ranked[palette], rank = (rank, square), rank + 1
    palettes = sorted(ranked, key=lambda palette: ranked[palette][0])
    useful = [each for each in palettes if any(map(each.isdisjoint, palettes))]
    chosen = useful[: parameters.most_regions]
    return [_grown(problem, ranked[each][1], each, parameters.most_side) for each in chosen]


def _grown(problem: Problem, window: Window, palette: frozenset[int], most_side: int) -> Window:
    """The window with rows and columns added, for as long as that brings no other colour."""
    colours = problem.colours
    allowed = np.zeros(max(problem.palette) + 2, bool)  # the last is ANY's
    allowed[list(palette)] = True
    sides = [(0, 0, 1, 0), (0, 0, 0, 1), (-1, 0, 1, 0), (0, -1, 0, 1)]
    while sides:
        change = sides.pop(0)
        x, y, width, height = np.add(window[:4], change).tolist()
        larger = Window(x, y, width, height)
        within = problem.holds(larger) and max(larger.width, larger.height) <= most_side
        if within and allowed[larger.of(colours)].all():
            window = larger
            sides.append(change)
    return window
