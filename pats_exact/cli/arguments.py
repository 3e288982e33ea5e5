"""Turns parsed arguments into the typed values that the commands take."""

from argparse import Namespace
from typing import Any, TypeVar, cast

from pats_exact.choices import Notify, silent
from pats_exact.cli import display
from pats_exact.cli.status import ProgressLine, say
from pats_exact.model.options import options_of
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.solving.asking import Asked, Source, ask
from pats_exact.solving.options import Asking, Options

Owner = TypeVar("Owner")


def notify_of(flags: Namespace) -> Notify:
    return silent if flags.quiet else say


def _given(owner: type, flags: Namespace) -> dict[str, Any]:
    """Those of a dataclass's options whose flags were given."""
    values = {name: getattr(flags, name, None) for name, _ in options_of(owner)}
    return {name: value for name, value in values.items() if value is not None}


def reading_of(flags: Namespace) -> Reading:
    return cast(Reading, _given(Settings, flags))


def search_options(flags: Namespace, line: ProgressLine) -> Options:
    given = _given(Options, flags)
    given["workers"] = worker_count(given.get("workers"))
    return Options(
        **given,
        notify=notify_of(flags),
        progress=lambda state: line.show(display.progress_line(state)),
    )


def source_of(flags: Namespace) -> tuple[Source, Asking]:
    """Several PATTERN arguments are examples. With `--examples`, each of them holds several."""
    given, (first, *others) = _given(Asking, flags), flags.sources
    if flags.examples:
        return flags.sources, Asking(**given)
    return first, Asking(**given, examples=others or False)


def asked_by(flags: Namespace) -> Asked:
    return ask(*source_of(flags), Settings(**reading_of(flags)), notify_of(flags))
