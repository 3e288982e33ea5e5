"""The figure for a simulation: the pattern, and beside it how often each cell came out wrong."""

import numpy as np

from pats_exact.model.kinetics import Simulation
from pats_exact.writers.appearance import Appearance
from pats_exact.writers.figures.canvas import Canvas, text_width
from pats_exact.writers.figures.key import draw_key
from pats_exact.writers.figures.panels import Band
from pats_exact.writers.palette import RGB

_MARGIN, _GAP, _LINE, _FONT = 12, 24, 22, 13
_PANEL = 320
_HOTTEST = (165, 15, 21)
_OUTLINE = (150, 150, 150)
_STEPS = 5  # in the key


def _heat(share: float) -> RGB:
    red, green, blue = (round(255 - (255 - channel) * share) for channel in _HOTTEST)
    return red, green, blue


def error_map(look: Appearance, simulation: Simulation) -> Canvas:
    canvas, (rows, columns) = Canvas(), simulation.errors.shape
    cell = max(2, min(24, _PANEL // max(rows, columns)))
    width, height, top = cell * columns, cell * rows, _MARGIN + 2 * _LINE
    second = _MARGIN + cell + max(width, _PANEL // 4) + _GAP
    title = (
        f"Yield {simulation.yield_:.1%} in {simulation.runs:,} runs,"
        f" at Gse {simulation.gse:g} and Gmc {simulation.gmc:g}"
    )
    canvas.text(_MARGIN, _MARGIN + _FONT / 2, title, _FONT + 1, centred=False)
    for left, heading in ((_MARGIN, "Assembly"), (second, "Runs with the wrong colour")):
        canvas.text(left, top - _FONT, heading, _FONT, centred=False)
    shown_rows, shown_columns = look.shown[0].placed.shape  # other examples may be bigger
    place = range(shown_columns), range(shown_rows), _MARGIN + cell, top + height, cell
    Band(look, look.shown[0], canvas, *place).draw(False, False, 1)
    canvas.box(second - 1, top - 1, width + 2, height + 2, _OUTLINE)
    worst = max(1, int(simulation.errors.max()))
    for (y, x), count in np.ndenumerate(simulation.errors):
        canvas.box(second + x * cell, top + y * cell, cell, cell, _heat(count / worst), abuts=True)
    finished, scale = max(1, simulation.runs - simulation.unfinished), top + height + _FONT
    for step in range(_STEPS):
        share, left = step / (_STEPS - 1), second + step * 2 * _GAP
        canvas.box(left, scale, 2 * _GAP, _FONT, _heat(share), _OUTLINE)
        canvas.text(left + _GAP, scale + _LINE, f"{share * worst / finished:.1%}", _FONT - 2)
    room = max(second + max(width, 2 * _GAP * _STEPS), (_FONT + 1) * text_width(title))
    canvas.width, key = room + _MARGIN, scale + 2 * _LINE
    canvas.height = key + draw_key(canvas, look, False, _MARGIN, key, room, _FONT) + _MARGIN
    return canvas
