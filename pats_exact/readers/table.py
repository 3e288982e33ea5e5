"""Rows of cells, as every kind of file gives them."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple


class Row(NamedTuple):
    number: int
    """As the user's editor shows it."""
    cells: list[str]
    mark: str = ""
    """Whether it is `hidden` or `struck out`."""


class Kind(Enum):
    """What a table's cells are, which says what else may be among them."""

    CHARACTERS = auto()
    TOKENS = auto()  # a program may have added headings
    VALUES = auto()  # of JSON: each is meant as it stands


class Table(NamedTuple):
    rows: Iterable[Row]
    """They may come as they are read, so that too many are refused before all are in memory."""
    kind: Kind = Kind.TOKENS
    unit: str = "line"
    """What a row is called in a message."""
    skipped: Sequence[Row] = ()
    """The rows above, which `--skip-rows` has dropped."""

    def without_first(self, count: int) -> "Table":
        rows = list(self.rows)
        return self._replace(rows=rows[count:], skipped=rows[:count])


def split_characters(line: str) -> list[str]:
    """Characters as a reader sees them, so that an emoji with modifiers is one cell."""
    if line.isascii():
        return list(line)
    import regex

    return regex.findall(r"\X", line)
