"""The two panels of a result's figure: the assembly, and the tile types."""

import math
from itertools import groupby

import numpy as np

from pats_exact.wording import shortened
from pats_exact.writers.appearance import QUIET_GLUE, Appearance, Shown
from pats_exact.writers.figures.canvas import Canvas, text_width
from pats_exact.writers.palette import BLACK, RGB, WHITE, ink_on, paler

FONT = 12
GREY = (95, 95, 95)
SEED, _GRID, OUTLINE = (208, 211, 216), (255, 255, 255), (50, 50, 50)
_LEAST_FONT, _LEAST_LINED_CELL = 6.0, 6.0
_LONGEST_NAME = 28
_BAND_GAP = 2.6  # cells
_MOST_EXAMPLES, _EXAMPLES_AREA = 12, 2000  # and cells


class AssemblyPanel:
    """The cells and the seed. A thin pattern is cut into bands, as text is into lines.

    `across` and `down` are the size of the panel in cells.
    """

    def __init__(self, look: Appearance, edges: bool) -> None:
        self._look, self._edges = look, edges
        height, width = look.shown[0].placed.shape
        self._wide = width >= height
        long, short = max(width, height), min(width, height) + 1 + _BAND_GAP
        ratio = long / short / (1.7 if self._wide else 0.7)
        bands = max(1, round(math.sqrt(ratio))) if long > 48 else 1
        self._length = long if bands == 1 else 5 * math.ceil(long / bands / 5)
        self._bands = math.ceil(long / self._length)
        sides = self._length + 1, self._bands * short - (_BAND_GAP if self._bands == 1 else 1)
        self.across, self.down = sides if self._wide else sides[::-1]
        self._longest = max(map(text_width, look.marks))
        self.cell_for_numbers = _LEAST_FONT * max(2.2, self._longest / 0.88)

    def draw(self, canvas: Canvas, left: float, top: float, cell: float, numbers: bool) -> None:
        height, width = self._look.shown[0].placed.shape
        for band in range(self._bands):
            first = band * self._length
            span = range(first, min(first + self._length, max(width, height)))
            xs, ys = (span, range(height)) if self._wide else (range(width), span)
            step = band * (min(width, height) + 1 + _BAND_GAP) * cell
            if self._bands > 1:
                step += (_BAND_GAP - 1) * cell
            x = left + cell + (0 if self._wide else step)
            y = top + (step + height * cell if self._wide else self._length * cell)
            Band(self._look, self._look.shown[0], canvas, xs, ys, x, y, cell).draw(
                self._edges, numbers, self._longest
            )
            if self._bands > 1:
                words = f"{'x' if self._wide else 'y'} = {span[0]} to {span[-1]}"
                size = max(_LEAST_FONT, 0.8 * cell)
                if self._wide:
                    canvas.text(x, y - (height + 0.7) * cell, words, size, GREY, centred=False)
                else:
                    middle = y - size * text_width(words) / 2
                    canvas.text(x - 1.7 * cell, middle, words, size, GREY, upright=True)


class ExamplesPanel(AssemblyPanel):
    """Examples side by side, in lines. Of many, it has a few that are evenly spread."""

    def __init__(self, look: Appearance, edges: bool) -> None:
        super().__init__(look, edges)
        area = sum(np.prod(np.add(each.placed.shape, 2)) for each in look.shown)
        step = max(math.ceil(len(look.shown) / _MOST_EXAMPLES), math.ceil(area / _EXAMPLES_AREA))
        chosen = look.shown[(len(look.shown) - 1) % step :: step]
        room = max(math.sqrt(1.8 * area / step), *(each.placed.shape[1] + 1 for each in chosen))
        self._places, x, self.across, self.down = list[tuple[Shown, float, float]](), math.inf, 0, 0
        for each in chosen:
            height, width = each.placed.shape
            if x + width + 1 > room:
                x, top = 0, self.down + 1.2
            self._places.append((each, x, top))
            self.across = max(self.across, x + max(3, width + 1))
            self.down = max(self.down, top + height + 1.2)
            x += max(3, width + 1) + 0.8

    def draw(self, canvas: Canvas, left: float, top: float, cell: float, numbers: bool) -> None:
        for each, x, y in self._places:
            (height, width), west, north = each.placed.shape, left + x * cell, top + y * cell
            band = range(width), range(height), west + cell, north + height * cell, cell
            Band(self._look, each, canvas, *band).draw(self._edges, numbers, self._longest)
            size = min(FONT - 2, 0.55 * cell)
            canvas.text(
                west, north - 0.8 * size, f"example {each.number}", size, GREY, centred=False
            )


