"""Puts the question together from a pattern or a result, and the keywords that go with it."""

from dataclasses import replace
from typing import NamedTuple

from pats_exact.checking.record import files_of
from pats_exact.choices import Notify
from pats_exact.errors import InputError, doubting
from pats_exact.model.partitions import require_agreement
from pats_exact.model.question import Question, seed_period_of
from pats_exact.model.result import Result
from pats_exact.readers.examples import Given, read_given
from pats_exact.readers.reading import PatternSource
from pats_exact.readers.settings import Settings
from pats_exact.solving.options import Asking
from pats_exact.storage.files import PathLike

_LIKELY_DONT_CARE = ("?", "transparent")


class Asked(NamedTuple):
    question: Question
    result: Result | None
    """What was given in place of a pattern."""
    files: list[PathLike]
    """Those that were read."""

    def own_question(self, verb: str) -> Question:
        """A result that is to be certified or enumerated cannot be given another question."""
        question, result = self.question, self.result
        if result and result.question != question:
            was_finite = question.periodic and not result.periodic
            kind = "finite pattern" if was_finite else "different question"
            terms = " and ".join(question.terms())
            raise InputError(f"this result is for a {kind}, so it cannot be {verb} {terms}")
        return question


Source = Result | PatternSource | None


def read_asked(source: Source, asking: Asking, settings: Settings, notify: Notify) -> Given:
    settings = replace(settings, drawn_seed=asking.drawn_seed, notify=doubting(notify))
    given = read_given(source, asking.examples, settings)
    if asking.examples is True and isinstance(given, tuple) and len(given) == 1:
        settings.notify("--examples found only one pattern; a blank row parts one from the next")
    return given


def ask(source: Source, asking: Asking, settings: Settings, notify: Notify) -> Asked:
    """Read the source, and put the question that goes with it."""
    given = read_asked(source, asking, settings, notify)
    result = given if isinstance(given, Result) else None
    return Asked(question_from(given, asking, notify), result, files_of(source, asking.examples))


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
    arms = (arm for example in question.examples for arm in (example.south, example.west))
    labels = set(question.labels).union(*arms)
    if asking.dont_care is not None and label not in labels:
        doubting(notify)(f"no cell has the don't-care label {label!r:.40}, so every cell counts")
    if label is None and not question.periodic:
        for likely in filter(labels.__contains__, _LIKELY_DONT_CARE):
            flag = f"--dont-care '{likely}'"
            notify(f"{likely!r} is taken as a colour; if those cells do not matter, give {flag}")
    return question
