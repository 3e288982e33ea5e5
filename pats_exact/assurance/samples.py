"""Seeded patterns for cross-checks: varied in shape, colours and structure."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from pats_exact.model.generators import generate, planted_tiles
from pats_exact.model.grids import Cells, Grid, Periods, Window, count_distinct, renumbered
from pats_exact.model.partitions import solves
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question

_MOST_CELLS = 20  # the paper's search proves these in a moment
_MOST_COLOURS = 5
_WIDE_CELLS = 30, 300
_TERMS = 0.3  # the share of cases with don't-care cells, and also of those with a seed period


class Case(NamedTuple):
    """A question to check, with a partition that is known to solve it if there is one."""

    question: Question
    planted: Grid | None = None
    plain: "Case | None" = None
    """If its terms were drawn at random: what takes its place, should those be too hard."""

    def simpler(self) -> Iterator["Case"]:
        """The case with a row or column cut off, a colour dropped, or one cell made plain."""
        pattern, planted = self.question.pattern, self.planted
        grid, plain = pattern.grid, pattern.colours.index(self.question.colours[0])
        variants = chain(
            (
                (w.of(grid), None if planted is None else w.of(planted))
                for w in Window.around(grid).trimmed()
            ),
            ((np.where(grid == n, plain, grid), planted) for n in range(grid.max(), plain, -1)),
            (
                (np.where(np.arange(grid.size).reshape(grid.shape) == cell, plain, grid), None)
                for cell in np.flatnonzero(grid != plain)
            ),
        )
        for cells, partition in variants:
            simpler = Pattern._from_grid(cells, pattern.colours)
            if simpler.colours != (self.question.dont_care,):
                question = replace(self.question, pattern=simpler)
                holds = partition is not None and solves(partition, question.problem)
                yield Case(question, partition if holds else None)


class Kinds(NamedTuple):
    """What the random cases have in common. Whatever is None is varied."""

    wide: bool = False
    size: tuple[int, int] | None = None
    colours: int | None = None
    dont_care: str | None = None
    seed_period: Periods | None = None
    plain: bool = False
    """Whether don't-care cells and seed periods are left out, unless they are named here."""


def sample_cases(count: int, random_seed: int, kinds: Kinds) -> Iterator[Case]:
    """The n-th case depends on the seed and on n alone."""
    for index in range(count):
        random, planted = np.random.default_rng([random_seed, index]), None
        if kinds.wide:
            grid, planted = _wide_cells(random, kinds.size, kinds.colours)
        else:
            width, height = kinds.size or _shape(random)
            grid = _cells(random, width, height, kinds.colours or _palette(random))
        question = _asked(grid, kinds, random)
        holds = planted is not None and solves(planted, question.problem)
        plain = _asked(grid, kinds._replace(plain=True), random)
        fallback = (
            None
            if plain.terms() == question.terms()
            else Case(plain, planted if plain.is_plain else None)
        )
        yield Case(question, planted if holds else None, fallback)


def _asked(grid: Cells, kinds: Kinds, random: np.random.Generator) -> Question:
    label, periods = kinds.dont_care, kinds.seed_period
    is_drawn = not kinds.plain and (kinds.wide or grid.size <= _MOST_CELLS)
    if is_drawn and label is None and random.random() < _TERMS:
        label = "?"
    if is_drawn and periods is None and random.random() < _TERMS:
        south, west = random.choice([1, 1, 1, 2, 2, 3, 5], size=2).tolist()
        periods = south, west
    labels = [f"{n}'" if str(n) == label else str(n) for n in range(int(grid.max()) + 1)]
    if label is not None:
        y, x = np.indices(grid.shape)
        scattered = random.random(grid.shape) < random.uniform(0.03, 0.4)
        corner = x + y < random.integers(1, sum(grid.shape) // 2 + 1)
        holes = np.array(scattered if random.random() < 0.7 else corner)
        holes[-1, -1] = False
        grid, labels = np.where(holes, len(labels), grid), [*labels, label]
    return Question(Pattern._from_grid(grid, labels), False, label, periods)


def _palette(random: np.random.Generator) -> int:
    return int(random.choice(_MOST_COLOURS, p=[0.03, 0.5, 0.27, 0.1, 0.1])) + 1


def _wide_cells(
    random: np.random.Generator, size: tuple[int, int] | None, colours: int | None
) -> tuple[Cells, Grid | None]:
    """Kinds that the search can mostly settle, across the sizes of board and numbers of lanes."""
    kinds = ["planted", "coloured", "small", "any", "patchwork"]
    kind = random.choice(kinds, p=[0.3, 0.25, 0.2, 0.1, 0.15])
    width, height = size or _wide_shape(random, 42 if kind == "small" else _WIDE_CELLS[1])
    if kind == "patchwork":
        return _patchwork(random, width, height) % (colours or width * height), None
    if kind in ("small", "any"):
        return _cells(random, width, height, colours or _palette(random)), None
    # Many colours keep a big rule within reach, and take the limit to either side of 16 and 32.
    across, up = random.integers(*((3, 8) if kind == "coloured" else (2, 4)), size=2).tolist()
    tiles = renumbered(planted_tiles(width, height, across, up, random))
    count = count_distinct(tiles)
    palette = max(2, count - int(random.integers(1, 6))) if kind == "coloured" else _palette(random)
    return random.permutation(count)[tiles] % (colours or palette), tiles


def _patchwork(random: np.random.Generator, width: int, height: int) -> Cells:
    """Blocks of two-colour noise. Most have colours of their own, and some share one or both."""
    (y, x), side = np.indices((height, width)), random.integers(3, 6)
    blocks = y // side * width + x // side
    firsts = np.cumsum(random.choice([0, 1, 2, 2, 2], size=blocks.max() + 1))
    return renumbered(firsts[blocks] + random.integers(2, size=blocks.shape))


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
        return generate(spec, colours=colours, random_seed=int(random.integers(2**32))).grid
    if kind == "repeated":  # a sheared motif, with the odd flaw
        across, up, shear = random.integers(1, 4, size=3)
        motif = noise[y % up, (x + shear * y) % min(across, width)]
        return np.where(random.random(noise.shape) < 0.05, noise, motif)
    if kind == "sparse":
        return np.where(random.random(noise.shape) < 0.3, noise, 0)
    return noise