class Band:
    """The columns `xs` and rows `ys`, with the south-west corner of their cells at the origin."""

    def __init__(
        self,
        look: Appearance,
        shown: Shown,
        canvas: Canvas,
        xs: range,
        ys: range,
        left: float,
        bottom: float,
        cell: float,
    ) -> None:
        self._look, self._canvas, self._xs, self._ys = look, canvas, xs, ys
        self._shown, self._left, self._bottom, self._cell = shown, left, bottom, cell
        window = np.s_[ys.start : ys.stop, xs.start : xs.stop]
        self._placed, self._cared_for = shown.placed[window], shown.cared_for[window]

    def draw(self, edges: bool, numbers: bool, longest_mark: float) -> None:
        fills = [self._look.colours[label] for label in self._look.system.colours]
        fills = [paler(fill, 0.3) for fill in fills] if edges else fills
        faded = [paler(fill, 0.28) for fill in fills]
        size = self._cell * min(0.42, 0.88 / longest_mark)
        for y, rows in enumerate(zip(self._placed.tolist(), self._cared_for.tolist(), strict=True)):
            row = [(fills if matters else faded)[tile] for tile, matters in zip(*rows, strict=True)]
            self._runs(row, y)
            for x, tile in enumerate(rows[0] if numbers else ()):
                ink = ink_on(row[x]) if rows[1][x] else GREY
                self._text(x, y, self._look.marks[tile], size, GREY if min(row[x]) > 230 else ink)
        self._seed(numbers)
        if self._cell >= _LEAST_LINED_CELL:
            self._grid()
        if edges:
            self._glues()
        self._outline()

    def _box(
        self, x: float, y: float, width: float, height: float, fill: RGB, abuts: bool = False
    ) -> None:
        cell = self._cell
        left, top = self._left + x * cell, self._bottom - (y + height) * cell
        self._canvas.box(left, top, width * cell, height * cell, fill, abuts=abuts)

    def _text(self, x: int, y: int, text: str, size: float, ink: RGB) -> None:
        across, up = (x + 0.5) * self._cell, (y + 0.5) * self._cell
        self._canvas.text(self._left + across, self._bottom - up, text, size, ink)

    def _line(
        self, axis: int, x: float, y: float, length: float, thickness: float, fill: RGB
    ) -> None:
        """Along the south edges of so many cells for axis 0, and the west edges for axis 1."""
        if axis == 0:
            self._box(x, y - thickness / 2, length, thickness, fill)
        else:
            self._box(x - thickness / 2, y, thickness, length, fill)

    def _runs(self, fills: list[RGB], y: int) -> None:
        x = 0
        for fill, run in groupby(fills):
            length = len(list(run))
            self._box(x, y, length, 1, fill, abuts=True)
            x += length

    def _seed(self, numbers: bool) -> None:
        seed, south, west = self._shown.seed, self._ys[0] == 0, self._xs[0] == 0
        if south:
            self._box(-west, -1, len(self._xs) + west, 1, SEED, abuts=True)
        if west:
            self._box(-1, 0, 1, len(self._ys), SEED, abuts=True)
        arms = (south, seed[0], self._xs), (west, seed[1], self._ys)
        for axis, (shown, arm, span) in enumerate(arms):
            labels = self._shown.labels[axis][span.start : span.stop] if self._shown.labels else ()
            names = labels or [
                self._look.names.glue(axis, glue) for glue in arm[span.start : span.stop]
            ]
            for place, whole in enumerate(names if shown and (numbers or labels) else ()):
                name = shortened(whole, 8)
                size = self._cell * min(0.6 if labels else 0.38, 0.88 / text_width(name))
                self._text(*((-1, place) if axis else (place, -1)), name, size, BLACK)

    def _grid(self) -> None:
        (height, width), thickness = self._placed.shape, 0.6 / self._cell
        for y in range(height):
            self._line(0, -1, y, width + 1, thickness, _GRID)
        for x in range(width):
            self._line(1, x, -1, height + 1, thickness, _GRID)

    def _glues(self) -> None:
        for axis, colours in enumerate(self._look.glue_colours):
            glues = self._look.system.glues[self._placed, 2 + axis]
            for (y, x), glue in np.ndenumerate(glues):
                if colours[glue] != QUIET_GLUE:
                    self._line(axis, x + 0.2 * (1 - axis), y + 0.2 * axis, 0.6, 0.24, colours[glue])

    def _outline(self) -> None:
        """Around the cells whose colour matters."""
        padded, thickness = np.pad(self._cared_for, 1), min(0.9 / self._cell, 0.3)
        for axis, cells in enumerate((padded, padded.T)):
            for line, differs in enumerate((cells[1:] != cells[:-1])[:, 1:-1]):
                ends = np.flatnonzero(np.diff(differs, prepend=False, append=False))
                for start, end in ends.reshape(-1, 2).tolist():
                    x, y = (line, start) if axis else (start, line)
                    self._line(axis, x, y, end - start, thickness, OUTLINE)


