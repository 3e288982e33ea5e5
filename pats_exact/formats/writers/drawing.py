"""The figure for a result: its assembly with the seed, and its tile types with their glues."""

import math
from pathlib import Path

from pats_exact.formats.files import PathLike, check_writable, write_file
from pats_exact.formats.result_file import as_result
from pats_exact.formats.writers.canvas import Canvas
from pats_exact.formats.writers.palette import ink_on, palette
from pats_exact.model.errors import InputError
from pats_exact.model.quadrant import Assembly, Size, regrow
from pats_exact.model.result import Result
from pats_exact.model.wording import plural, printable

MAX_CELLS = 256 * 256
_INLINE_CELLS = 128 * 128
_MARGIN, _GAP, _HEADING = 12, 28, 26
_FONT = 13
_CHARACTER = 0.64  # the width of a digit, in font sizes
_LONGEST_LABEL = 40
_ALPHABETS = "Glues: v on north and south sides, h on east and west"
_SEED, _GRID, _OUTLINE = (225, 225, 225), (150, 150, 150), (40, 40, 40)


def draw(result: Result | PathLike, path: PathLike, *, size: Size | None = None) -> None:
    """Write the figure as `.svg` or `.png`. The tile set is regrown for it.

    A periodic result is unrolled to `size`, a width and a height.
    """
    result = as_result(result)
    check_picture(path, math.prod(size) if size else result.pattern.grid.size)
    assembly = regrow(result, size)
    check_picture(path, assembly.placed.size)
    save_picture(_Figure(assembly, result).canvas, path)


def check_picture(path: PathLike, cells: int) -> None:
    """Fail now if a picture of so many cells cannot be written there."""
    if Path(path).suffix.lower() not in (".svg", ".png"):
        raise InputError(f"{path}: a drawing's name must end in .svg or .png")
    if cells > MAX_CELLS:
        raise InputError(f"a drawing shows at most {MAX_CELLS:,} cells (256x256)")
    check_writable(path)


def save_picture(canvas: Canvas, path: PathLike) -> None:
    write_file(path, canvas.svg() if Path(path).suffix.lower() == ".svg" else canvas.png())


def inline_svg(result: Result) -> str | None:
    """The figure for a notebook, unless it would be too heavy for one."""
    cells = len(result.system.seed_south) * len(result.system.seed_west)
    return _Figure(regrow(result), result).canvas.svg() if cells <= _INLINE_CELLS else None


def _standing(result: Result) -> str:
    tiles = plural(result.tile_count, "tile type")
    if result.status == "optimal":
        return f"{tiles}, proven minimal"
    return f"{tiles}, not proven minimal (at least {result.lower_bound:,})"


