"""The figure for a result: chooses where its panels go, so that they fill the canvas.

A figure is about as wide as a page in points, so that its text can be read in print.
"""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from pats_exact.choices import PANELS
from pats_exact.wording import standing
from pats_exact.writers.appearance import Appearance
from pats_exact.writers.figures.canvas import Canvas, text_width
from pats_exact.writers.figures.key import draw_key
from pats_exact.writers.figures.panels import (
    FONT,
    GREY,
    AssemblyPanel,
    ExamplesPanel,
    TilePanel,
)

_WIDTH, _MARGIN, _GAP = 720, 12, 20
_LARGEST_CELL = 36
_BEST_SHAPE = 1.3  # width over height


class _Arrangement(NamedTuple):
    cell: float
    columns: int
    """Of tile types."""
    beside: bool
    """Whether the tile types stand beside the assembly, and not below it."""
    width: float
    height: float
    blank: float
    """The share of the area that neither panel covers."""


def figure(
    look: Appearance,
    panels: Collection[str] = PANELS,
    numbers: bool | None = None,
    edges: bool = False,
    title: bool = True,
) -> Canvas:
    """By default, cells are numbered if they are large enough for that."""
    canvas = Canvas()
    kind = ExamplesPanel if len(look.shown) > 1 else AssemblyPanel
    cells = kind(look, edges) if "assembly" in panels else None
    tiles = TilePanel(look, edges) if "tiles" in panels else None
    least_cell = cells.cell_for_numbers if cells and numbers else 0
    plan = _best(list(_arrangements(cells, tiles, least_cell)))
    size = FONT * max(1, plan.width / _WIDTH)
    canvas.width = 2 * _MARGIN + plan.width
    top = _heading(canvas, look, size) if title else _MARGIN
    left, above = float(_MARGIN), top
    if cells:
        numbered = plan.cell >= cells.cell_for_numbers if numbers is None else numbers
        cells.draw(canvas, left, top, plan.cell, numbered)
        if plan.beside:
            left += cells.across * plan.cell + _GAP
        else:
            above += cells.down * plan.cell + _GAP
    if tiles:
        tiles.draw(canvas, left, above, plan.columns, _MARGIN + plan.width - left)
    bottom = top + plan.height
    if "key" in panels:
        room = canvas.width - 2 * _MARGIN
        bottom += size + draw_key(canvas, look, edges, _MARGIN, bottom + size, room, size)
    canvas.width, canvas.height = math.ceil(canvas.width), math.ceil(bottom + _MARGIN)
    return canvas


def _heading(canvas: Canvas, look: Appearance, size: float) -> float:
    """The bounds and their question. Returns where the panels begin."""
    result, y = look.result, _MARGIN + size / 2
    title = standing(result.tile_count, result.lower_bound)
    canvas.text(_MARGIN, y, title, 1.15 * size, centred=False)
    canvas.width = max(canvas.width, 2 * _MARGIN + 1.15 * size * text_width(title))
    lines = ["for"]
    for word in look.question.split(" "):
        if size * text_width(f"{lines[-1]} {word}") > canvas.width - 2 * _MARGIN:
            lines.append(word)
        else:
            lines[-1] += f" {word}"
    for line in lines:
        y += 1.45 * size
        canvas.text(_MARGIN, y, line, size, GREY, centred=False)
    return y + 1.5 * size


def _arrangements(
    cells: AssemblyPanel | None, tiles: TilePanel | None, least_cell: float
) -> Iterator[_Arrangement]:
    across, down = (cells.across, cells.down) if cells else (0, 0)
    count, pitch, drop = (tiles.count, tiles.across, tiles.down) if tiles else (0, 1, 1)
    full = max(_WIDTH, across * least_cell, math.sqrt(count * pitch * drop * 1.6))
    largest = max(least_cell, _LARGEST_CELL * full / _WIDTH)
    gap = _GAP if cells and tiles else 0
    for columns in range(1, max(1, min(count, int(full // pitch))) + 1):
        wide, tall = columns * pitch if tiles else 0, math.ceil(count / columns) * drop
        for beside in (True, False):
            room = full - beside * (wide + gap)
            cell = max(least_cell, min(largest, room / max(1, across), 1.2 * full / max(1, down)))
            if cell <= 0:
                continue
            if beside:
                width, height = across * cell + gap + wide, max(down * cell, tall)
            else:
                width, height = max(across * cell, wide), down * cell + gap + tall
            covered = across * down * cell**2 + count * pitch * drop
            yield _Arrangement(
                cell, columns, beside, width, height, 1 - covered / max(1, width * height)
            )


def _best(plans: list[_Arrangement]) -> _Arrangement:
    """Little blank area, large cells, and a shape that suits a page."""
    largest = max(plan.cell for plan in plans)

    def fault(plan: _Arrangement) -> float:
        shape = abs(math.log(max(1, plan.width) / max(1, plan.height) / _BEST_SHAPE))
        return plan.blank + 0.25 * shape + 0.4 * math.log(largest / plan.cell)

    return min(plans, key=fault)
