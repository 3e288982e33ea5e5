"""A rule that is proven to do the same as a design, and the result that says so."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pats_exact.kinetics.reliability import reliability
from pats_exact.model.names import on_the_same_cells
from pats_exact.model.program import Invariant, Program, Rule, Sameness
from pats_exact.model.question import Question
from pats_exact.model.result import Result, Stats
from pats_exact.search.budget import Budget
from pats_exact.search.sameness.comparing import compared
from pats_exact.solving.shrinking import candidates

_SLICES = 20  # for comparing a set that another search has found


class Proven(NamedTuple):
    """A numbered and marked rule that does the same as a program."""

    rule: Rule
    program: Program
    invariant: Invariant
    source: str


def described(
    best: Proven, design: Rule, question: Question, lower_bound: int, stats: Stats
) -> Result:
    """`design` is marked, and has grown the question's examples."""
    before, after = (
        candidates.result_with(_in_colours(rule), question, lower_bound, stats)
        for rule in (candidates.numbered(design), best.rule)
    )
    yields = tuple(round(reliability(each, example=1), 4) for each in (before, after))
    after = replace(after, same_as=Sameness(best.program, best.invariant, yields))
    return candidates.with_origin(after, best.program)


def _in_colours(rule: Rule) -> Rule:
    return candidates.recoloured(rule, (tile[2].colour for tile in rule.table.values()))


def as_designed(shrunk: Result) -> Result:
    """The design itself, on the examples of a result that has shrunk it."""
    assert shrunk.same_as
    rule = _in_colours(candidates.numbered(candidates.marked(shrunk.same_as.design, True)))
    return candidates.result_with(rule, shrunk.question, shrunk.lower_bound, shrunk.stats)


def proven_like(result: Result, program: Program) -> Result | None:
    """A set for examples that a program has grown, if it is proven the same and keeps outputs."""
    assert result.seed_labels
    design = candidates.marked(program, keeps_outputs=True)
    marks = [tile[2] for tile in design.table.values()]
    older = candidates.tiles_on(result.question, program)
    own = {n: marks[m] for n, m in on_the_same_cells(np.ravel(result._placed), older)}
    table = {tile[3:]: (*tile[1:3], own[n]) for n, tile in enumerate(result.tiles)}
    rule = candidates.numbered(Rule(table, (*result.seed_labels.values(),)))
    invariant, _ = compared(design, rule, Budget(), _SLICES)
    if not invariant:
        return None
    best = Proven(rule, program, invariant, result.stats.tiles_from)
    return described(best, design, result.question, result.lower_bound, result.stats)
