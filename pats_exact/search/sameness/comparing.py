"""Lets the search for a proof and the search for a difference take turns."""

import math
import random
from collections.abc import Generator
from typing import NamedTuple

from pats_exact.checking.check_sameness import fault_in
from pats_exact.errors import CheckError
from pats_exact.model.program import Invariant, Rule, Words
from pats_exact.search.budget import Budget
from pats_exact.search.sameness.exploring import meetings
from pats_exact.search.sameness.invariants import invariant_of
from pats_exact.search.sameness.joint import Joint, Stop

_LONGEST_FACTOR = 12


class Verdict(NamedTuple):
    """With neither, nothing was decided."""

    invariant: Invariant | None = None
    """The checker has accepted it."""
    differences: tuple[Words, ...] = ()
    """Seeds that the design fills, and whose last cell the other set gets wrong or leaves empty."""


def compared(design: Rule, other: Rule, budget: Budget, slices: float = math.inf) -> Verdict:
    """A slice is some milliseconds. All the differences that one slice shows are given."""
    joint = Joint(design, other)
    proving, exploring = _proofs(joint), meetings(joint, random.Random(0))
    done, is_proving = 0, True
    while done == 0 or (done < slices and not budget.finished):
        done += 1
        try:
            if is_proving:
                next(proving)
        except StopIteration as end:
            if end.value:
                return Verdict(checked(end.value, design, other))
            is_proving = False
        met = iter(lambda: next(exploring), None)
        seeds = [seed for *inputs, seed in met if isinstance(joint.outputs(*inputs), Stop)]
        if seeds:
            return Verdict(differences=(*seeds,))
    return Verdict()


def checked(invariant: Invariant, design: Rule, other: Rule) -> Invariant:
    if fault := fault_in(invariant, *design, *other):
        raise CheckError(f"the proof of sameness does not hold: {fault}")
    return invariant


def _proofs(joint: Joint) -> Generator[None, None, Invariant | None]:
    for k in range(1, _LONGEST_FACTOR + 1):
        if invariant := (yield from invariant_of(joint, k)):
            return invariant
        yield
    return None
