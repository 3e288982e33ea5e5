"""What one solver says about a pattern, and whether several can all be right."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from pats_exact.errors import CheckError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.model.simulator import check

Solver = Callable[[Pattern, float], Result]
"""Takes a pattern and a time limit."""


class Verdict(NamedTuple):
    """What came of checking one pattern."""

    contradiction: str = ""
    decided: bool = False
    unfinished: tuple[str, ...] = ()
    """Those who did not prove the minimum."""


class Interval(NamedTuple):
    lower: int
    upper: int

    @classmethod
    def of(cls, result: Result, question: Question) -> "Interval":
        check(question, result.system)
        return cls(result.lower_bound, result.tile_count)


def compare(claims: Mapping[str, Callable[[], Interval]]) -> Verdict:
    """Ask each in turn, until one fails its check or contradicts an earlier one."""
    found: dict[str, Interval] = {}
    for name, claim in claims.items():
        try:
            found[name] = claim()
        except CheckError as error:
            return Verdict(f"{name} failed its check: {error}")
        fewest = min(found, key=lambda each: found[each].upper)
        highest = max(found, key=lambda each: found[each].lower)
        count, bound = found[fewest].upper, found[highest].lower
        if count < bound:
            return Verdict(
                f"{highest} claims a lower bound of {bound}, but {fewest} needs only {count}"
            )
    unfinished = tuple(name for name, bounds in found.items() if bounds.lower < bounds.upper)
    return Verdict("", len(unfinished) < len(found), unfinished)
