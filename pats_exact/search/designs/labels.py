"""A drawn seed label that is the name of one of a design's glues stands for that very glue."""

from collections.abc import Sequence

import numpy as np

from pats_exact.model.design import Design, Orientation
from pats_exact.model.grids import UNTIED, Cells
from pats_exact.model.question import Question


def _drawn(question: Question) -> list[set[str]]:
    """The labels on each arm, of all examples."""
    return [
        {label for _, *arms in question.examples for label in arms[axis]} - {question.dont_care}
        for axis in (0, 1)
    ]


def _named(design: Design, orientation: Orientation, drawn: list[set[str]]) -> list[dict[str, str]]:
    """For each arm, the glues that its drawn labels name."""
    return [
        {label: glue for label, glue in glues.items() if label in labels}
        for glues, labels in zip(design.named_glues(orientation), drawn, strict=True)
    ]


def most_named(
    design: Design, orientations: Sequence[Orientation], question: Question
) -> list[Orientation]:
    """Those in which the most labels are glues; none, if no label is one."""
    if not question.drawn_seed:
        return []
    drawn = _drawn(question)
    counts = [sum(map(len, _named(design, each, drawn))) for each in orientations]
    return [each for each, n in zip(orientations, counts, strict=True) if 0 < n == max(counts)]


def pinned(design: Design, orientation: Orientation, question: Question) -> list[Cells]:
    """For each position of the south and of the west arms: the number of its glue, or UNTIED."""
    if not question.drawn_seed:
        return [np.full(len(ties), UNTIED) for ties in question.problem.ties]
    numbers, pins = design.glue_numbers(orientation), []
    for axis, glues in enumerate(_named(design, orientation, _drawn(question))):
        known = {label: numbers[axis][glue] for label, glue in glues.items()}
        labels = (label for _, *arms in question.examples for label in arms[axis])
        pins.append(np.array([known.get(label, UNTIED) for label in labels]))
    return pins


def what_grows_at(
    design: Design, orientation: Orientation, question: Question, example: int, x: int, y: int
) -> str:
    """The tile on a cell, in words; nothing, unless the labels decide it."""
    pattern, *arms = question.examples[example]
    named, table = _named(design, orientation, _drawn(question)), {}
    for tile in design.tiles:
        north, east, south, west = (tile.glues[side] for side in orientation.sides)
        table[south, west] = None if (south, west) in table else (north, east, tile)
    below = [named[0].get(label) for label in arms[0][: x + 1]]
    besides = [named[1].get(label) for label in arms[1][: y + 1]]
    if len(below) <= x or None in below + besides:
        return ""
    for row, beside in enumerate(besides):
        for column in range(x + 1):
            inputs = str(below[column]), str(beside)
            if (column, row) == (x, y) and inputs not in table:
                return "no tile has the south glue {!r:.40} and the west glue {!r:.40}".format(
                    *inputs
                )
            if not (found := table.get(inputs)):
                return ""
            below[column], beside, tile = found
    wanted = pattern.colours[pattern.grid[y, x]]
    return f"the tile {tile.name!r:.40} grows there, and the colour should be {wanted!r:.40}"
