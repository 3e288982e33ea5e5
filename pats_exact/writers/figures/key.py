"""A figure's key: what the colours of cells and edges stand for."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from pats_exact.wording import shortened
from pats_exact.writers.appearance import QUIET_GLUE, Appearance
from pats_exact.writers.figures.canvas import Canvas, text_width
from pats_exact.writers.figures.panels import OUTLINE, SEED
from pats_exact.writers.palette import RGB, WHITE, paler

_LONGEST_LABEL = 40
_MOST_GLUES = 40  # of each axis


class _Entry(NamedTuple):
    text: str
    fill: RGB | None = None
    """Without one, the text heads a new line."""
    shape: tuple[float, float] = (1, 1)
    """Of its swatch, in font sizes."""


def draw_key(
    canvas: Canvas,
    look: Appearance,
    edges: bool,
    left: float,
    top: float,
    width: float,
    size: float,
) -> float:
    """The colours by label, and those of any edges, in lines of at most `width`.

    Returns the height.
    """
    x, y = left, top
    for text, fill, (across, down) in chain(_labels(look, edges), _edges(look) if edges else ()):
        length = size * (2.6 if fill else 1) + size * text_width(text)
        if x > left and (x + length - size > left + width or not fill):
            x, y = left, y + 1.6 * size
        if fill:
            corner = x + size * (1 - across) / 2, y + size * (1 - down) / 2
            canvas.box(
                *corner, size * across, size * down, fill, OUTLINE if across == down else None
            )
        canvas.text(x + 1.4 * size * bool(fill), y + size / 2, text, size, centred=False)
        canvas.width = max(canvas.width, x + length)
        x += length
    return y + size - top


def _labels(look: Appearance, edges: bool) -> Iterator[_Entry]:
    for label, name in look.key.items():
        fill = look.colours[label]
        yield _Entry(shortened(name, _LONGEST_LABEL), paler(fill, 0.3) if edges else fill)
    yield _Entry("seed", SEED)
    if not all(each.cared_for.all() for each in look.shown):
        yield _Entry("faded, outside the outline: any colour will do", WHITE)


def _edges(look: Appearance) -> Iterator[_Entry]:
    for axis, colours in enumerate(look.glue_colours):
        names = [shortened(look.names.glue(axis, n), _LONGEST_LABEL) for n in range(len(colours))]
        marked = [(name, c) for name, c in zip(names, colours, strict=True) if c != QUIET_GLUE]
        quiet = names[colours.index(QUIET_GLUE)]
        heading = f"{('North-south', 'East-west')[axis]} glues ({quiet} is unmarked)"
        yield _Entry(f"{heading}:" if marked else heading)
        yield from (
            _Entry(*each, (0.35, 1) if axis else (1, 0.35)) for each in marked[:_MOST_GLUES]
        )
        if len(marked) > _MOST_GLUES:
            yield _Entry(f"and {len(marked) - _MOST_GLUES:,} more, as on the tile types")
