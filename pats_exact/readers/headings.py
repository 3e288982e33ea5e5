"""Notices rows and columns that are no part of a pattern: titles, headers, indices, remarks."""

from itertools import pairwise
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.grids import Cells, Grid
from pats_exact.readers.gallery import Gallery, Role
from pats_exact.readers.settings import Settings
from pats_exact.readers.spelling import NUMBER

_AXES = ({"x", "y"}, {"i", "j"}, {"row", "col"}, {"row", "column"})
_MOST_NOTES = 6  # lines
_MOST_COMPARED = 200  # pictures
_OTHERWISE = "or --as-is if it is part of the pattern"


def doubt_outer_pictures(gallery: Gallery, settings: Settings) -> None:
    """A title or a note that a blank row sets apart would pass for an example."""
    if len(gallery.frames) < 2:
        return
    first, second, last = gallery.frames[0], gallery.frames[1], gallery.frames[-1]
    skip = settings.skip_rows + second.row_numbers[0] - first.row_numbers[0]
    for frame, what in (
        (first, f"a title; pass --skip-rows {skip} to drop it"),
        (last, "a note; remove it"),
    ):
        own = gallery.cells[frame.start : frame.end]
        others = np.delete(gallery.cells, np.s_[frame.start : frame.end])
        is_line = frame.width == 1 or len(frame.row_numbers) == 1
        is_worded = sum(len(gallery.labels[label]) for label in np.unique(own).tolist()) > 3
        is_too_small = is_line and gallery.drawn_seed
        if (is_too_small or (is_line and is_worded)) and np.isin(own, others).mean() < 0.5:
            raise InputError(f"{frame.row(0)} looks like {what}, {_OTHERWISE}")


def doubt_outer_lines(gallery: Gallery, settings: Settings, has_tokens: bool) -> None:
    """A header stands on the first picture, and perhaps again on the others."""
    lines = _OuterLines(gallery, settings)
    if has_tokens and not gallery.drawn_seed:
        lines.doubt_coordinates()
    if lines.grid.size:
        lines.refuse_headings()
    if has_tokens and lines.grid.size:
        lines.remark_on_counting()
        lines.remark_on_columns()