class _Figure:
    def __init__(self, assembly: Assembly, result: Result) -> None:
        self.pattern, self.system, self.placed = assembly
        self.colours, self.canvas = palette([*dict.fromkeys(self.system.colours)]), Canvas()
        self.digits = len(str(max(int(self.system.glues.max()), len(self.system) - 1))) + 1
        side = max(self.pattern.width, self.pattern.height)
        self.tile = 32 + 16 * self.digits
        as_tall_as_the_tiles = self._pitch * math.isqrt(len(self.system)) // (side + 1)
        self.cell = min(36, max(18, 400 // side, as_tall_as_the_tiles))
        # Headings and the key grow with a big figure, which will be shown scaled down.
        self.zoom = max(1, side * self.cell / 500)

        top, gap = _MARGIN + _HEADING * self.zoom, _GAP * self.zoom
        size = f"{self.pattern.width} \N{MULTIPLICATION SIGN} {self.pattern.height}"
        heading = self._heading(_MARGIN, _MARGIN, f"Assembly, {size}")
        width, height = self._assembly(_MARGIN, top)
        width = max(width, heading)
        if width > 2 * height and self.pattern.width > 12:  # a banner: the tiles go below it
            left, above = float(_MARGIN), top + height + gap / 2
            columns = int(width // self._pitch)
        else:
            left, above = _MARGIN + width + gap, _MARGIN
            rows = max(int(height // self._pitch), math.isqrt(len(self.system)), 1)
            columns = -(-len(self.system) // rows)
        columns = max(2, columns)
        heading = self._heading(left, above, _standing(result))
        above += _HEADING * self.zoom
        right = max(_MARGIN + width, left + max(heading, columns * self._pitch))
        bottom = max(top + height, above + self._tiles(left, above, columns))
        right, bottom = self._key(_MARGIN, bottom + gap / 2, right)
        self.canvas.width, self.canvas.height = (
            math.ceil(right + _MARGIN),
            math.ceil(bottom + _MARGIN),
        )

    @property
    def _pitch(self) -> int:
        return self.tile + 8

    def _heading(self, x: float, y: float, text: str) -> float:
        size = (_FONT + 1) * self.zoom
        self.canvas.text(x, y + size / 2, text, size, centred=False)
        return len(text) * size * _CHARACTER

    def _assembly(self, left: float, top: float) -> tuple[float, float]:
        """Each cell shows its tile's number, and each seed tile the glue that it offers."""
        cell, (height, width) = self.cell, self.placed.shape
        size = min(0.45 * cell, 0.88 * cell / (_CHARACTER * self.digits))

        def square(x: int, y: int, fill: tuple[int, int, int], text: object) -> None:
            across, down = left + (x + 1) * cell, top + (height - 1 - y) * cell
            self.canvas.box(across, down, cell, cell, fill, _GRID)
            self.canvas.text(across + cell / 2, down + cell / 2, str(text), size, ink_on(fill))

        square(-1, -1, _SEED, "")
        for x, glue in enumerate(self.system.seed_south):
            square(x, -1, _SEED, f"v{glue}")
        for y, (glue, row) in enumerate(
            zip(self.system.seed_west, self.placed.tolist(), strict=True)
        ):
            square(-1, y, _SEED, f"h{glue}")
            for x, tile in enumerate(row):
                square(x, y, self.colours[self.system.colours[tile]], tile)
        return (width + 1) * cell, (height + 1) * cell

    def _tiles(self, left: float, top: float, columns: int) -> float:
        """Each tile has its number on a white plate in the middle, and a glue on each side."""
        side, small = self.tile, _FONT - 2
        reach_x = side / 2 - 3 - self.digits * small * _CHARACTER / 2
        reach_y, plate = side / 2 - 9, 5 + max(2, self.digits - 1) * small * _CHARACTER
        for number, tile in enumerate(self.system.tiles):
            row, column = divmod(number, columns)
            x, y = left + column * self._pitch + side / 2, top + row * self._pitch + side / 2
            fill = self.colours[tile.colour]
            self.canvas.box(x - side / 2, y - side / 2, side, side, fill, _OUTLINE)
            self.canvas.box(x - plate / 2, y - 9, plate, 18, (255, 255, 255), _OUTLINE)
            self.canvas.text(x, y, str(number), small)
            places = ((x, y - reach_y), (x + reach_x, y), (x, y + reach_y), (x - reach_x, y))
            for place, axis, glue in zip(places, "vhvh", tile[1:], strict=True):
                self.canvas.text(*place, f"{axis}{glue}", small, ink_on(fill))
        return -(-len(self.system) // columns) * self._pitch - 8

    def _key(self, left: float, y: float, right: float) -> tuple[float, float]:
        size, x = _FONT * self.zoom, left
        for label, fill in [*sorted(self.colours.items()), ("seed", _SEED)]:
            text = printable(label)
            if len(text) > _LONGEST_LABEL:
                text = text[: _LONGEST_LABEL - 3] + "..."
            # Outside ASCII there is room for a wide glyph, or for a code point in its place.
            length = size * (2.6 + _CHARACTER * sum(1 if c.isascii() else 8 for c in text))
            if x > left and x + length > right:
                x, y = left, y + 1.6 * size
            self.canvas.box(x, y, size, size, fill, _OUTLINE)
            self.canvas.text(x + 1.4 * size, y + size / 2, text, size, centred=False)
            x += length
            right = max(right, x)
        y += 1.6 * size
        self.canvas.text(left, y + size / 2, _ALPHABETS, size, centred=False)
        return max(right, left + size * _CHARACTER * len(_ALPHABETS)), y + size
