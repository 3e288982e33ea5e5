"""Shows a pattern as it was read, so that a misreading is seen before any work is done."""

import os
import shutil
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import TextIO

import numpy as np

from pats_exact.model.question import Example, Question
from pats_exact.wording import plural, shortened
from pats_exact.writers.palette import RGB, ink_on, palette

_MOST_ROWS, _FEW_ROWS = 48, 10
_PAPER_COLUMNS = 200  # characters in a line that goes to no terminal
_LONGEST_LABEL, _LONGEST_IN_COLOUR = 16, 3
_MOST_LABELS, _FEW_LABELS = 64, 8


def _is_coloured(stream: TextIO) -> bool:
    """An old Windows console would show the escape codes."""
    is_able = os.environ.get("TERM") != "dumb" and (os.name != "nt" or "WT_SESSION" in os.environ)
    return stream.isatty() and is_able and not os.environ.get("NO_COLOR")


def _painted(text: str, fill: RGB) -> str:
    return f"\x1b[38;5;{_code(ink_on(fill))};48;5;{_code(fill)}m{text}\x1b[0m"


def _code(colour: RGB) -> int:
    """Of the nearest of the 216 colours that every colour terminal has."""
    red, green, blue = (max(0, round((channel - 55) / 40)) for channel in colour)
    return 16 + 36 * red + 6 * green + blue


def _width(text: str) -> int:
    marks = (c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in marks)


def _ends(count: int, most: int) -> list[int | None]:
    """The places that are shown. None stands for those in between."""
    half = max(1, (most - 1) // 2)
    return [*range(count)] if count <= most else [*range(half), None, *range(count - half, count)]


def _cells(example: Example, rows: int, columns: int) -> list[list[str | None]]:
    """North row first, with the arms of a drawn seed."""
    pattern, south, west = example
    rim = 1 if south else 0

    def label(x: int, y: int) -> str:
        if min(x, y) >= 0:
            return pattern.colours[int(pattern.grid[y, x])]
        if x == y:
            return ""  # the seed's corner
        return west[y] if x < 0 else south[x]

    xs, ys = _ends(pattern.width + rim, columns), _ends(pattern.height + rim, rows)
    return [
        [None if x is None or y is None else label(x - rim, y - rim) for x in xs]
        for y in reversed(ys)
    ]


def preview_lines(question: Question, stream: TextIO, is_brief: bool = False) -> Iterator[str]:
    """Each grid, by its corners if it is big, and then the labels with their counts."""
    examples = question.examples
    counts = Counter[str]()
    for pattern, *_ in examples:
        counts.update(
            dict(zip(pattern.colours, np.bincount(pattern.grid.ravel()).tolist(), strict=True))
        )
    labels = [label for label, _ in counts.most_common()]
    fills = palette(labels) if _is_coloured(stream) else {}
    arms = {label for _, south, west in examples for label in south + west}
    texts = {label: shortened(label, _LONGEST_LABEL) for label in {*labels, *arms, ""}}
    if fills and max(map(_width, texts.values())) > _LONGEST_IN_COLOUR and not arms:
        texts = dict.fromkeys(texts, "")  # the colours alone show more cells
    pitch = max(1, *map(_width, texts.values())) + 1
    room = shutil.get_terminal_size().columns if stream.isatty() else _PAPER_COLUMNS

    def cell(label: str | None) -> str:
        text = "\u2026" if label is None else texts[label]
        text += " " * (pitch - _width(text))
        return _painted(text, fills[label]) if label in fills else text

    shown = examples[:1] if is_brief else examples
    for number, example in enumerate(shown, 1):
        rows = _cells(example, _FEW_ROWS if is_brief else _MOST_ROWS, max(3, room // pitch))
        size = f"{example.pattern.width}x{example.pattern.height}"
        remarks = []
        if len(examples) > 1:
            remarks.append(f"example {number}, {size}")
        if example.south:
            remarks.append("the west column and the south row are the seed")
        if any(None in row for row in rows):
            remarks.append("only the corners are shown")
        if remarks:
            yield "; ".join(remarks) + ":"
        yield from ("".join(map(cell, row)).rstrip() for row in rows)
        if not is_brief:
            yield ""
    most = _FEW_LABELS if is_brief else _MOST_LABELS
    for label in labels[:most]:
        swatch = _painted("  ", fills[label]) + " " if fills else ""
        note = " (don't-care)" if label == question.dont_care else ""
        yield f"{swatch}{shortened(repr(label), 60)}: {plural(counts[label], 'cell')}{note}"
    if len(labels) > most:
        yield f"... and {plural(len(labels) - most, 'more label')}"
