"""Chooses the tiles of a set that a pass keeps."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import NO_TILE, Grid
from pats_exact.model.partitions import glues_among
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable
from pats_exact.search.regrowing.objective import Candidate
from pats_exact.search.staircase.recipes import FREE, Kept

Value = TypeVar("Value")


def one_of(values: Sequence[Value], random: np.random.Generator) -> Value:
    return values[int(random.integers(len(values)))]


def some_tiles_of(
    problem: Problem,
    start: Candidate,
    keep: NDArray[np.bool_],
    random: np.random.Generator,
    held_arms: float,
) -> Kept:
    """The tiles to `keep`, with their glues or only those that their own contacts demand.

    `held_arms` is the chance that an arm of the seed keeps its glues where those tiles stood.
    """
    placed, tiles = start.placed, start.tiles
    if random.random() < 0.5:
        standing = np.where(keep[placed], placed, NO_TILE)
        tiles = TileTable(tiles.colours, glues_among(problem, standing, len(tiles)))
    arms = []
    for axis, cells in enumerate(problem.arms):
        arm = placed.ravel()[cells]
        glues = np.where(keep[arm], tiles.inputs(axis)[arm], FREE)
        arms.append(glues if random.random() < held_arms else None)
    return Kept(tiles[keep], (arms[0], arms[1]), np.bincount(placed.ravel())[keep])


def drawn_share(
    problem: Problem, parts: Grid, random: np.random.Generator, least: float, most: float = 1
) -> NDArray[np.bool_]:
    """Which tiles to keep: a share of them from `least` to `most`, by one of the rankings."""
    places = np.argsort(np.argsort(_ranks(problem, parts, random)))
    return places < math.ceil(random.uniform(least, most) * len(places))


def _ranks(problem: Problem, parts: Grid, random: np.random.Generator) -> NDArray[np.floating]:
    """The tiles to keep first are the most used, or else those that a sweep first meets."""
    uses = np.bincount(parts.ravel())
    if random.random() < 0.5:
        noise = one_of((1, 4), random)
        return np.asarray(random.uniform(0, noise, len(uses)) - np.log(uses))
    _, x, y = problem.places
    across, up = random.random(2) * problem.sides.max(axis=1)[::-1] + 0.1
    sweep = one_of((np.add, np.maximum), random)
    firsts = np.full(len(uses), np.inf)
    np.minimum.at(firsts, parts.ravel(), sweep(across * x, up * y))
    return firsts
