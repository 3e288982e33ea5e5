"""Where a given number of cells may lie in a plot, judged by its long, straight edges.

A wall is such an edge between two areas of colour; a thin line or a letter is none. Along each
axis, a stretch suits so many cells if it ends at edges, and its equal division puts the walls
between cells.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

CONTRAST = 16  # of 255, in some channel; less is compression or a gradient
_ENDS = 12  # edges tried for each end of a stretch
_STRETCHES = 4  # that are kept for an axis
_SHIFTS = np.linspace(-2, 2, 17)  # pixels, by which a frame may hide the true end
_MOST_ASTRAY = 0.15  # of the walls in a stretch, through the middles of cells

Span = tuple[float, float]
Shades = NDArray[np.uint8]
"""Pixels, with 8 bits to a channel."""


def gap(one: Shades, other: Shades) -> Shades:
    """How far apart two colours are, in the channel where they differ most."""
    channels = np.moveaxis(np.maximum(one, other) - np.minimum(one, other), -1, 0)
    return np.asarray(np.maximum(np.maximum(*channels[:2]), np.maximum(*channels[2:])))


class Axis:
    """The edges between the rows of a picture. `pitch` is a low guess at a cell's side."""

    def __init__(self, shades: Shades, count: int, pitch: float) -> None:
        self.size, self._count = len(shades), count
        depth = max(min(3, max(1, int(pitch))), int(pitch / 4))
        padded = np.pad(shades, ((depth, depth), (0, 0), (0, 0)), "edge")
        steps = [
            gap(padded[depth - n :][: self.size + 1], padded[depth + n - 1 :][: self.size + 1])
            for n in sorted({1, (depth + 1) // 2, depth})
        ]
        self.edges = _long(steps[0] >= CONTRAST, int(pitch))
        self._walls = _long(np.min(steps, axis=0) >= CONTRAST, int(pitch))

    def stretches(self) -> list[Span]:
        """The likeliest, the best first. The whole side is always among them."""
        lengths, whole = self.edges.sum(axis=1), (0.0, float(self.size))
        ends = np.flatnonzero(lengths).tolist()
        if self.size < 2 * self._count or not ends:
            return [whole]
        ends = [n for n in ends if lengths[n] == lengths[max(0, n - 2) : n + 3].max()]
        longest = sorted(ends, key=lambda n: -lengths[n])[:_ENDS]
        tried = sorted({0, self.size, *ends[:_ENDS], *ends[-_ENDS:], *longest})
        spans = [
            (a, b)
            for a, b in product(tried, tried)
            if b - a >= max(2 * self._count, (ends[-1] - ends[0]) / 3)
        ]
        walls = self._walls.sum(axis=1)
        spans.sort(key=lambda span: -self._suits(walls, span) - lengths[[*span]].sum())
        kept: list[Span] = []
        for span in spans:
            if len(kept) < _STRETCHES and all(np.abs(np.subtract(span, k)).max() > 3 for k in kept):
                kept.append(span)
        return [*(self._shifted(walls, span) for span in kept if span != whole), whole]

    def has_stray_walls(self, span: Span, across: slice) -> bool:
        walls, at = self._walls[:, across].sum(axis=1), np.arange(self.size + 1)
        pitch = (span[1] - span[0]) / self._count
        phase = (at - span[0]) / pitch
        inside = (phase > 0.5) & (phase < self._count - 0.5)
        astray = np.abs(phase - phase.round()) * pitch > max(0.51, 0.3 * pitch)
        return bool(walls[inside & astray].sum() > _MOST_ASTRAY * walls[inside].sum())

    def _suits(self, walls: NDArray[np.intp], span: Span) -> float:
        at = np.flatnonzero(walls)
        phase = (at - span[0]) * self._count / (span[1] - span[0])
        inside = (phase > 0.3) & (phase < self._count - 0.3)
        return float(np.rint(walls[at][inside] @ np.cos(2 * np.pi * phase[inside])))

    def _shifted(self, walls: NDArray[np.intp], span: Span) -> Span:
        shifted = ((span[0] + a, span[1] + b) for a, b in product(_SHIFTS, _SHIFTS))
        nearby = [(a, b) for a, b in shifted if a >= 0 and a + self._count <= b <= self.size]
        return max([span, *nearby], key=lambda each: self._suits(walls, each))


def _long(edges: NDArray[np.bool_], least: int) -> NDArray[np.bool_]:
    """The edges that run on for so many pixels, with the gaps filled that thin lines make."""
    least = min(max(1, least), edges.shape[1])

    def window_sums(marks: NDArray[np.bool_]) -> NDArray[np.int32]:
        sums = np.pad(marks.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))
        return np.asarray(sums[:, least:] - sums[:, :-least])

    starts = window_sums(edges) >= 0.8 * least
    return window_sums(np.pad(starts, ((0, 0), (least - 1, least - 1)))) > 0
