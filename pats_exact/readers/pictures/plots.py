"""Reads a given number of cells from a plot or a screenshot, among its margins, axes and labels.

Each cell gets its commonest colour. Then the whole reading is held against the picture: no cell may
have a plain area of another colour, and the plot may not go on beyond the cells. Letters and thin
lines are no plain areas. Exactly one reading must pass.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.model.grids import Cells
from pats_exact.readers.pictures.areas import CONTRAST, Axis, Shades, Span, gap
from pats_exact.readers.pictures.decoding import Pixels

_OTHER_COLOUR = 2 * CONTRAST
_MOST_SAMPLES, _SAMPLES_ACROSS = 1_000_000, 11  # in the picture, and along a cell's side
_LEAST_COVER = 0.4  # of a cell, by its own colour
_MOST_OUTSIDE = (
    0.25  # plain areas beyond the cells, as a share of those within; a colour bar is less
)

Area = tuple[Span, Span]


def sampled(pixels: Pixels, codes: Cells, grid: tuple[int, int], lenient: bool) -> Cells:
    """The colour of each of so many cells, across and down.

    If `lenient`, the nearest fit will do.
    """
    misfit = f"no {grid[0]}x{grid[1]} grid of cells was found in it"
    if grid[0] > codes.shape[1] or grid[1] > codes.shape[0]:
        raise InputError(f"{misfit}: it has only {codes.shape[1]}x{codes.shape[0]} pixels")
    if codes.shape == grid[::-1]:
        return codes
    plot = _Plot((pixels >> 8).astype(np.uint8), codes, grid[::-1])
    areas = list(product(*(axis.stretches() for axis in plot.axes)))
    readings = [plot.reading((rows, columns)) for rows, columns in areas]
    passed = [cells for cells, passes in readings if passes]
    if lenient:
        return passed[0] if passed else readings[0][0]
    if not passed or any(
        (gap(_shades(cells), _shades(passed[0])) > _OTHER_COLOUR).any() for cells in passed
    ):
        raise InputError(f"{misfit}; check --grid, or crop the picture to its cells")
    return passed[0]


def is_blocky(codes: Cells) -> bool:
    """Whether a big picture consists of plain areas with long, straight edges."""
    for pixels in (codes, codes.T):
        edges = pixels[1:] != pixels[:-1]
        count, long = np.count_nonzero(edges), np.count_nonzero(edges[:, 4:] & edges[:, :-4])
        if len(pixels) < 100 or not 0 < count < edges.size / 8 or long < 0.6 * count:
            return False
    return True


def _shades(codes: Cells) -> Shades:
    return (np.ascontiguousarray(codes)[..., None].view(np.uint16) >> 8).astype(np.uint8)


class _Plot:
    def __init__(self, shades: Shades, codes: Cells, counts: tuple[int, int]) -> None:
        self._shades, self._codes, self._counts = shades, codes, counts
        pitch = 0.4 * min(size / count for size, count in zip(codes.shape, counts, strict=True))
        self.axes = Axis(shades, counts[0], pitch), Axis(shades.swapaxes(0, 1), counts[1], pitch)
        self._plain = _plain(shades, max(2, round(pitch / 4)))
        # A plot stands on paper of one colour. What differs from that has been drawn.
        self._drawn = self._plain & (gap(shades, shades[0, 0]) > _OTHER_COLOUR)

    def reading(self, area: Area) -> tuple[Cells, bool]:
        """The colours of the cells, and whether the picture bears them out."""
        most = max(1, min(_SAMPLES_ACROSS, int((_MOST_SAMPLES / np.prod(self._counts)) ** 0.5)))
        rows, columns = (_places(*each, most) for each in zip(area, self._counts, strict=True))
        places = rows[:, None, :, None], columns[None, :, None, :]
        samples = self._codes[places].reshape(*self._counts, -1)
        cells = _commonest(samples)
        differs = gap(_shades(samples), _shades(cells)[:, :, None]) > _OTHER_COLOUR
        is_mixed = (differs & self._plain[places].reshape(samples.shape)).any()
        is_mixed |= (differs.mean(axis=2) > 1 - _LEAST_COVER).any()
        return cells, not (is_mixed or self._is_misplaced(area))

    def _is_misplaced(self, area: Area) -> bool:
        inside = _pixels_in(*area[0]), _pixels_in(*area[1])
        within = np.count_nonzero(self._drawn[inside])
        return bool(np.count_nonzero(self._drawn) - within > _MOST_OUTSIDE * within) or any(
            self.axes[n].has_stray_walls(area[n], inside[1 - n]) or self._ends_wrongly(area, n)
            for n in (0, 1)
        )

    def _ends_wrongly(self, area: Area, axis: int) -> bool:
        """Whether cells or the frame go on beyond the area, or its outer row is only margin."""
        (start, end), sides = area[axis], area[1 - axis]
        pitch, across = (end - start) / self._counts[axis], _pixels_in(*sides)
        drawn = self._drawn.swapaxes(0, axis)[:, across]
        is_whole = area == tuple((0, size) for size in self._codes.shape)
        for rim, out in ((start, -1), (end, 1)):
            beyond, farther, outer = (
                _pixels_in(*sorted((rim + out * near, rim + out * far)))
                for near, far in (
                    (2, 2 + 0.5 * pitch),
                    (2, max(11, 0.9 * pitch)),
                    (-2, -0.8 * pitch),
                )
            )
            if drawn[beyond].any() or any(self._is_line(1 - axis, side, farther) for side in sides):
                return True
            if not (is_whole or drawn[outer].any() or self._is_line(axis, rim, across)):
                return True
        return False

    def _is_line(self, axis: int, place: float, along: slice) -> bool:
        line = self.axes[axis].edges[_pixels_in(place - 2, place + 3), along].any(axis=0)
        return bool(line.size > 4 and line.mean() > 0.9)


def _plain(shades: Shades, reach: int) -> NDArray[np.bool_]:
    """Whether each pixel is like the eight that lie so far away around it."""
    height, width, _ = shades.shape
    padded = np.pad(shades, ((reach, reach), (reach, reach), (0, 0)), "edge")
    plain = np.ones((height, width), bool)
    for down, right in product((0, reach, 2 * reach), repeat=2):
        plain &= gap(shades, padded[down : down + height, right : right + width]) < CONTRAST
    return plain


def _commonest(samples: Cells) -> Cells:
    """Along the last axis."""
    ordered, places = np.sort(samples), np.arange(samples.shape[-1])
    is_first = np.insert(ordered[..., 1:] != ordered[..., :-1], 0, True, axis=-1)
    longest = (places - np.maximum.accumulate(places * is_first, axis=-1)).argmax(axis=-1)
    return np.take_along_axis(ordered, longest[..., None], axis=-1)[..., 0]


def _places(span: Span, count: int, most: int) -> Cells:
    """At most so many pixels in each cell, clear of its borders and of a frame."""
    pitch = (span[1] - span[0]) / count
    reach = max(0, min(0.42, 0.5 - 1.2 / pitch))
    shares = 0.5 + (np.linspace(-reach, reach, most) if most > 1 else np.zeros(1))
    places, frame = span[0] + pitch * (np.arange(count)[:, None] + shares), min(3, 0.65 * pitch)
    return np.array(places.clip(span[0] + frame, span[1] - frame), np.intp)


def _pixels_in(start: float, end: float) -> slice:
    return slice(max(0, round(start)), max(0, round(end)))
