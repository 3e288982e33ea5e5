"""From text to rows of cells: finds the separator, or the language of a pasted matrix."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, groupby, pairwise

from pats_exact.choices import SEPARATORS
from pats_exact.errors import InputError
from pats_exact.model.pattern import MAX_SIDE, check_size
from pats_exact.readers.brackets import bracketed_rows
from pats_exact.readers.decoding import text_of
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
from pats_exact.readers.table import Kind, Row, Table, split_characters

_QUOTED = re.compile(r'(?<![^\s,;])"(?:[^"]|"")*"(?![^\s,;])')
_EXCEL_HINT = re.compile(r'"?sep=([,;\t])"?\s*')
_TUPLE = re.compile(r'("[^"]*")|(?<![^\s,;|])[A-Za-z]*\(\s*[\d.%]+(?:[\s,/]+[\d.%]+){2,3}\s*\)')
_RULE = re.compile(r"\s*([-=_])\1{2,}[\s,;]*")
_FENCE = re.compile(r"\s*```\w*\s*")
_R_INDEX = re.compile(r"(^|[ \n])\[(?:(\d+),|,(\d+))\]")  # R's [3,] would pass for a list
_NAMES = {character: name for name, character in SEPARATORS.items()}
_LINES_INSPECTED = 200


def text_table(data: bytes, settings: Settings, suffix: str = "") -> Table:
    """The rows of a text that holds pictures."""
    text = text_of(data, settings)
    _refuse_too_tall(text, settings)
    lines, separator = lines_in(_R_INDEX.sub(r"\1#\2\3", text) if "[," in text else text, settings)
    if separator is None and not (settings.skip_rows or settings.as_is):
        refuse_foreign_text([line for _, line in lines[:_LINES_INSPECTED]], suffix)
    if settings.examples and not settings.as_is:
        lines = _with_rules_blank(lines, settings)
    if separator is None and (pasted := _each_pasted(lines, settings)):
        return Table(pasted).without_first(settings.skip_rows)
    skipped = lines[: settings.skip_rows]
    lines = _without_margins(lines[settings.skip_rows :], separator)
    if not lines:
        raise InputError("there is no pattern in it")
    if separator is None and skipped and (pasted := _each_pasted(lines, settings)):
        return Table(pasted)
    if separator is None:
        lines = _part_by_part(lines, unframed, settings)
    if settings.drawn_seed and separator != "":
        lines = _with_corners(lines)
    if separator != "" and ")" in text:
        lines = [(number, _with_tuples_quoted(line)) for number, line in lines]
    if separator is None:
        separator = _find_separator([line for _, line in lines[:_LINES_INSPECTED]])
        if not settings.as_is:
            _refuse_doubtful_separator(lines[:_LINES_INSPECTED], separator)
    elif not separator:
        lines = _part_by_part(lines, _untrimmed, settings)
    if (
        separator == " "
        and not (settings.as_is or settings.examples)
        and (aligned := aligned_rows(lines, settings))
    ):
        return Table(aligned)
    above = [
        Row(number, line.split(separator) if separator else [*line.strip()])
        for number, line in skipped
        if line.strip(f" {separator}")
    ]
    rows = split_rows(lines, separator, is_exact=settings.separator == "none")
    return Table(rows, Kind.TOKENS if separator else Kind.CHARACTERS, skipped=above)


def lines_in(text: str, settings: Settings) -> tuple[Lines, str | None]:
    """Without blank margins; and the separator, if the settings or Excel's hint give it."""
    lines = list(enumerate(text.split("\n"), 1))
    separator = None if settings.separator is None else SEPARATORS[settings.separator]
    if hint := _EXCEL_HINT.fullmatch(lines[0][1]):
        lines, separator = lines[1:], hint[1] if separator is None else separator
    return _without_fence(_without_margins(lines, separator)), separator


def _without_fence(lines: Lines) -> Lines:
    """Markdown's marks around code, unless they fit in as rows of a drawing."""
    is_fenced = len(lines) > 2 and _FENCE.fullmatch(lines[0][1]) and lines[-1][1].strip() == "```"
    return lines[1:-1] if is_fenced and len({len(line) for _, line in lines}) > 1 else lines


