"""Finds a given number of cells in a plot or a screenshot, among its margins, axes and labels.

Along each axis, the drawn area is the stretch whose equal division best puts the picture's edges
between cells, and not inside them.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from pats_exact.formats.readers.pictures.decoding import Pixels
from pats_exact.model.errors import InputError
from pats_exact.model.grids import Cells

_CONTRAST = 16  # of 255, in some channel; less is compression or a gradient
_ENDS = 16  # strong edges tried for each end of the area
_SHIFTS = np.linspace(-2, 2, 17)  # pixels, by which a frame may hide the true end
_MOST_ASTRAY = 0.15  # of the edges in the area, through the middles of cells
_SAMPLES = np.array([0.38, 0.5, 0.62])  # places in a cell, of which the median is taken

Span = tuple[float, float]
Edges = NDArray[np.uint8]
"""How much each pixel differs from the one before it. The rim, at both ends, has no edges."""


def sampled(pixels: Pixels, codes: Cells, grid: tuple[int, int], lenient: bool) -> Cells:
    """The colour of each of so many cells, across and down."""
    (height, width), counts = codes.shape, grid[::-1]
    misfit = f"no {grid[0]}x{grid[1]} grid of cells was found in it"
    if grid[0] > width or grid[1] > height:
        raise InputError(f"{misfit}: it has only {width}x{height} pixels")
    edges = _edges(pixels), _edges(pixels.swapaxes(0, 1))
    whole: list[Span] = [(0, height), (0, width)]
    spans, astray = whole[:], [0.0, 0.0]
    for axis in (0, 1, 0, 1):  # the second time, labels beside the area no longer count
        strength = edges[axis][:, _pixels_in(*spans[1 - axis])].sum(axis=1, dtype=float)
        spans[axis], astray[axis] = _span(strength, counts[axis])
    doubtful = max(astray) > _MOST_ASTRAY or (
        spans != whole and any(_ends_wrongly(edges, spans, counts, axis) for axis in (0, 1))
    )
    if doubtful and not lenient:
        raise InputError(
            f"{misfit}; check --grid, crop the picture to its cells, or pass --as-is to take"
            " the nearest fit"
        )
    rows, columns = map(_places, spans, counts)
    samples = codes[rows[:, None, :, None], columns[None, :, None, :]].reshape(*counts, -1)
    middle: Cells = np.sort(samples)[..., samples.shape[2] // 2]
    return middle


def is_blocky(codes: Cells) -> bool:
    """Whether a big picture consists of plain areas with long, straight edges."""
    for pixels in (codes, codes.T):
        edges = pixels[1:] != pixels[:-1]
        count, long = np.count_nonzero(edges), np.count_nonzero(edges[:, 4:] & edges[:, :-4])
        if len(pixels) < 100 or not 0 < count < edges.size / 8 or long < 0.6 * count:
            return False
    return True


def _edges(pixels: Pixels) -> Edges:
    found = np.zeros((len(pixels) + 1, pixels.shape[1]), np.uint8)
    for channel in np.moveaxis(pixels, 2, 0):
        upper, lower = channel[:-1], channel[1:]
        step = (np.maximum(upper, lower) - np.minimum(upper, lower) >> 8).astype(np.uint8)
        np.maximum(found[1:-1], step * (step >= _CONTRAST), out=found[1:-1])
    return found


def _places(span: Span, count: int) -> Cells:
    """Pixels in each cell. In the outer ones, they keep clear of a frame."""
    pitch = (span[1] - span[0]) / count
    places, frame = span[0] + pitch * (np.arange(count)[:, None] + _SAMPLES), min(3, 0.65 * pitch)
    return np.array(places.clip(span[0] + frame, span[1] - frame), np.intp)


def _pixels_in(start: float, end: float) -> slice:
    return slice(max(0, round(start)), max(0, round(end)))


def _span(strength: NDArray[np.float64], count: int) -> tuple[Span, float]:
    """The best stretch for so many cells, and the share of its edges that do not suit it."""
    size, at = len(strength) - 1, np.flatnonzero(strength)
    strong = np.flatnonzero(5 * strength > strength.max()).tolist()
    if size < 3 * count or not strong:  # too fine to have a margin
        return (0, size), 0
    weights = np.minimum(strength[at], 2 * np.median(strength[strong])) ** 2

    def judged(span: Span, rim: float = 0.5) -> tuple[float, float]:
        phase = (at - span[0]) * count / (span[1] - span[0])
        inside = (phase > rim) & (phase < count - rim)
        weight, swing = weights[inside], np.cos(2 * np.pi * phase[inside])
        return round(weight @ swing), weight @ (swing < -0.3) / max(1, weight.sum())

    ends = product((0, *strong[:_ENDS]), (size, *strong[-_ENDS:]))
    spans = [(a, b) for a, b in ends if b - a >= max(2 * count, (strong[-1] - strong[0]) / 2)]
    best: Span = max(spans, key=lambda span: judged(span, -0.25)[0])
    shifted = ((best[0] + a, best[1] + b) for a, b in product(_SHIFTS, _SHIFTS))
    nearby = [(a, b) for a, b in shifted if a >= 0 and a + count <= b <= size]
    best = best if best == (0, size) else max([best, *nearby], key=lambda span: judged(span)[0])
    return best, judged(best)[1]


def _ends_wrongly(
    edges: tuple[Edges, Edges], spans: list[Span], counts: tuple[int, int], axis: int
) -> bool:
    """Whether another row of cells lies beyond the area, or its outer row is only margin."""
    (start, end), across = spans[axis], _pixels_in(*spans[1 - axis])
    pitch, step = (end - start) / counts[axis], np.ptp(spans[1 - axis]) / counts[1 - axis]
    walls = np.rint(spans[1 - axis][0] + step * np.arange(1, counts[1 - axis])).astype(np.intp)
    near_walls = (walls[:, None] + (-1, 0, 1)).clip(0, len(edges[1 - axis]) - 1)

    def walls_in(row: float) -> int:
        strip = edges[1 - axis][
            :, _pixels_in(start + pitch * (row + 0.2), start + pitch * (row + 0.8))
        ]
        tall = (strip[near_walls] > 2 * _CONTRAST).any(axis=1).sum(axis=1) > 0.8 * max(
            1, strip.shape[1]
        )
        return int(np.count_nonzero(tall))

    usual = np.mean([walls_in(row) for row in range(0, counts[axis], 1 + counts[axis] // 16)])
    for rim, outer, beyond in ((start, 0, -1), (end, counts[axis] - 1, counts[axis])):
        line = edges[axis][_pixels_in(rim - 2, rim + 3), across].any(axis=0)
        if walls_in(beyond) > 0.45 * usual or (usual and not walls_in(outer) and line.mean() < 0.9):
            return True
    return False
