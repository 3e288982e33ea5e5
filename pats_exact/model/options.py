"""One record for each option, from which its flag and the check of its keyword both follow.

An option is a field of a dataclass that `option` has made. This imports nothing heavy.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import field, fields
from typing import Any, NamedTuple, TypeVar

from pats_exact.errors import InputError, require_count, require_seconds

Value = TypeVar("Value")


class Kind(NamedTuple):
    """The values that an option takes."""

    metavar: str | None = None
    parse: Callable[[str], Any] = str
    """From the flag's text."""
    check: Callable[[Any], object] = lambda value: None
    """Raises InputError. It is not asked about an option's default."""
    choices: Collection[str] | None = None


class Option(NamedTuple):
    help: str
    kind: Kind | None
    """None for a switch."""
    short_flag: str
    """A second name for its flag, if it has one."""
    heading: str
    """In `--help`, if it is not that of its dataclass."""


def option(
    default: Value, help: str, kind: Kind | None = None, short_flag: str = "", heading: str = ""
) -> Value:
    return field(default=default, metadata={"option": Option(help, kind, short_flag, heading)})


def options_of(owner: Any) -> Iterator[tuple[str, Option]]:
    """Those of a dataclass, by name."""
    return ((f.name, f.metadata["option"]) for f in fields(owner) if "option" in f.metadata)


def check_options(owner: Any) -> None:
    for name, record in options_of(owner):
        if record.kind and (value := getattr(owner, name)) is not getattr(type(owner), name):
            record.kind.check(value)


def count(what: str, least: int = 0, metavar: str = "N") -> Kind:
    return Kind(metavar, int, lambda value: require_count(what, value, least))


def one_of(what: str, choices: Collection[str], metavar: str | None = None) -> Kind:
    def check(value: object) -> None:
        if str(value) not in choices:
            raise InputError(f"{what} must be one of {', '.join(choices)}, not {value!r:.40}")

    return Kind(metavar, str, check, choices)


def size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([0-9]{1,12})(?:[xX]([0-9]{1,12}))?", text)):
        raise InputError(f"{text!r} is not a size such as 4x5")
    return int(match[1]), int(match[2] or match[1])


SECONDS = Kind("SECONDS", float, require_seconds)