class TilePanel:
    """Each tile type as a square with a glue on each side. A long name stands below it."""

    def __init__(self, look: Appearance, edges: bool) -> None:
        self._look, self._edges, self.count = look, edges, len(look.system)
        self._glues = [
            [shortened(name, _LONGEST_NAME) for name in look.names.sides(glues)]
            for glues in look.system.glues.tolist()
        ]
        longest = max(text_width(name) for names in self._glues for name in names)
        self._side = min(132.0, max(54.0, 24 + 8 * longest)) + 6 * edges
        self._captioned = look.marks[0] != look.names.tile(0)
        self.across, self.down = self._side + 7, self._side + 7 + 14 * self._captioned

    def draw(self, canvas: Canvas, left: float, top: float, columns: int, room: float) -> None:
        """The tiles spread out a little, if that fills the width that there is `room` for."""
        pitch = min(1.25 * self.across, max(self.across, (room - self._side) / max(1, columns - 1)))
        for number in range(self.count):
            row, column = divmod(number, columns)
            self._tile(canvas, number, left + column * pitch, top + row * self.down)

    def _tile(self, canvas: Canvas, number: int, left: float, top: float) -> None:
        look, side, bar = self._look, self._side, 3.5 * self._edges
        fill = look.colours[look.system.colours[number]]
        fill = paler(fill, 0.3) if self._edges else fill
        x, y, reach = left + side / 2, top + side / 2, side / 2 - 7 - bar
        canvas.box(left, top, side, side, fill, OUTLINE)
        directions = (0, -1), (1, 0), (0, 1), (-1, 0)
        for facing, (name, (dx, dy)) in enumerate(
            zip(self._glues[number], directions, strict=True)
        ):
            size = min(9.5, (side - 22 - 2 * bar) / text_width(name))
            canvas.text(x + dx * reach, y + dy * reach, name, size, ink_on(fill), upright=bool(dx))
            if self._edges:
                width, height = (bar, side - 2 * bar) if dx else (side - 2 * bar, bar)
                colour = look.glue_colours[facing % 2][look.system.glues[number, facing]]
                out = (side - bar) / 2
                canvas.box(
                    x + dx * out - width / 2, y + dy * out - height / 2, width, height, colour
                )
        mark = look.marks[number]
        size = min(10.0, (side - 32 - 2 * bar) / text_width(mark))
        plate = 5 + size * text_width(mark)
        canvas.box(x - plate / 2, y - 7.5, plate, 15, WHITE)
        canvas.text(x, y, mark, size)
        if self._captioned:
            name = shortened(look.names.tile(number), _LONGEST_NAME)
            canvas.text(x, top + side + 8, name, min(9.5, side / text_width(name)))