class _OuterLines:
    def __init__(self, gallery: Gallery, settings: Settings) -> None:
        self._gallery, self._settings, self._frame = gallery, settings, gallery.frames[0]
        picture = gallery.picture(self._frame)
        self.grid = picture[:-1, 1:] if gallery.drawn_seed else picture
        self._skip_column = f"--skip-columns {self._frame.margin + 1}"

    def _labels(self, line: Cells) -> list[str]:
        return [self._gallery.labels[label] for label in line.tolist()]

    def _later(self, line: Grid, where: tuple[int | slice, ...]) -> Cells:
        """The colours of the other pictures, but not where they begin with this same line."""
        gallery, found = self._gallery, [np.zeros(0, np.int32)]
        for frame in gallery.frames[1:_MOST_COMPARED]:
            picture = gallery.picture(frame)
            grid = picture[:-1, 1:] if gallery.drawn_seed else picture
            is_wanted = np.ones(grid.shape, bool)
            if grid.size and all(a == b for a, b in zip(grid[where], line, strict=False)):
                is_wanted[where] = False
            found.append(grid[is_wanted])
        return np.concatenate(found)

    def doubt_coordinates(self) -> None:
        """Refuse a list of cells if its header shows it to be one, and else remark on it."""
        if not 2 <= self.grid.shape[1] <= 4:
            return
        rows, what = list(map(self._labels, self.grid)), "a list of cells by their coordinates"
        headings, body = (
            {label.lower() for label in rows[0]},
            set(self._labels(self.grid[1:].ravel())),
        )
        if any(pair <= headings for pair in _AXES) and not any(pair & body for pair in _AXES):
            raise InputError(
                f"{self._frame.row(0)} heads {what}; write them as a grid, or pass --as-is"
            )
        if len(rows) >= 6 and all(len(c) < 6 and c.isdecimal() for row in rows for c in row[:2]):
            places = [(int(row[0]), int(row[1])) for row in rows]
            in_order = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
            if len({*places}) == len(places) and (in_order or len(places) >= 12):
                self._settings.notify(
                    f"it looks like {what}, but was read as a grid of {len(rows[0])} columns"
                )

    def refuse_headings(self) -> None:
        grid, row, skipped = self.grid, self._frame.row, self._settings.skip_rows
        for depth in range(2, min(_MOST_NOTES + 1, len(grid))):
            if self._is_prose(grid[:depth], grid[depth:], least_kinds=3, longer_by=3):
                raise InputError(
                    f"{row(0)} to {row(depth - 1)} look like notes above the grid;"
                    f" pass --skip-rows {skipped + depth} to drop them, {_OTHERWISE}"
                )
        header = self._is_heading(grid, np.s_[0, :]) or self._is_heading(grid[:, 1:], np.s_[0, :])
        is_free = not self._gallery.drawn_seed  # a drawn seed is like an index and a footer
        index = is_free and self._is_heading(grid[1:] if header else grid, np.s_[:, 0])
        if header:
            flags = f"--skip-rows {skipped + 1}" + (f" {self._skip_column}" if index else "")
            kind = "a header over an index column" if index else "a header or a title"
            raise InputError(f"{row(0)} looks like {kind}; pass {flags} to drop it, {_OTHERWISE}")
        if index:
            raise InputError(
                f"column {self._frame.margin + 1}, from {row(0)} on, looks like an index;"
                f" pass {self._skip_column} to drop it, {_OTHERWISE}"
            )
        if is_free and self._is_heading(grid, np.s_[-1, :]):
            raise InputError(f"{row(len(grid) - 1)} looks like a footer; remove it, {_OTHERWISE}")

    def _is_heading(self, grid: Grid, where: tuple[int | slice, ...]) -> bool:
        """Whether an outer row or column counts up, or has only labels of its own."""
        if not grid.size:
            return False
        line, is_rest = grid[where], np.ones(grid.shape, bool)
        is_rest[where] = False
        rest = np.concatenate([grid[is_rest], self._later(line, where)])
        uses = np.bincount(rest, minlength=len(self._gallery.labels))
        if len(line) < 2 or len(rest) < max(4, len(line), 2 * int(np.count_nonzero(uses))):
            return False  # nothing repeats, so nothing stands out
        labels, own = self._labels(line), uses[line] == 0
        if len(line) > 2 and all(label.isdecimal() and len(label) < 10 for label in labels):
            steps = {int(b) - int(a) for a, b in pairwise(labels)}
            if steps in ({1}, {-1}) and own.any():
                return True
        kinds = len(set(labels))
        is_worded = kinds == len(labels) and any(len(label) > 1 for label in labels)
        # A program's top row is its output, and may well have colours of its own.
        return bool(own.all()) and (is_worded or (kinds > 2 and not self._gallery.drawn_seed))

    def _is_prose(self, part: Cells, rest: Cells, least_kinds: int, longer_by: int) -> bool:
        """Whether these cells share no label with the rest, and one is that much longer."""
        if max(map(len, self._gallery.labels)) <= 3:
            return False
        own, others = (
            set(self._labels(np.flatnonzero(np.bincount(each.ravel())))) for each in (part, rest)
        )
        if len(own) < least_kinds or own & others or not 0 < 2 * len(others) <= rest.size:
            return False
        least = max(map(len, others)) + longer_by
        return any(len(label) >= least and not NUMBER.fullmatch(label) for label in own)

    def remark_on_counting(self) -> None:
        """A header or an index in the pattern's own colours cannot be told for sure."""
        if self._gallery.drawn_seed:
            return
        frame, skip_row = self._frame, f"--skip-rows {self._settings.skip_rows + 1}"
        for lines, where, flag in (
            (self.grid, f"{frame.row(0)} counts up like a header", skip_row),
            (self.grid.T, f"column {frame.margin + 1} counts up like an index", self._skip_column),
        ):
            labels = self._labels(lines[0])
            counts = [[str(start + n) for n in range(len(labels))] for start in (0, 1)]
            counts += [
                list(letters[: len(labels)]) for letters in (ascii_uppercase, ascii_lowercase)
            ]
            if len(labels) > 2 and len(lines) > 1 and labels in counts:
                self._settings.notify(
                    f"{where}, but was read as part of the pattern; {flag} drops it"
                )

    def remark_on_columns(self) -> None:
        gallery, (height, width) = self._gallery, self.grid.shape
        if width == 1 and height > 2:
            labels = set(self._labels(self.grid[:, 0]))
            lengths, characters = set(map(len, labels)), set("".join(labels))
            if len(lengths) == 1 and len(characters) <= min(lengths) > 2:
                self._settings.notify(
                    "it was read as one column, but each cell looks like a row of characters;"
                    " if they are rows, save them as plain text"
                )
        is_last = np.zeros(len(gallery.cells), bool)
        for frame in gallery.frames:
            is_last[frame.start + frame.width - 1 : frame.end : frame.width] = True
        rest = gallery.cells[~is_last & (gallery.roles == Role.COLOUR)]
        if self._is_prose(gallery.cells[is_last], rest, least_kinds=2, longer_by=0):
            self._settings.notify(
                f"column {self._frame.margin + self._frame.width} has only words of its own, like"
                " remarks, but was read as part of the pattern; remove it if it is not"
            )
