"""Chooses windows that share no colour, so that their excesses add up to the most.

This is weighted set packing. A beam solves it well enough: any choice gives a true bound.
"""

from collections.abc import Iterable
from typing import NamedTuple

from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Witness


class Sum(NamedTuple):
    """Witnesses that share no colour."""

    excess: int = 0
    palette: frozenset[int] = frozenset()
    witnesses: tuple[Witness, ...] = ()

    @classmethod
    def of(cls, problem: Problem, witness: Witness) -> "Sum":
        """One witness alone. One with a don't-care cell cannot be added to, and counts as none."""
        part = problem.window(witness.window)
        if part.has_dont_care:
            return cls()
        return cls(witness.refuted + 1 - part.colour_count, part.palette, (witness,))

    def can_join(self, palette: frozenset[int]) -> bool:
        return self.palette.isdisjoint(palette)

    def joined(self, other: "Sum") -> "Sum":
        excess, witnesses = self.excess + other.excess, self.witnesses + other.witnesses
        return Sum(excess, self.palette | other.palette, witnesses)


def best_sums(terms: Iterable[Sum], kept: int) -> list[Sum]:
    """Some good sums of these terms, the greatest first."""
    sums = [Sum()]
    for term in sorted(terms, key=lambda each: -each.excess / len(each.palette)):
        larger = [each.joined(term) for each in sums if each.can_join(term.palette)]
        by_palette = {each.palette: each for each in sorted([*sums, *larger], key=_merit)}
        sums = sorted(by_palette.values(), key=_merit, reverse=True)[:kept]
        if sums[-1].witnesses:
            sums.append(Sum())  # so that any later term can begin a sum
    return sums


def _merit(each: Sum) -> tuple[int, int]:
    return each.excess, -len(each.palette)
