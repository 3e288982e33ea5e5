"""Are the examples enough? Briefly seeks another set of the same size that behaves differently."""

import operator
import random
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import islice

import numpy as np

from pats_exact.compiling.frames import EXHAUSTED, FOUND
from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.model.grids import ANY, Grid
from pats_exact.model.partitions import tiles_of
from pats_exact.model.program import Glue, Rule, Words
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.search import subsets
from pats_exact.search.budget import Budget
from pats_exact.search.evidence.descent import EvidenceSearch
from pats_exact.search.evidence.finding import first_examples
from pats_exact.search.sameness.exploring import meetings, shortened
from pats_exact.search.sameness.joint import Joint, Stop

_MOST_SECONDS, _MOST_MERGES = 1.0, 300_000
_MOST_EXAMPLES = 2000  # that show where colours matter
_MOST_SETS, _SLICES = 20, 4  # that are compared, and for each


def with_open_seed(result: Result, budget: Budget) -> Result:
    """`budget` is that of the search, which this may overrun by a moment."""
    question, problem = result.question, result.question.problem
    if not (question.drawn_seed and problem.is_tied) or result.tile_count > EVIDENCE_TILES:
        return result
    seconds = _MOST_SECONDS if budget.max_merges is None else np.inf
    own = Budget(seconds, _MOST_MERGES, budget.stop)
    ours, cares = _rule_of(question, result._placed), _coloured_places(question)
    stuck = None
    for partition in islice(_other_partitions(result, own), _MOST_SETS):
        for stop, seed in _differences(Joint(_rule_of(question, partition), ours, cares)):
            if stop is Stop.MISCOLOURED:
                return replace(result, open_seed=seed, _is_learnt=True)
            if (seed.south[-1], seed.west[-1]) in cares:
                stuck = stuck or seed
    sides = problem.sides.max(axis=1).tolist()
    found = stuck or _past_an_inert_glue(ours, cares, sides)
    return replace(result, open_seed=found, _is_learnt=True)


def _differences(joint: Joint) -> Iterator[tuple[Stop, Words]]:
    """Those that a few slices of exploring show."""
    exploring = meetings(joint, random.Random(0))
    for _ in range(_SLICES):
        for south, west, seed in iter(lambda: next(exploring), None):
            if (stop := joint.outputs(south, west)) is Stop.MISCOLOURED:
                yield stop, shortened(joint, seed)
            elif stop is Stop.STUCK:
                yield stop, seed


def _past_an_inert_glue(rule: Rule, cares: Set[tuple[str, str]], sides: list[int]) -> Words | None:
    """No example shows what follows an inert glue, so any glue may stand in its place.

    Only seeds within the examples' `sides` count: beyond them, such a glue may be an output.
    """
    taken = [list(dict.fromkeys(inputs[axis] for inputs in rule.table)) for axis in (0, 1)]

    def completed(number: int) -> Rule:
        def output(axis: int, glue: Glue) -> Glue:
            return glue if glue in taken[axis] else taken[axis][number % len(taken[axis])]

        table = {key: (output(0, n), output(1, e), c) for key, (n, e, c) in rule.table.items()}
        return rule._replace(table=table)

    first = completed(0)
    for number in range(1, min(_MOST_SETS, max(map(len, taken)))):
        if (other := completed(number)) != first:
            for stop, seed in _differences(Joint(other, first, cares)):
                if stop is Stop.MISCOLOURED and all(map(operator.le, map(len, seed), sides)):
                    return seed
    return None


def _other_partitions(result: Result, budget: Budget) -> Iterator[Grid]:
    problem = result.question.problem
    window = first_examples(problem)
    part = problem.window(window)
    search, outcome = EvidenceSearch(part, result.tile_count), None
    while outcome != EXHAUSTED and not budget.finished:
        outcome, merges = search.run(budget.allowance())
        budget.spend(merges)
        if outcome == FOUND and part is problem:
            yield search.partition()
        elif outcome == FOUND:
            growth = subsets.grown(problem, window, *tiles_of(part, search.partition()))
            if not (len(growth.wrong) or len(growth.stalled)):
                yield growth.placed


def _rule_of(question: Question, partition: Grid) -> Rule:
    """A tile that stands only on don't-care cells has the colour None."""
    problem = question.problem
    placed, tiles = tiles_of(problem, partition)
    table = {
        (south, west): (north, east, None if colour == ANY else colour)
        for colour, north, east, south, west in tiles.rows()
    }
    labels = []
    for axis in (0, 1):
        glues = tiles.inputs(axis)[placed.ravel()[problem.arms[axis]]].tolist()
        words = (label for _, *arms in question.examples for label in arms[axis])
        labels.append({x: g for x, g in zip(words, glues, strict=True) if x != question.dont_care})
    return Rule(table, (*labels,))


def _coloured_places(question: Question) -> set[tuple[str, str]]:
    """The labels of a column and a row in which some example has a colour."""
    places = set()
    for pattern, south, west in question.examples[:_MOST_EXAMPLES]:
        is_coloured = np.array([label != question.dont_care for label in pattern.colours])
        places |= {(south[x], west[y]) for y, x in np.argwhere(is_coloured[pattern.grid]).tolist()}
    return places
