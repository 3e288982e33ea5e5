"""Seeded patterns for cross-checks: varied in shape, colours and structure."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pats_exact.model.generators import generate, planted_tiles
from pats_exact.model.grids import Cells, Grid, Window, count_distinct, renumbered
from pats_exact.model.pattern import Pattern

_MOST_CELLS = 20  # the paper's search proves these in a moment
_MOST_COLOURS = 5
_WIDE_CELLS = 30, 300


class Case(NamedTuple):
    """A pattern to check, with a partition that is known to grow it if there is one."""

    pattern: Pattern
    planted: Grid | None = None

    def simpler(self) -> Iterator["Case"]:
        """The case with a row or column cut off, a colour dropped, or one cell made plain."""
        grid, planted = self.pattern.grid, self.planted
        for window in Window.around(grid).trimmed():
            yield self._with(window.of(grid), None if planted is None else window.of(planted))
        for colour in range(int(grid.max()), 0, -1):
            yield self._with(np.where(grid == colour, 0, grid), planted)
        for cell in np.flatnonzero(grid):
            plainer = grid.copy()
            plainer.flat[cell] = 0
            yield self._with(plainer, None)

    def _with(self, grid: Grid, planted: Grid | None) -> "Case":
        return Case(Pattern._from_grid(grid, self.pattern.colours), planted)


def sample_cases(
    count: int, seed: int, size: tuple[int, int] | None, colours: int | None, wide: bool
) -> Iterator[Case]:
    """The n-th case depends on the seed and on n alone."""
    for index in range(count):
        random, planted = np.random.default_rng([seed, index]), None
        if wide:
            grid, planted = _wide_cells(random, size, colours)
        else:
            width, height = size or _shape(random)
            grid = _cells(random, width, height, colours or _palette(random))
        labels = [str(colour) for colour in range(int(grid.max()) + 1)]
        yield Case(Pattern._from_grid(grid, labels), planted)


def _palette(random: np.random.Generator) -> int:
    return int(random.choice(_MOST_COLOURS, p=[0.03, 0.5, 0.27, 0.1, 0.1])) + 1


def _wide_cells(
    random: np.random.Generator, size: tuple[int, int] | None, colours: int | None
) -> tuple[Cells, Grid | None]:
    """Kinds that the search can mostly settle, across the sizes of board and numbers of lanes."""
    kind = random.choice(["planted", "coloured", "small", "any"], p=[0.4, 0.25, 0.25, 0.1])
    width, height = size or _wide_shape(random, 42 if kind == "small" else _WIDE_CELLS[1])
    if kind in ("small", "any"):
        return _cells(random, width, height, colours or _palette(random)), None
    # Many colours keep a big rule within reach, and take the limit to either side of 16.
    across, up = random.integers(*((3, 6) if kind == "coloured" else (2, 4)), size=2).tolist()
    tiles = renumbered(planted_tiles(width, height, across, up, random))
    count = count_distinct(tiles)
    palette = max(2, count - int(random.integers(1, 6))) if kind == "coloured" else _palette(random)
    return random.permutation(count)[tiles] % (colours or palette), tiles


def _wide_shape(random: np.random.Generator, most: int) -> tuple[int, int]:
    cells = int(np.exp(random.uniform(np.log(_WIDE_CELLS[0]), np.log(most + 1))))
    side = int(np.sqrt(cells))
    short = int(random.integers(1, side + 1)) if random.random() < 0.3 else side
    long = max(cells // short, -(-_WIDE_CELLS[0] // short))
    return (short, long) if random.random() < 0.5 else (long, short)


def _shape(random: np.random.Generator) -> tuple[int, int]:
    short = int(random.choice([1, 2, 3, 4], p=[0.1, 0.2, 0.35, 0.35]))
    long = int(random.integers(short, min(12, _MOST_CELLS // short) + 1))
    return (short, long) if random.random() < 0.5 else (long, short)


def _cells(random: np.random.Generator, width: int, height: int, colours: int) -> Cells:
    noise = random.integers(colours, size=(height, width))
    y, x = np.indices(noise.shape)
    kind = random.choice(["noise", "planted", "repeated", "sparse"], p=[0.4, 0.2, 0.25, 0.15])
    if kind == "planted":
        spec = f"planted:{width}x{height},glues={random.integers(2, 4)}"
        return generate(spec, colours=colours, seed=int(random.integers(2**32))).grid
    if kind == "repeated":  # a sheared motif, with the odd flaw
        across, up, shear = random.integers(1, 4, size=3)
        motif = noise[y % up, (x + shear * y) % min(across, width)]
        return np.where(random.random(noise.shape) < 0.05, noise, motif)
    if kind == "sparse":
        return np.where(random.random(noise.shape) < 0.3, noise, 0)
    return noise
