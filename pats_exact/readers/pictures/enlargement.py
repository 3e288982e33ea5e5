"""Finds the cells of enlarged pixel art, with grid lines, a margin or uneven sizes as may be."""

from typing import NamedTuple

import numpy as np

from pats_exact.model.grids import Cells

_SEVERAL = 5  # edges; with fewer, all runs may be of two cells by chance
_ROUNDING = 1.6  # pixels; a plotting program rounds twice
_SMALLEST = 3  # pixels to a cell; below this, any picture would fit


class Sampling(NamedTuple):
    rows: Cells
    """A row of pixels through each row of cells."""
    columns: Cells
    size: int
    remark: str
    """What there is beside plain enlargement."""


def _edges(codes: Cells) -> Cells:
    """Where each run of equal rows starts, and where the last one ends."""
    changes = np.flatnonzero((codes[1:] != codes[:-1]).any(axis=1)) + 1
    return np.concatenate([[0], changes, [len(codes)]])


def find_sampling(codes: Cells, size: int | None) -> Sampling | None:
    """How the picture divides into cells of about `size` pixels, or of any size."""
    edges = [_edges(codes), _edges(codes.T)]
    if sum(map(len, edges)) == 4:
        return None
    rim = np.concatenate([codes[0], codes[-1], codes[:, 0], codes[:, -1]])
    framed = bool((rim == rim[0]).all()) and min(map(len, edges)) > 3
    frames = [(edges, ""), *[([each[1:-1] for each in edges], " inside a margin")] * framed]
    found = [
        sampling._replace(remark=sampling.remark + margin)
        for reading in (_between_lines, _by_runs)
        for inner, margin in frames
        if (sampling := reading(codes, inner, size))
    ]
    # A margin of a few pixels can leave a small common step, which is not the size of a cell.
    return max(
        found, key=lambda sampling: ("lines" in sampling.remark, sampling.size), default=None
    )


def find_oblongs(codes: Cells, square: Sampling | None) -> tuple[int, int] | None:
    """The numbers of cells across and down, if they are plainly wider than tall, or the reverse."""
    edges = [_edges(codes.T), _edges(codes)]
    rim = np.concatenate([codes[0], codes[-1], codes[:, 0], codes[:, -1]])
    edges = [each[1:-1] for each in edges] if (rim == rim[0]).all() else edges
    if min(map(len, edges)) < _SEVERAL or (square and "lines" in square.remark):
        return None
    sizes = [int(np.diff(each).min()) for each in edges]
    if min(sizes) < _SMALLEST or max(sizes) <= min(sizes) + 1:
        return None
    pitches = [_pitch(each - each[0], size) for each, size in zip(edges, sizes, strict=True)]
    if not all(pitches):
        return None
    across, down = (round(np.ptp(each) / pitch) for each, pitch in zip(edges, pitches, strict=True))
    return across, down


def _by_runs(codes: Cells, edges: list[Cells], size: int | None) -> Sampling | None:
    """Cells that start at each change of colour, and at equal steps between, up to rounding."""
    offsets = [each - each[0] for each in edges]
    step = int(np.gcd.reduce(np.concatenate(offsets)))
    shortest = min(int(np.diff(each).min()) for each in edges)
    if step > 1 and (step % size == 0 if size else shortest < 3 * step):
        rows, columns = (np.arange(each[0], each[-1], size or step) for each in edges)
        return Sampling(rows, columns, size or step, "")
    size = size or shortest
    pitches = [_pitch(each, size) for each in offsets] if size >= _SMALLEST else [0.0]
    if not all(pitches):
        return None
    rows, columns = (
        np.arange(each[0] + pitch / 2, each[-1], pitch).astype(int)
        for each, pitch in zip(edges, pitches, strict=True)
    )
    return Sampling(rows, columns, size, " unevenly")


def _pitch(offsets: Cells, size: int) -> float:
    """A step within a pixel of `size` whose multiples round to these offsets; else zero."""
    counts = range(int(offsets[-1]) // (size + 1) + 1, -(-int(offsets[-1]) // (size - 1)))
    for pitch in sorted((offsets[-1] / count for count in counts), key=lambda p: abs(p - size)):
        if np.ptp(offsets - np.rint(offsets / pitch) * pitch) <= min(_ROUNDING, size / 3):
            return float(pitch)
    return 0.0


def _between_lines(codes: Cells, edges: list[Cells], size: int | None) -> Sampling | None:
    """Cells that take turns with thin, plain lines along both axes."""
    centres, pitches = [], []
    for own, other, pixels in ((*edges, codes), (*edges[::-1], codes.T)):
        lengths = np.diff(own)
        first = int(len(lengths) > 1 and lengths[0] < lengths[1])  # the first run that is a cell
        cells, lines = lengths[first::2], lengths[1 - first :: 2]
        across = pixels[own[:-1][1 - first :: 2], other[0] : other[-1]]
        if len(cells) < 2 or cells.min() < max(_SMALLEST, 2 * lines.max()):
            return None
        if np.ptp(cells) > lines.max() or (across != across[:, :1]).any():
            return None
        centres.append(own[:-1][first::2] + cells // 2)
        pitches.append((int(cells.min()), round(float(np.diff(centres[-1]).mean()))))
    if size is not None and not all(least <= size <= pitch + 1 for least, pitch in pitches):
        return None
    return Sampling(centres[0], centres[1], size or pitches[0][1], " with grid lines")
