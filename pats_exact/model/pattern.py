"""A rectangle of coloured cells."""

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.model.grids import Cells, Grid, first_alike, renumbered
from pats_exact.wording import a_size, plural

MAX_CELLS = 2048 * 2048
MAX_SIDE = 16384

_FEW_CELLS = 200  # up to here, plain Python is quicker than numpy, which counts for many examples
_SCALARS = (str, int, float, np.number, np.bool_)


def check_size(width: int, height: int, so_far: bool = False) -> None:
    """Refuse an empty or oversized pattern, before anything is built for it or all is read."""
    if width < 1 or height < 1:
        raise InputError("the pattern is empty")
    if width * height > MAX_CELLS or max(width, height) > MAX_SIDE:
        what = f"{a_size(width, height)} pattern"
        what = f"a pattern of at least {width}x{height}" if so_far else what
        raise InputError(
            f"{what} is over the limit of {MAX_CELLS:,} cells (2048x2048) and {MAX_SIDE:,} a side"
        )


def check_cell_count(count: int) -> None:
    """The same for a matrix of unknown shape, with slack for headings."""
    if count > MAX_CELLS + 4 * MAX_SIDE:
        raise InputError(f"the matrix is over the limit of {MAX_CELLS:,} cells (2048x2048)")


class Pattern:
    """An immutable pattern, given as it looks: the first row is the north row.

    A row is a sequence of labels, or a string of one-character labels. Numbers become text.
    """

    __slots__ = ("_colours", "_grid")
    _colours: tuple[str, ...]
    _grid: Grid

    def __init__(self, rows: "PatternLike") -> None:
        rows = _unwrapped(rows)
        if isinstance(rows, Pattern):
            self._grid, self._colours = rows.grid, rows.colours
        elif isinstance(rows, np.ndarray) and rows.dtype != object:
            self._set(*_from_array(rows))
        else:
            self._set(*_from_rows(rows))

    @classmethod
    def _from_grid(cls, grid: Cells, labels: Sequence[str]) -> "Pattern":
        """From indices into distinct labels, with row 0 in the south."""
        pattern = cls.__new__(cls)
        pattern._set(grid, labels)
        return pattern

    def _set(self, grid: Cells, labels: Sequence[str]) -> None:
        if grid.size <= _FEW_CELLS:
            numbers: dict[int, int] = {}
            cells = [numbers.setdefault(index, len(numbers)) for index in grid.ravel().tolist()]
            used, self._grid = list(numbers), np.array(cells, np.int32).reshape(grid.shape)
        else:
            firsts = np.flatnonzero(first_alike(grid) == np.arange(grid.size))
            used, self._grid = grid.ravel()[firsts].tolist(), renumbered(grid)
        self._colours = tuple(labels[index] for index in used)
        self._grid.flags.writeable = False
        try:
            "".join(self._colours).encode()
        except UnicodeEncodeError:
            raise InputError("a colour's label is not valid Unicode text") from None

    @property
    def grid(self) -> Grid:
        """Indices into `colours`, as `grid[y, x]` with **row 0 in the south**."""
        return self._grid

    @property
    def colours(self) -> tuple[str, ...]:
        """The labels, in order of first appearance from the south-west corner."""
        return self._colours

    @property
    def width(self) -> int:
        return int(self._grid.shape[1])

    @property
    def height(self) -> int:
        return int(self._grid.shape[0])

    @property
    def rows(self) -> list[list[str]]:
        """The labels, north row first."""
        rows: list[list[str]] = np.array(self._colours, object)[self._grid[::-1]].tolist()
        return rows

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Pattern)
            and self._colours == other._colours
            and np.array_equal(self._grid, other._grid)
        )

    def __hash__(self) -> int:
        return hash((self._colours, self._grid.shape, self._grid.tobytes()))

    def __repr__(self) -> str:
        return f"<Pattern {self.width}x{self.height}, {plural(len(self._colours), 'colour')}>"


PatternLike = Pattern | NDArray[Any] | Iterable[Iterable[Any]]


def _unwrapped(given: Any) -> Any:
    """The cells of a data frame, a tensor or a sparse matrix. Iterating gives something else."""
    if isinstance(given, np.ndarray):
        return given
    if hasattr(given, "toarray"):
        check_size(*given.shape[::-1])
        return given.toarray()
    return np.asarray(given) if hasattr(given, "__array__") and len(np.shape(given)) > 1 else given


def _from_array(array: NDArray[Any]) -> tuple[Cells, list[str]]:
    if array.ndim != 2:
        raise InputError(f"a pattern has 2 dimensions, and this array has {array.ndim}")
    check_size(array.shape[1], array.shape[0])
    if array.dtype.kind not in "biufUS":
        raise InputError(f"cells must be text or numbers, not {array.dtype}")
    if np.ma.is_masked(array) or (array.dtype.kind == "f" and np.isnan(array).any()):
        raise InputError("the array has cells with no value (NaN or masked)")
    values, indices = np.unique(np.asarray(array)[::-1], return_inverse=True)
    labels = [v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in values.tolist()]
    return indices.reshape(array.shape), labels


def _from_rows(given: Any) -> tuple[Cells, list[str]]:
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        raise InputError("a pattern is a list of rows; read_pattern() reads files and generators")
    rows = []
    for number, row in enumerate(given, 1):
        if isinstance(row, Mapping | Set) or not isinstance(row, Iterable):
            raise InputError(f"row {number} is not a list of cells")
        if isinstance(row, str | bytes):  # as `readlines` gives it
            row = (row if isinstance(row, str) else row.decode("latin-1")).rstrip("\r\n")
        rows.append(list(row))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(
                f"row {number} has {plural(len(rows[-1]), 'cell')}, but row 1 has {len(rows[0])}"
            )
        check_size(len(rows[0]), number, so_far=True)
    if not rows:
        raise InputError("the pattern is empty")
    cells = list(chain.from_iterable(reversed(rows)))
    if set(map(type, cells)) != {str}:
        _check_scalars(rows)
        cells = list(map(str, cells))
    numbers = {label: index for index, label in enumerate(dict.fromkeys(cells))}
    grid = np.fromiter(map(numbers.__getitem__, cells), np.int32, len(cells))
    return grid.reshape(len(rows), -1), list(numbers)


def _check_scalars(rows: list[list[Any]]) -> None:
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            if not isinstance(cell, _SCALARS) or cell != cell:
                raise InputError(f"row {number}, column {column}: {cell!r:.40} is not a colour")


def turned(pattern: Pattern, degrees: int) -> Pattern:
    """The pattern turned anticlockwise by a multiple of 90 degrees."""
    return Pattern._from_grid(np.rot90(pattern.grid, -degrees // 90), pattern.colours)


def repeated(motif: Pattern, width: int, height: int) -> Pattern:
    """So much of the quadrant that is covered with a motif, from its south-west corner."""
    check_size(width, height)
    y, x = np.ogrid[:height, :width]
    return Pattern._from_grid(motif.grid[y % motif.height, x % motif.width], motif.colours)


def numbered_cells(patterns: Iterable[Pattern], numbers: Mapping[str, int], other: int) -> Grid:
    """The cells of all patterns in one row, with each label's number, or else `other`."""

    @cache
    def table(labels: tuple[str, ...]) -> Grid:
        return np.array([numbers.get(label, other) for label in labels], np.int32)

    return np.concatenate([table(each.colours)[each.grid.ravel()] for each in patterns])
