"""Puts the question together from a pattern or a result, and the keywords that go with it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from pats_exact.choices import Notify
from pats_exact.errors import InputError, doubting
from pats_exact.model.options import picked
from pats_exact.model.partitions import require_agreement
from pats_exact.model.question import Question, seed_period_of
from pats_exact.model.result import Result
from pats_exact.readers.examples import Given, read_given
from pats_exact.readers.reading import PatternSource
from pats_exact.readers.settings import Settings
from pats_exact.solving.options import Asking

_LIKELY_DONT_CARE = ("?", "transparent")


class Asked(NamedTuple):
    question: Question
    result: Result | None
    """What was given in place of a pattern."""

    def own_question(self, verb: str) -> Question:
        """A result that is to be certified or enumerated cannot be given another question."""
        question, result = self
        if result and result.question != question:
            was_finite = question.periodic and not result.periodic
            kind = "finite pattern" if was_finite else "different question"
            terms = " and ".join(question.terms())
            raise InputError(f"this result is for a {kind}, so it cannot be {verb} {terms}")
        return question


Source = Result | PatternSource | Asked | None
Examples = bool | Iterable[Result | PatternSource]


def ask(source: Source, keywords: Mapping[str, Any]) -> Asked:
    """`keywords` are those of a public function, with `notify`, and any for `reading` a file."""
    if isinstance(source, Asked):  # the command line has read it already
        return source
    asking, notify = picked(Asking, keywords), keywords["notify"]
    reading = {**keywords.get("reading", {}), "drawn_seed": asking.drawn_seed}
    given = read_given(source, asking.examples, Settings(**reading, notify=doubting(notify)))
    question = question_from(given, asking, notify)
    return Asked(question, given if isinstance(given, Result) else None)


def carried_question(given: Given) -> Question:
    """What the input itself asks, even if it contradicts itself."""
    return given.question if isinstance(given, Result) else Question(given)


def question_from(given: Given, asking: Asking, notify: Notify) -> Question:
    """A result carries its own question, which a keyword can add to."""
    carried = carried_question(given)
    if asking.drawn_seed and not carried.drawn_seed:
        raise InputError("this result has no drawn seed; give the picture in its place")
    label = carried.dont_care if asking.dont_care is None else str(asking.dont_care)
    periods = seed_period_of(1 if asking.uniform_seed else asking.seed_period)
    question = replace(
        carried,
        periodic=bool(asking.periodic or carried.periodic),
        dont_care=label,
        seed_period=periods or carried.seed_period,
    )
    require_agreement(question)
    colours = {
        *question.labels,
        *(label for _, *arms in question.examples for arm in arms for label in arm),
    }
    if asking.dont_care is not None and label not in colours:
        doubting(notify)(f"no cell has the don't-care label {label!r:.40}, so every cell counts")
    for likely in _LIKELY_DONT_CARE if label is None and not question.periodic else ():
        if likely in colours:
            flag = f"--dont-care '{likely}'"
            notify(f"{likely!r} is taken as a colour; if those cells do not matter, give {flag}")
    return question
