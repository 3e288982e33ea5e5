"""Splits text into rows of cells: single characters, or tokens between separators."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from pats_exact.choices import SEPARATORS
from pats_exact.errors import InputError
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE, Pattern, check_size
from pats_exact.model.question import check_amount
from pats_exact.readers.brackets import bracketed_rows
from pats_exact.readers.charsets import lines_of, text_of
from pats_exact.readers.foreign import refuse_foreign_text
from pats_exact.readers.markup import (
    Lines,
    aligned_rows,
    barred_rows,
    latex_rows,
    quoted_rows,
    unframed,
)
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import Row, read_table, split_characters

_QUOTED = re.compile(r'(?<![^\s,;])"(?:[^"]|"")*"(?![^\s,;])')
_EXCEL_HINT = re.compile(r'"?sep=([,;\t])"?\s*')
_TUPLE = re.compile(r'("[^"]*")|(?<![^\s,;|])[A-Za-z]*\(\s*[\d.%]+(?:[\s,/]+[\d.%]+){2,3}\s*\)')
_FENCE = re.compile(r"\s*```\w*\s*")
_R_INDEX = re.compile(r"(^|[ \n])\[(?:(\d+),|,(\d+))\]")  # R's [3,] would pass for a list
_NAMES = {character: name for name, character in SEPARATORS.items()}
_LINES_INSPECTED = 200


def read_text(data: bytes, settings: Settings, suffix: str = "") -> list[Pattern]:
    """Its pattern, or with `examples` each of those that blank lines part."""
    _refuse_too_tall(text := text_of(data, settings), settings)
    lines = list(enumerate(lines_of(_R_INDEX.sub(r"\1#\2\3", text) if "[," in text else text), 1))
    separator = None if settings.separator is None else SEPARATORS[settings.separator]
    if lines and (hint := _EXCEL_HINT.fullmatch(lines[0][1])):
        lines, separator = lines[1:], hint[1] if separator is None else separator
    lines = _without_margins(lines, separator)
    if not (settings.examples and lines):
        return [_pattern_in(lines, separator, settings, suffix)]
    lines, settings = lines[settings.skip_rows :], replace(settings, skip_rows=0)
    usual = separator if separator is not None else _find_separator([line for _, line in lines])
    blank = "" if separator == "" else f" \t{usual}"
    blocks = [
        list(block)
        for filled, block in groupby(lines, lambda each: bool(each[1].strip(blank)))
        if filled
    ]
    check_amount(len(blocks), 0)
    # A block without the file's separator is one column of cells, and no grid of characters.
    return [
        _pattern_in(
            block, separator if any(usual in line for _, line in block) else usual, settings, suffix
        )
        for block in blocks
    ]


def _pattern_in(lines: Lines, separator: str | None, settings: Settings, suffix: str) -> Pattern:
    if separator is None and lines:
        if not (settings.skip_rows or settings.as_is):
            refuse_foreign_text([line for _, line in lines], suffix)
        if (rows := _pasted_rows(lines, settings)) is not None:
            return read_table(rows[settings.skip_rows :], settings, "line")
    lines = _without_margins(lines[settings.skip_rows :], separator)
    if not lines:
        raise InputError("there is no pattern in it")
    if separator is None and settings.skip_rows and (rows := _pasted_rows(lines, settings)):
        return read_table(rows, settings, "line")
    if separator is None:
        lines = unframed(lines, settings)
    if separator != "":
        lines = [(number, _with_tuples_quoted(line)) for number, line in lines]
    if separator is None:
        separator = _find_separator([line for _, line in lines[:_LINES_INSPECTED]])
        if not settings.as_is:
            _refuse_doubtful_separator(lines[:_LINES_INSPECTED], separator)
    elif not separator:
        lines = _untrimmed(lines, settings)
    rows = aligned_rows(lines, settings) if separator == " " and not settings.as_is else None
    return read_table(rows or _rows(lines, separator, settings), settings, "line", bool(separator))


def _refuse_too_tall(text: str, settings: Settings) -> None:
    """Lines cost far more memory than text. Only examples or a wrapped matrix have so many."""
    count = max(map(text.strip().count, "\n\r")) - settings.skip_rows
    wraps = settings.examples or re.search(r"[\[{]|\\\\", text[: 2**16])
    if count > 2 * (MAX_CELLS if wraps else MAX_SIDE + 2):
        raise InputError(f"it has over {count:,} lines, and the limit is {MAX_SIDE:,} rows")


def _pasted_rows(lines: Lines, settings: Settings) -> list[Row] | None:
    """The rows, if the text is a matrix in some language or markup."""
    if len(lines) > 2 and _FENCE.fullmatch(lines[0][1]) and lines[-1][1].strip() == "```":
        lines = lines[1:-1] if len({len(line) for _, line in lines}) > 1 else lines
    text = "\n".join(line for _, line in lines)
    # A rectangle of marks is a drawing, even where the marks happen to pair up.
    rectangle = len({len(line) for _, line in lines}) == 1
    code = (re.search(r"\w", text) and re.search(r"[ ,;]", text)) or re.search(r"([\"']).+\1", text)
    rows = latex_rows(lines) if "\\" in text and ("&" in text or "\\begin" in text) else None
    if rows is None and (code or not rectangle) and re.search(r"[\[{(]", text):
        rows = bracketed_rows(text, lines[0][0], settings.as_is)
    return rows or barred_rows(lines, settings) or quoted_rows(lines, settings)


def _with_tuples_quoted(line: str) -> str:
    """Make one token of `rgb(1, 2, 3)`."""
    return _TUPLE.sub(lambda match: match[1] or f'"{match[0]}"', line) if ")" in line else line


def _untrimmed(lines: Lines, settings: Settings) -> Lines:
    """Put back the spaces that an editor has taken off the ends of a drawing's lines."""
    widths = [len(split_characters(line)) for _, line in lines]
    trimmed = not any(line.endswith(" ") for _, line in lines)
    if len(set(widths)) == 1 or not trimmed or not any(" " in line for _, line in lines):
        return lines
    check_size(max(widths), len(lines))
    settings.notify(
        f"padded short lines with trailing spaces, to the longest's {max(widths)} cells"
    )
    return [(n, line + " " * (max(widths) - w)) for (n, line), w in zip(lines, widths, strict=True)]


