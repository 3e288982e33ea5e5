"""Reads matrices as programs write them: Python, numpy, C, MATLAB, Mathematica and Sage.

All are lists in brackets, with a name or a call around them. Nothing is evaluated.
"""

import ast
import re
import warnings
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.pattern import MAX_CELLS, check_cell_count
from pats_exact.readers.table import Row, split_characters

_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_STRING = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
_COMMENT = re.compile(rf"({_STRING})|/\*.*?\*/|\(\*.*?\*\)|(?:#|%)(?=\s)[^\n]*|//[^\n]*", re.DOTALL)
_TOKEN = re.compile(
    rf"(?P<string>{_STRING})|(?P<open>[\[{{(])|(?P<close>[\]}})])|(?P<end>;|\n)"
    r"|(?P<skip>[^\S\n]+|,|\.\.\.[ ]*\n)|(?P<cell>[\w.]+\([^()\[\]{}\n]*\)|[^\s,;\[\]{}()'\"]+)"
)
_NUMPY_SCALAR = re.compile(r"np\.\w+\((.*)\)")
# What may stand around the list without changing it: imports, a prompt, a declaration, wrappers.
_BEFORE = re.compile(
    r"(?:\s*(?:import|from|#include|#define)\b.*\n)*"
    r"(?:\s*(?:>>>|>>|sage:|Out ?\[\d+\][:=]))?"
    r"(?P<declared>[ \t\n]*[A-Za-z_][\w.:<>*,; \[\]]{0,200}(?:=|<-))?\s*(?:new \w+(?:\[\])+\s*)?"
    r"(?:(?:\w+\.)?(?i:array|asarray|matrix|mat|tensor|dataframe|matrixform|arrayplot|grid)"
    r"\s*[\[(]\s*(?:[A-Z]\w*(?:\(\d+\))?\s*,\s*)?){0,3}(?=[\[{(])"
)
_AFTER = re.compile(r"[\s,;)\]]*(?:(?:dtype|shape)\s*=\s*(?:\([\d, ]*\)|[\w.'\"<>|]+)[\s,;)\]]*)*")
_DIMENSIONS = re.compile(r"\[(\d+)\]\s*\[(\d+)\]")


@dataclass
class _List:
    opener: str
    line: int
    items: list["_List | _Word | None"] = field(default_factory=list)  # None ends a row
    end: int = 0


@dataclass(slots=True)
class _Word:
    text: str
    line: int
    quoted: bool


