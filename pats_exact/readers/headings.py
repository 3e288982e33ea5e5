"""Notices rows and columns that are no part of the pattern: titles, headers, indices, remarks."""

import re
from collections.abc import Callable
from itertools import chain, pairwise
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.grids import Grid
from pats_exact.model.pattern import Pattern
from pats_exact.readers.settings import Settings

NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]{1,2})?")
_AXES = ({"x", "y"}, {"i", "j"}, {"row", "col"}, {"row", "column"})
_MOST_NOTES = 6  # lines


def doubt_outer_lines(
    pattern: Pattern, settings: Settings, name: Callable[[int], str], margin: int, tokens: bool
) -> None:
    """`name` tells what a row is called, and `margin` counts the columns that are already gone."""
    if tokens:
        _doubt_coordinates(pattern, settings, name(0))
    _refuse_headings(pattern, settings, name, margin)
    if tokens:
        _remark_on_counting(pattern, settings, name, margin)
        _remark_on_one_column(pattern, settings)
        if _is_prose(pattern.grid[:, -1], pattern.grid[:, :-1], pattern, longer_by=0):
            settings.notify(
                f"column {margin + pattern.width} has only words of its own, like remarks,"
                " but was read as part of the pattern; remove it if it is not"
            )


def _doubt_coordinates(pattern: Pattern, settings: Settings, first_line: str) -> None:
    """Refuse a list of cells if its header shows it to be one, and else remark on it."""
    rows = pattern.rows if 2 <= pattern.width <= 4 else [[]]
    what = "a list of cells by their coordinates"
    headings = {label.lower() for label in rows[0]}
    if any(pair <= headings for pair in _AXES) and not any(
        pair & {*chain(*rows[1:])} for pair in _AXES
    ):
        raise InputError(f"{first_line} heads {what}; write them as a grid, or pass --as-is")
    if len(rows) >= 6 and all(len(c) < 6 and c.isdecimal() for row in rows for c in row[:2]):
        places = [(int(row[0]), int(row[1])) for row in rows]
        in_order = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
        if len({*places}) == len(places) and (in_order or len(places) >= 12):
            settings.notify(
                f"it looks like {what}, but was read as a grid of {pattern.width} columns"
            )


def _remark_on_counting(
    pattern: Pattern, settings: Settings, name: Callable[[int], str], margin: int
) -> None:
    """A header or an index that is made of the pattern's own colours cannot be told for sure."""
    grid = pattern.grid[::-1]
    for lines, where, flag in (
        (grid, f"{name(0)} counts up like a header", f"--skip-rows {settings.skip_rows + 1}"),
        (grid.T, f"column {margin + 1} counts up like an index", f"--skip-columns {margin + 1}"),
    ):
        labels = [pattern.colours[colour] for colour in lines[0]]
        counts = [[str(start + n) for n in range(len(labels))] for start in (0, 1)]
        counts += [list(letters[: len(labels)]) for letters in (ascii_uppercase, ascii_lowercase)]
        if len(labels) > 2 and len(lines) > 1 and labels in counts:
            settings.notify(f"{where}, but was read as part of the pattern; {flag} drops it")


def _remark_on_one_column(pattern: Pattern, settings: Settings) -> None:
    lengths, characters = set(map(len, pattern.colours)), set("".join(pattern.colours))
    if pattern.width == 1 == len(lengths) and len(characters) <= min(lengths) > 2 < pattern.height:
        settings.notify(
            "it was read as one column, but each cell looks like a row of characters;"
            " if they are rows, save them as plain text"
        )


def _refuse_headings(
    pattern: Pattern, settings: Settings, name: Callable[[int], str], margin: int
) -> None:
    grid, otherwise = pattern.grid[::-1], "or --as-is if it is part of the pattern"
    for depth in range(2, _MOST_NOTES + 1):
        if _is_prose(grid[:depth], grid[depth:], pattern, least_kinds=3):
            raise InputError(
                f"{name(0)} to {name(depth - 1)} look like notes above the grid;"
                f" pass --skip-rows {settings.skip_rows + depth} to drop them, {otherwise}"
            )
    header = _is_heading(grid[0], grid[1:], pattern) or _is_heading(
        grid[0, 1:], grid[1:, 1:], pattern
    )
    body = grid[1:] if header else grid
    index = _is_heading(body[:, 0], body[:, 1:], pattern)
    skip_column = f"--skip-columns {margin + 1}"
    if header:
        flags = f"--skip-rows {settings.skip_rows + 1}" + (f" {skip_column}" if index else "")
        kind = "a header over an index column" if index else "a header or a title"
        raise InputError(f"{name(0)} looks like {kind}; pass {flags} to drop it, {otherwise}")
    if index:
        raise InputError(
            f"column {margin + 1}, from {name(0)} on, looks like an index;"
            f" pass {skip_column} to drop it, {otherwise}"
        )
    if _is_heading(grid[-1], grid[:-1], pattern):
        raise InputError(f"{name(len(grid) - 1)} looks like a footer; remove it, {otherwise}")


def _is_heading(line: Grid, rest: Grid, pattern: Pattern) -> bool:
    """Whether an outer row or column counts up, or has only labels of its own."""
    if len(line) < 2 or rest.size < max(4, len(line)):
        return False
    uses = np.bincount(rest.ravel(), minlength=len(pattern.colours))
    if 2 * np.count_nonzero(uses) > rest.size:
        return False  # nothing repeats, so nothing stands out
    labels, own = [pattern.colours[colour] for colour in line], uses[line] == 0
    if len(line) > 2 and all(label.isdecimal() and len(label) < 10 for label in labels):
        steps = {int(b) - int(a) for a, b in pairwise(labels)}
        if steps in ({1}, {-1}) and own.any():
            return True
    kinds = len(set(labels))
    worded = kinds == len(labels) and any(len(label) > 1 for label in labels)
    return bool(own.all()) and (kinds > 2 or worded)


def _is_prose(
    part: Grid, rest: Grid, pattern: Pattern, least_kinds: int = 2, longer_by: int = 3
) -> bool:
    """Whether these cells share no label with the rest, and one is that much longer than theirs."""
    if max(map(len, pattern.colours)) <= 3:
        return False
    own, others = (set(np.flatnonzero(np.bincount(each.ravel())).tolist()) for each in (part, rest))
    if len(own) < least_kinds or own & others or not 0 < 2 * len(others) <= rest.size:
        return False
    longest = max(len(pattern.colours[colour]) for colour in others)
    labels = (pattern.colours[colour] for colour in own)
    return any(
        len(label) >= longest + longer_by and not NUMBER.fullmatch(label) for label in labels
    )
