"""The figure for a simulation: the pattern, and beside it how often each cell came out wrong."""

from pats_exact.formats.writers.figures.canvas import Canvas
from pats_exact.formats.writers.palette import RGB, palette_of_pattern
from pats_exact.model.kinetics import Simulation
from pats_exact.model.pattern import Pattern

_MARGIN, _GAP, _LINE, _FONT = 12, 24, 22, 13
_PANEL = 320
_HOTTEST = (165, 15, 21)
_OUTLINE = (150, 150, 150)
_STEPS = 5  # in the key


def _heat(share: float) -> RGB:
    red, green, blue = (round(255 - (255 - channel) * share) for channel in _HOTTEST)
    return red, green, blue


def error_map(pattern: Pattern, simulation: Simulation) -> Canvas:
    canvas, colours = Canvas(), palette_of_pattern(pattern)
    cell = max(2, min(24, _PANEL // max(pattern.width, pattern.height)))
    width, height, top = cell * pattern.width, cell * pattern.height, _MARGIN + 2 * _LINE
    second, worst = _MARGIN + max(width, _PANEL // 4) + _GAP, max(1, int(simulation.errors.max()))
    title = (
        f"Yield {simulation.yield_:.1%} in {simulation.runs:,} runs,"
        f" at Gse {simulation.gse:g} and Gmc {simulation.gmc:g}"
    )
    canvas.text(_MARGIN, _MARGIN + _FONT / 2, title, _FONT + 1, centred=False)
    for left, heading in ((_MARGIN, "Pattern"), (second, "Runs with the wrong colour")):
        canvas.text(left, top - _FONT, heading, _FONT, centred=False)
        canvas.box(left - 1, top - 1, width + 2, height + 2, _OUTLINE)
    for y, (labels, errors) in enumerate(
        zip(pattern.rows, simulation.errors.tolist(), strict=True)
    ):
        for x, (label, count) in enumerate(zip(labels, errors, strict=True)):
            canvas.box(_MARGIN + x * cell, top + y * cell, cell, cell, colours[label])
            canvas.box(second + x * cell, top + y * cell, cell, cell, _heat(count / worst))
    finished, key = max(1, simulation.runs - simulation.unfinished), top + height + _FONT
    for step in range(_STEPS):
        share, left = step / (_STEPS - 1), second + step * 2 * _GAP
        canvas.box(left, key, 2 * _GAP, _FONT, _heat(share), _OUTLINE)
        canvas.text(left + _GAP, key + _LINE, f"{share * worst / finished:.1%}", _FONT - 2)
    canvas.width = max(second + max(width, 2 * _GAP * _STEPS), 0.6 * _FONT * len(title)) + _MARGIN
    canvas.height = key + _LINE + _FONT + _MARGIN
    return canvas