def bracketed_rows(text: str, first_line: int, as_is: bool = False) -> list[Row] | None:
    """The rows, if the text is such a matrix."""
    if len(text) > 2 * MAX_CELLS and _BEFORE.match(text):
        check_cell_count(_words_in(text) * 9 // 10)  # the rest may be comments
    uncommented = _COMMENT.sub(lambda m: m[1] or "\n" * m[0].count("\n"), text)
    for code in dict.fromkeys([uncommented, text]):  # `#` may be a colour after all
        if (before := _BEFORE.match(code)) and (lists := _parse(code, before.end(), first_line)):
            rows = _rows_of(lists)
            if rows and (after := code[lists[-1].end :]) and not _AFTER.fullmatch(after):
                raise InputError(f"the matrix is followed by {after.strip()!r:.30}; remove that")
            if rows:
                _check_whole(rows, before["declared"] or "")
                if len(rows) == 1 and not as_is:
                    _refuse_flat(lists[0])
                return rows
    return None


def _words_in(text: str) -> int:
    """A count that is far quicker than parsing."""
    if "'" in text or '"' in text:
        text = re.sub(_STRING, "q", text)
    text = re.sub(r"\b\([^()\[\]{}\n]*\)", "", text) if "(" in text[1000:-1000] else text
    gaps = np.isin(np.arange(256), list(b" \t\n,;[]{}()"))[np.frombuffer(text.encode(), np.uint8)]
    return int(np.count_nonzero(gaps[:-1] & ~gaps[1:]))


def _refuse_flat(outer: _List) -> None:
    inner = next((item for item in outer.items if isinstance(item, _List)), outer)
    lengths = Counter(word.line for word in _words(inner)).values()
    if len(lengths) > 1 and min(lengths) == max(lengths) > 1:
        raise InputError(
            f"line {inner.line}: this flat list is one row, but it is written as {len(lengths)}"
            " lines; put each row in brackets of its own, or pass --as-is if there is only one"
        )


def _parse(code: str, position: int, line: int) -> list[_List] | None:
    """The lists that stand side by side from `position` on, or None if brackets do not pair."""
    line += code.count("\n", 0, position)
    stack, words = [_List("", line)], 0
    while token := _TOKEN.match(code, position):
        kind, text, position = token.lastgroup, token[0], token.end()
        if len(stack) == 1 and kind in ("close", "cell", "string"):
            break
        if kind == "open":
            if len(stack) > 4:
                raise _too_deep(line)
            stack.append(_List(text, line))
            stack[-2].items.append(stack[-1])
        elif kind == "close":
            if _CLOSERS[stack[-1].opener] != text:
                return None
            stack.pop().end = position
        elif kind == "end":
            stack[-1].items.append(None)
        elif kind != "skip":
            stack[-1].items.append(_word(text, line))
            words += 1
            check_cell_count(words)
        line += text.count("\n")
    return [item for item in stack[0].items if isinstance(item, _List)] if len(stack) == 1 else None


def _word(text: str, line: int) -> _Word:
    if scalar := _NUMPY_SCALAR.fullmatch(text):
        text = scalar[1]
    if text[:1] not in ("'", '"'):
        return _Word(text, line, quoted=False)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Word(ast.literal_eval(text) if "\\" in text else text[1:-1], line, quoted=True)
    except (SyntaxError, ValueError):
        raise InputError(f"line {line}: the string {text:.30} has a bad escape") from None


def _rows_of(lists: list[_List]) -> list[Row] | None:
    inner = [item for item in lists[0].items if item is not None]
    if len(lists) == 1 and inner and all(isinstance(item, _List) for item in inner):
        lists = [item for item in inner if isinstance(item, _List)]
    elif len(lists) == 1:
        return _flat_rows(lists[0])
    elif len({each.line for each in lists}) not in (1, len(lists)):
        return None  # several to a line: they are cells, such as (255, 0, 0)
    rows = [Row(each.line, [word.text for word in _words(each)]) for each in lists]
    return rows if all(row.cells for row in rows) else None


def _too_deep(line: int) -> InputError:
    return InputError(f"line {line}: the lists are nested too deep; a pattern has 2 dimensions")


def _words(row: _List) -> list[_Word]:
    if any(isinstance(item, _List) for item in row.items):
        raise _too_deep(row.line)
    return [item for item in row.items if isinstance(item, _Word)]


def _flat_rows(only: _List) -> list[Row] | None:
    """Strings that are each a row, or cells with a semicolon or a line end after each row."""
    words = _words(only)
    groups: list[list[_Word]] = [[]]
    for item in only.items:
        if isinstance(item, _Word):
            groups[-1].append(item)
        else:
            groups.append([])
    groups = list(filter(None, groups))
    listed = len(groups) in (1, len(words)) or len(set(map(len, groups))) > 1
    if listed and all(word.quoted for word in words):
        return [Row(word.line, split_characters(word.text)) for word in words]
    return [Row(group[0].line, [word.text for word in group]) for group in groups]


def _check_whole(rows: list[Row], declaration: str) -> None:
    for number, cells, _ in rows:
        if "..." in cells or "\N{HORIZONTAL ELLIPSIS}" in cells:
            raise InputError(f"line {number} has '...', so the printout leaves cells out")
    size = _DIMENSIONS.search(declaration)
    if size and (int(size[1]), int(size[2])) != (len(rows), len(rows[0].cells)):
        raise InputError(f"the array is declared as {size[0]}, but its rows are not written so")
