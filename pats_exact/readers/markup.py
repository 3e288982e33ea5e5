"""Reads tables as documents write them: LaTeX, Markdown, frames, columns, and quoted rows."""

import re
from collections.abc import Iterator

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.pattern import check_cell_count
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import Row, split_characters

Lines = list[tuple[int, str]]

_BRACED = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_BEGIN = re.compile(
    rf"\\begin\{{(?:(?:tabular[x*]\}}{_BRACED}|(?:tabular|array|longtable)\}})(?:\[\w\])?\s*{_BRACED}"
    r"|\w*matrix\*?\}(?:\[\w\])?)"
)
_RULES = re.compile(r"\\(?:hline|toprule|midrule|bottomrule|c(?:line|midrule)\{[\d-]*\})")
_ROW_END = re.compile(r"\\\\(?:\[[^\]]*\])?|\\cr\b|\\tabularnewline")
_FONT = re.compile(r"\\(?:text|math)[a-z]{0,2}\{([^{}]*)\}")
_CELL_COLOUR = re.compile(r"\\cellcolor(?:\[\w+\])?\{([^{}]*)\}")
_NO_SINGLE_CELL = re.compile(r"\\(?:multicolumn|multirow|rowcolor|[cvdlh]?dots)\b")
_BAR = re.compile(r"(?<!\\)\|")
_BAR_RULE = re.compile(r"[|+]?(?:\s*:?[-=]+:?\s*[|+])*\s*:?[-=]+:?\s*[|+]?")
_UPRIGHTS, _LEVELS = "│┃║┆┇┊┋╎╏", "─━═┄┅┈┉╌╍"
_BOX_AS_ASCII = {
    code: "|" if chr(code) in _UPRIGHTS else "-" if chr(code) in _LEVELS else "+"
    for code in range(0x2500, 0x2580)
}
_FRAMED = re.compile(r"\+[-=]+\+\n(?:\|.+\|\n)+\+[-=]+\+")
_QUOTED_ROW = re.compile(r"""\s*(["'])(.{2,})\1\s*(,?)\s*""")


def latex_rows(lines: Lines) -> list[Row] | None:
    """The rows of a matrix or a tabular, or of its inside alone."""
    text, number = "\n".join(re.sub(r"(?<!\\)%.*", "", line) for _, line in lines), lines[0][0]
    if begin := _BEGIN.search(text):
        if _BEGIN.search(text, begin.end()):
            raise InputError("it holds several LaTeX tables; keep only the pattern's")
        number += text.count("\n", 0, begin.end())
        text = text[begin.end() :].partition("\\end{")[0]
    elif not re.search(r"\w\$?\s*&\s*\S.*\\\\\s*(\\hline)?\s*$", lines[0][1]) or " " not in text:
        return None
    check_cell_count(text.count("&") - text.count("\\&"))
    rows = []
    for row in _ROW_END.split(text):
        content = _RULES.sub("", row)
        start = number + content.count("\n", 0, len(content) - len(content.lstrip()))
        if odd := _NO_SINGLE_CELL.search(content):
            raise InputError(
                f"line {start}: LaTeX's {odd[0]} is no single cell; write each one out"
            )
        if content.strip():
            rows.append(Row(start, list(map(_latex_cell, re.split(r"(?<!\\)&", content)))))
        number += row.count("\n")
    return rows


def _latex_cell(source: str) -> str:
    """The text, or where there is none, the colour."""
    text = _FONT.sub(r"\1", _CELL_COLOUR.sub("", source))
    text = re.sub(r"\\([#&%_$])|[$]", lambda match: match[1] or "", text).strip(" \t\n~{}")
    return text or "".join(_CELL_COLOUR.findall(source)[:1])


def unframed(lines: Lines, settings: Settings) -> Lines:
    """Without a frame whose strokes occur nowhere inside it. Any other is a table's, or cells."""
    if "+-" not in lines[0][1].translate(_BOX_AS_ASCII).replace("=", "-") or settings.as_is:
        return lines
    plain = [line.strip().translate(_BOX_AS_ASCII) for _, line in lines]
    if not _FRAMED.fullmatch("\n".join(plain)):
        return lines
    inside = [(number, line.strip()[1:-1]) for number, line in lines[1:-1]]
    if {*lines[0][1].strip(), lines[1][1].strip()[0]} & {*"".join(line for _, line in inside)}:
        settings.notify("its rim looks like a frame, but was read as cells; remove it if it is one")
        return lines
    settings.notify("dropped the frame around the grid; --as-is reads it as cells")
    return inside


