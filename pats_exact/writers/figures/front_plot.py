"""The figure for a trade-off: rivals, and beside them the yield, against tiles."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pats_exact.model.result import RatedSet
from pats_exact.writers.figures.canvas import Canvas
from pats_exact.writers.palette import BLACK, RGB, WHITE

_WIDTH, _HEIGHT, _LEFT, _TOP, _FONT = 280, 210, 62, 34, 12
_BLUE, _ORANGE, _GRID = (0, 114, 178), (213, 94, 0), (228, 228, 228)


def _ticks(least: float, most: float, least_step: float) -> list[float]:
    """About five round numbers that enclose a range."""
    rough = max(least_step, (most - least) / 6)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(n * power for n in (1, 2, 5, 10) if n * power >= rough)
    return [n * step for n in range(math.floor(least / step), math.ceil(most / step) + 1)]


class _Axes:
    def __init__(
        self, canvas: Canvas, left: float, tiles: Sequence[int], top: float, labels: tuple[str, str]
    ) -> None:
        self._canvas, self._left = canvas, left
        self._xs, self._ys = _ticks(tiles[0] - 0.5, tiles[-1] + 0.5, 1), _ticks(0, top, 0.01)
        for y in self._ys:
            self.line(self._xs[0], y, self._xs[-1], y, _GRID if y else BLACK, 1)
            canvas.text(left - 16, self._at(0, y)[1], f"{y:g}", _FONT - 1)
        for x in self._xs:
            canvas.box(self._at(x, 0)[0] - 0.5, _TOP + _HEIGHT, 1, 4, BLACK)
            canvas.text(self._at(x, 0)[0], _TOP + _HEIGHT + 14, f"{x:g}", _FONT - 1)
        self.line(self._xs[0], 0, self._xs[0], self._ys[-1], BLACK, 1)
        canvas.text(left + _WIDTH / 2, _TOP + _HEIGHT + 34, labels[0], _FONT)
        canvas.text(left - 44, _TOP + _HEIGHT / 2, labels[1], _FONT, upright=True)

    def _at(self, x: float, y: float) -> tuple[float, float]:
        across = (x - self._xs[0]) / (self._xs[-1] - self._xs[0])
        return self._left + _WIDTH * across, _TOP + _HEIGHT * (1 - y / self._ys[-1])

    def line(self, x: float, y: float, to_x: float, to_y: float, ink: RGB, thick: float) -> None:
        """Level or upright. One without length is a square mark."""
        (left, right), (top, bottom) = map(
            sorted, zip(self._at(x, y), self._at(to_x, to_y), strict=True)
        )
        self._canvas.box(
            left - thick / 2, top - thick / 2, right - left + thick, bottom - top + thick, ink
        )

    def steps(self, tiles: Sequence[int], values: Sequence[float]) -> None:
        """Each set stays the best until the next."""
        for (x, y), (to_x, to_y) in pairwise(points := [*zip(tiles, values, strict=True)]):
            self.line(x, y, to_x, y, _BLUE, 1)
            self.line(to_x, y, to_x, to_y, _BLUE, 1)
        for point in points:
            self.line(*point, *point, _BLUE, 5)


def front_plot(sets: Sequence[RatedSet], gse: float, gmc: float) -> Canvas:
    canvas, second = Canvas(), 2 * _LEFT + _WIDTH + 12
    canvas.width, canvas.height = second + _WIDTH + 16, _TOP + _HEIGHT + 48
    tiles, rivals = [each.size for each in sets], [each.rivals for each in sets]
    counted = "New tile types" if sets[0].result.stock else "Tile types"
    labels = counted, "Rivals of the average cell"
    _Axes(canvas, _LEFT, tiles, max(1, *rivals), labels).steps(tiles, rivals)
    axes = _Axes(canvas, second, tiles, 1, (counted, f"Yield at Gse {gse:g} and Gmc {gmc:g}"))
    axes.steps(tiles, [each.reliability for each in sets])
    canvas.box(second, 13, 6, 6, _BLUE)
    canvas.text(second + 11, 16, "predicted", _FONT - 1, centred=False)
    simulated = [
        (x, each.simulation) for x, each in zip(tiles, sets, strict=True) if each.simulation
    ]
    for x, simulation in simulated:
        axes.line(x, simulation.interval[0], x, simulation.interval[1], _ORANGE, 1.5)
        for ink, size in ((_ORANGE, 8), (WHITE, 4)):
            axes.line(x, simulation.yield_, x, simulation.yield_, ink, size)
    if simulated:
        canvas.box(second + 80, 12, 8, 8, _ORANGE)
        canvas.box(second + 82, 14, 4, 4, WHITE)
        canvas.text(second + 93, 16, "simulated, 95% interval", _FONT - 1, centred=False)
    return canvas