def _without_margins(lines: Lines, separator: str | None) -> Lines:
    """Drop blank lines before and after. With `--separator none`, a space is a cell."""
    filled = [i for i, (_, line) in enumerate(lines) if (line if separator == "" else line.strip())]
    return lines[filled[0] : filled[-1] + 1] if filled else []


def _find_separator(lines: list[str]) -> str:
    """The strongest separator that more than half of the lines have outside quotes."""
    bare = [_QUOTED.sub("q", line).strip() for line in lines if line.strip()]
    for separator in "\t;, ":
        # Tabs at the ends of a line may be empty cells; elsewhere they stand for spaces.
        marks = " \t" if separator == " " else separator
        if 2 * sum(any(mark in line for mark in marks) for line in bare) > len(bare):
            return separator
    if set(bare) == {"q"} and all(line.strip() != "q" for line in lines):
        return ","  # one quoted cell to a line
    return ""


def _refuse_doubtful_separator(lines: Lines, separator: str) -> None:
    """A space or a comma may be a colour in a grid of characters."""
    texts = [line for _, line in lines if line.strip()]
    if not separator:
        if len(set(map(len, texts))) == 1 and len({len(line.strip()) for line in texts}) > 1:
            _doubt(next(n for n, line in lines if line != line.strip()), " ")
        return
    tokens = {
        token.strip() for line in texts for token in line.replace("\t", separator).split(separator)
    }
    symbols = set("".join(tokens)) - {'"'}
    runs = len(symbols) == 1 or not any(symbol.isalnum() for symbol in symbols)
    long_tokens = any(len(split_characters(token.strip('"'))) > 1 for token in tokens)
    gaps = {len(gap) for line in texts for gap in re.findall(" +", line.strip())}
    indents = {len(line) - len(line.lstrip(" ")) for line in texts}
    uneven = separator == " " and len(symbols) == 1 and (gaps != {1} or len(indents) > 1)
    if (runs and long_tokens and separator != "\t") or uneven:
        _doubt(lines[0][0], separator)
    lone = all(separator not in line.strip().rstrip(separator) for line in texts)
    if long_tokens and lone and texts[0].rstrip().endswith(separator):
        raise InputError(
            f"line {lines[0][0]} has one token and then a {_NAMES[separator]}; for one cell to a"
            f" line pass --separator {_NAMES[separator]}, and for a grid of characters remove it"
        )


def _doubt(line: int, separator: str) -> None:
    name = _NAMES[separator]
    raise InputError(
        f"line {line}: a {name} may be a colour or a separator here;"
        f" pass --separator none if it is a colour, or else --as-is"
    )


def _rows(lines: Lines, separator: str, settings: Settings) -> Iterator[Row]:
    for count, (number, line) in enumerate(lines, 1):
        if not separator:
            cells = split_characters(line if settings.separator else line.strip())
        elif '"' in line:
            cells = _quoted_cells(number, line, separator)
        elif separator == " ":
            cells = line.split()
        else:
            cells = line.split(separator)
            if " " in line or "\t" in line:
                cells = [cell.strip() for cell in cells]
        # A little slack leaves room for a header, an index and trailing separators.
        check_size(max(1, len(cells) - 2 - settings.skip_columns), max(1, count - 1), so_far=True)
        yield Row(number, cells)


def _quoted_cells(number: int, line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    else:
        line = re.sub(f'" +(?={re.escape(separator)}|$)', '"', line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        why = "; a label cannot hold a line break" if line.count('"') % 2 else ""
        raise InputError(f"line {number}: a quoted cell is not closed properly{why}") from None
    return [cell.strip() for cell in cells]