def barred_rows(lines: Lines, settings: Settings) -> list[Row] | None:
    """The rows of a Markdown table, or of any with bars or box lines between its cells."""
    start = "\n".join(line for _, line in lines[:2])
    is_boxed = re.search(f" [{_UPRIGHTS}] ", start) and re.search(f"[{_LEVELS}]{{2}}", start)
    if is_boxed and not settings.as_is:
        lines = [(number, line.translate(_BOX_AS_ASCII)) for number, line in lines]
    ruled = [bool(_BAR_RULE.fullmatch(line.strip())) for _, line in lines]
    body = [(n, line.strip()) for (n, line), rule in zip(lines, ruled, strict=True) if not rule]
    if not body or not all("|" in line for _, line in body):
        return None
    rows = list(_between_bars(body))
    if ruled[0] and ruled[-1] and sum(ruled) == 2 and all(len(row.cells) == 1 for row in rows):
        return None  # a frame around the whole grid
    words = {cell for row in rows for cell in row.cells} - {""}
    texts = [line for _, line in lines]
    padded = all(" |" in line or "| " in line for _, line in body)
    if any(mark in word for word in words for mark in ",;\t") and not any(ruled):
        return None
    if len(set(map(len, texts))) == 1 and not (padded and _is_regular(rows)):  # a drawing, perhaps
        wordy = all(any(map(str.isalnum, word)) for word in words)
        if not (wordy and _is_regular(rows) and len(words) <= len(set("".join(words)))):
            return None
        settings.notify("read | as a separator; --separator none makes it a colour")
    elif not _is_regular(rows) and not (padded or any(ruled) or all(map(str.isalpha, words))):
        return None
    return _without_header(rows, settings) if ruled[1:2] == [True] and not ruled[0] else rows


def _between_bars(lines: Lines) -> Iterator[Row]:
    framed = all(line.startswith("|") and line.endswith("|") for _, line in lines)
    for number, line in lines:
        cells = _BAR.split(line[1:-1] if framed else line)
        yield Row(number, [cell.strip().strip("`").replace("\\|", "|") for cell in cells])


def _is_regular(rows: list[Row]) -> bool:
    """Whether all rows are as long, and most cells have something in them."""
    cells = [cell for row in rows for cell in row.cells]
    return len({len(row.cells) for row in rows}) == 1 and 2 * cells.count("") < len(cells)


def _without_header(rows: list[Row], settings: Settings) -> list[Row]:
    """Markdown demands a header, so it may be blank, or names, or the pattern's first row."""
    header, body = set(rows[0].cells), {cell for row in rows[1:] for cell in row.cells}
    if header == {""}:
        return rows[1:]
    if settings.skip_rows or settings.as_is or not body:
        return rows
    if header <= body:
        settings.notify("read the Markdown header as the first row; --skip-rows 1 drops it")
        return rows
    settings.notify("dropped the Markdown header; --as-is reads it as the first row")
    return rows[1:]


def aligned_rows(lines: Lines, settings: Settings) -> list[Row] | None:
    """The rows of text that is set in columns, if some cells are left blank.

    Rows of unequal length more likely have a header, unless empty cells were given a label.
    """
    texts = [line for _, line in lines]
    if not any("  " in f" {line.rstrip()}" for line in texts) or re.search('["\t]', "".join(texts)):
        return None
    inked = np.zeros(max(map(len, texts)) + 1, bool)
    for line in texts:
        inked[: len(line)] |= np.frombuffer(line.encode("utf-32-le", "replace"), "<u4") != ord(" ")
    spans = np.flatnonzero(np.diff(inked, prepend=False)).reshape(-1, 2).tolist()
    lengths = {len(line.split()) for line in texts} - {0}
    if lengths == {len(spans)} or (len(lengths) > 1 and settings.empty is None):
        return None
    check_cell_count(len(spans) * len(lines))
    rows = [Row(number, [line[a:b].strip() for a, b in spans]) for number, line in lines]
    return None if any(" " in cell for row in rows for cell in row.cells) else rows


def quoted_rows(lines: Lines, settings: Settings) -> list[Row] | None:
    """The inside of a list of strings: a quoted row and a comma on each line."""
    rows: list[Row] = []
    for number, line in lines:
        match = _QUOTED_ROW.fullmatch(line)
        if not match or match[1] in match[2] or not (match[3] or (rows and number == lines[-1][0])):
            return None
        rows.append(Row(number, split_characters(match[2])))
    if len({len(row.cells) for row in rows}) > 1:
        return None
    settings.notify("read each quoted string as a row; --separator comma makes it one cell")
    return rows
