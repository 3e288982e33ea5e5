"""Puts the question together from a pattern or a result, and the flags that go with it."""

from dataclasses import replace

from pats_exact.choices import Notify
from pats_exact.model.errors import InputError, doubting
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question, SeedPeriod, seed_period_of
from pats_exact.model.result import Result

_LIKELY_DONT_CARE = ("?", "transparent")


def question_from(
    given: Pattern | Result,
    periodic: bool,
    dont_care: str | int | None,
    seed_period: SeedPeriod | None,
    notify: Notify,
) -> Question:
    """A result carries its own question, which a flag can add to."""
    if not isinstance(dont_care, str | int | None):
        raise InputError(f"the don't-care label must be text, not {dont_care!r:.40}")
    carried = given.question if isinstance(given, Result) else Question(given)
    label = carried.dont_care if dont_care is None else str(dont_care)
    periods = seed_period_of(seed_period) or carried.seed_period
    periodic = bool(periodic or carried.periodic)
    question = replace(carried, periodic=periodic, dont_care=label, seed_period=periods)
    colours = question.pattern.colours
    if dont_care is not None and label not in colours:
        doubting(notify)(f"no cell has the don't-care label {label!r:.40}, so every cell counts")
    for likely in _LIKELY_DONT_CARE if label is None and not question.periodic else ():
        if likely in colours:
            flag = f"--dont-care '{likely}'"
            notify(f"{likely!r} is taken as a colour; if those cells do not matter, give {flag}")
    return question


def require_own_question(given: Pattern | Result, question: Question, verb: str) -> None:
    """A result that is to be certified or enumerated cannot be given another question."""
    if isinstance(given, Result) and given.question != question:
        asked = " and ".join(question.terms())
        kind = (
            "finite pattern" if question.periodic and not given.periodic else "different question"
        )
        raise InputError(f"this result is for a {kind}, so it cannot be {verb} {asked}")