def _refuse_too_tall(text: str, settings: Settings) -> None:
    """Lines cost far more memory than text. Only examples or a wrapped matrix have so many."""
    count = text.strip().count("\n") - settings.skip_rows
    if count > 2 * MAX_SIDE and not (settings.examples or re.search(r"[\[{]|\\\\", text[: 2**16])):
        raise InputError(f"it has over {count:,} lines, and the limit is {MAX_SIDE:,} rows")


def _parts(lines: Lines, settings: Settings) -> Iterator[Lines]:
    """With `examples`, the stretches between blank lines."""
    if not settings.examples:
        yield lines
        return
    blank = "" if settings.separator == "none" else " \t"
    for is_filled, part in groupby(lines, lambda each: bool(each[1].strip(blank))):
        if is_filled:
            yield list(part)


def _part_by_part(
    lines: Lines, change: Callable[[Lines, Settings], Lines], settings: Settings
) -> Lines:
    changed: Lines = []
    for part in _parts(lines, settings):
        changed += [*change(part, settings), (part[-1][0] + 1, "")]
    return changed[:-1]


def _with_rules_blank(lines: Lines, settings: Settings) -> Lines:
    """Ruled lines part the examples, if no blank one does and their stroke is no colour."""
    if not all(line.strip(" \t,;") for _, line in lines):
        return lines
    rules = {number: rule[1] for number, line in lines if (rule := _RULE.fullmatch(line))}
    others = set().union(*(line for number, line in lines if number not in rules))
    if not rules or others.intersection(rules.values()):
        return lines
    settings.notify("ruled lines were taken to part the examples; --as-is reads them as cells")
    return [(number, "" if number in rules else line) for number, line in lines]


def _with_corners(lines: Lines) -> Lines:
    """With a mark on each blank corner of a drawn seed, so that its row keeps its length."""
    marked = lines[:1]
    for (_, above), (number, line) in pairwise(lines):
        indent = len(above) - len(above.lstrip(" "))
        is_indented = above.strip() and line.strip() and line.startswith(" " * (indent + 1))
        is_last = len(marked) + 1 == len(lines) or not lines[len(marked) + 1][1].strip()
        marked.append(
            (number, f"{line[:indent]}+{line[indent + 1 :]}" if is_indented and is_last else line)
        )
    return marked


def _each_pasted(lines: Lines, settings: Settings) -> list[Row] | None:
    """The rows of all pictures, with a blank one after each, if they are pasted matrices."""
    rows: list[Row] = []
    for part in _parts(lines, settings):
        if not (own := _pasted_rows(part, settings)):
            if rows:
                raise InputError(f"line {part[0][0]} does not begin a matrix like those above it")
            return None
        rows += [*own, Row(part[-1][0] + 1, [])]
    return rows[:-1]


def _pasted_rows(lines: Lines, settings: Settings) -> list[Row] | None:
    """The rows, if the text is a matrix in some language or markup."""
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


def split_rows(lines: Lines, separator: str, is_exact: bool = False) -> Iterator[Row]:
    """Without a separator each character is a cell, and if that `is_exact`, so is an outer space.

    A quoted cell may go on in the next line.
    """
    waiting = iter(lines)
    for number, line in waiting:
        if not separator:
            cells = split_characters(line if is_exact else line.strip())
        elif '"' in line:
            cells = _quoted_cells(number, chain([line], (text for _, text in waiting)), separator)
        elif separator == " ":
            cells = line.split()
        elif " " in line or "\t" in line:
            cells = [cell.strip() for cell in line.split(separator)]
        else:
            cells = line.split(separator) if line else []
        yield Row(number, cells)


def _quoted_cells(number: int, lines: Iterator[str], separator: str) -> list[str]:
    if separator == " ":
        texts = (line.replace("\t", " ").strip() + "\n" for line in lines)
    else:
        texts = (
            re.sub(f'(?<=[^"{separator}])" +(?=[{separator}]|$)', '"', line) + "\n"
            for line in lines
        )
    try:
        cells = next(csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(f"line {number}: a quoted cell is not closed properly") from None
    return [cell.strip() for cell in cells]
