"""Seeded patterns for cross-checks: varied in shape, colours and structure."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.generators import generate, grown, planted_tiles
from pats_exact.model.grids import Cells, Grid, Periods, Window, count_distinct, renumbered
from pats_exact.model.partitions import solves
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example, Question

_MOST_CELLS = 20  # the paper's search proves these in a moment
_MOST_COLOURS = 5
_EXAMPLES_EVERY = 5  # cases
_WIDE_CELLS = 30, 300
_TERMS = 0.3  # the share of cases with don't-care cells, and also of those with a seed period


class Case(NamedTuple):
    """A question to check, with a partition that is known to solve it if there is one."""

    question: Question
    planted: Grid | None = None
    plain: "Case | None" = None
    """If its terms were drawn at random: what takes its place, should those be too hard."""

    def simpler(self) -> Iterator["Case"]:
        """The case with an example, a row, a column or a colour dropped, or one cell made plain."""
        if not self.question.is_rectangle:
            examples = self.question.examples
            for number in range(len(examples)):
                if fewer := examples[:number] + examples[number + 1 :]:
                    with suppress(InputError):  # only don't-care cells are left
                        yield Case(replace(self.question, examples=fewer))
            return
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
                question = self.question.with_pattern(simpler)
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
    examples: bool = False
    """Whether every case has several examples."""
    drawn_seed: bool = False


def sample_cases(count: int, random_seed: int, kinds: Kinds) -> Iterator[Case]:
    """The n-th case depends on the seed and on n alone."""
    for index in range(count):
        random, planted = np.random.default_rng([random_seed, index]), None
        if kinds.examples or (
            not (kinds.plain or kinds.size) and (index + 1) % _EXAMPLES_EVERY == 0
        ):
            yield _examples(random, kinds)
            continue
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


def _examples(random: np.random.Generator, kinds: Kinds) -> Case:
    """What a random rule grows from several seeds, so that even drawn ones never contradict it."""
    glues, colours = random.integers(2, 4, size=2), kinds.colours or int(random.integers(2, 4))
    north, east = (random.integers(count, size=glues) for count in glues)
    shades, label = random.integers(colours, size=north.size), kinds.dont_care or "?"
    names = [f"{n}'" if str(n) == label else str(n) for n in range(max(colours, 2 * glues.max()))]
    is_drawn = kinds.drawn_seed or (kinds.seed_period is None and random.random() < 0.7)
    holes = random.uniform(0.1, 0.4)
    if kinds.dont_care is None and random.random() >= 0.4:
        holes = 0
    examples, planted = list[Example](), list[Grid]()
    least = _WIDE_CELLS[1] // 2 if kinds.wide else _MOST_CELLS // 2
    while len(examples) < 2 or sum(map(len, planted)) < least:
        size = kinds.size or random.integers(1, 6 if kinds.wide else 4, size=2)
        # A glue has up to two labels.
        arms = [
            random.integers(count + 1, size=side) for count, side in zip(glues, size, strict=True)
        ]
        tiles = grown(north, east, *(arm % count for arm, count in zip(arms, glues, strict=True)))
        is_hole = random.random(tiles.shape) < (holes if examples else 0)
        cells = np.where(is_hole, len(names), shades[tiles])
        labels = (
            tuple(label if random.random() < holes / 2 else names[n] for n in arm)
            for arm in arms
            if is_drawn
        )
        examples.append(Example(Pattern._from_grid(cells, [*names, label]), *labels))
        planted.append(tiles.ravel())
    question = Question(tuple(examples), False, label if holes else None, kinds.seed_period)
    partition = np.concatenate(planted)[None]
    return Case(question, partition if solves(partition, question.problem) else None)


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
    return Question((Example(Pattern._from_grid(grid, labels)),), False, label, periods)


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
