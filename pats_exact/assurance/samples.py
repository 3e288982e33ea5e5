"""Seeded patterns for cross-checks: varied in shape, colours and structure."""

from collections.abc import Iterator

import numpy as np

from pats_exact.model.generators import generate
from pats_exact.model.grids import Cells
from pats_exact.model.pattern import Pattern

_MOST_CELLS = 20  # the paper's search proves these in a moment
_MOST_COLOURS = 5


def sample_patterns(
    count: int, seed: int, size: tuple[int, int] | None, colours: int | None
) -> Iterator[Pattern]:
    """The n-th pattern depends on the seed and on n alone."""
    for index in range(count):
        random = np.random.default_rng([seed, index])
        width, height = size or _shape(random)
        palette = colours or int(random.choice(_MOST_COLOURS, p=[0.03, 0.5, 0.27, 0.1, 0.1])) + 1
        grid = _cells(random, width, height, palette)
        yield Pattern._from_grid(grid, [str(colour) for colour in range(palette)])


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
