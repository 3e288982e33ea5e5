"""Decisions on growing windows, and the search for the minimum that is built on them."""

import math
import time
from collections.abc import Generator, Iterator
from importlib import import_module

from pats_encodings.decoding import arms_for, extend
from pats_encodings.problem import (
    FREE_SEED,
    Answer,
    Bounds,
    Examples,
    Grid,
    ModelTooLargeError,
    Periods,
    Rows,
    TileSet,
    count_colours,
    size_of,
)
from pats_encodings.sweep import sweep

_FIRST_WINDOW = 8
_FIRST_EXAMPLES = 4
_WHOLE_AT_ONCE = 100  # cells
_LONGEST_WAIT = 120  # seconds that are shared out when there is no limit


def _decide_whole(
    grid: Grid, tiles: int, solver: str, deadline: float, workers: int, periods: Periods
) -> Answer:
    if solver not in ("cpsat", "sat"):
        raise ValueError(f"the solver must be 'cpsat' or 'sat', not {solver!r}")
    module = import_module(f"pats_encodings.{solver}")  # on use: ortools is slow to import
    answer: Answer = module.decide(grid, tiles, deadline - time.monotonic(), workers, periods)
    if answer.status == "infeasible" and not isinstance(grid, Examples):
        return answer._replace(window=size_of(grid))
    return answer


def _decide_examples(
    examples: Examples, tiles: int, solver: str, deadline: float, workers: int
) -> Answer:
    """The smallest few are asked about, and those that their tile set fails on are added in
    batches."""
    rectangles = examples.rectangles
    by_size = sorted(range(len(rectangles)), key=lambda n: math.prod(size_of(rectangles[n].rows)))
    failing, taken = by_size, list[int]()
    while True:
        taken += failing[: max(_FIRST_EXAMPLES, len(taken))]
        subset = Examples([rectangles[number] for number in taken])
        answer = _decide_whole(subset, tiles, solver, deadline, workers, FREE_SEED)
        if answer.tile_set is None:
            return answer._replace(examples=tuple(taken))
        seeds = arms_for(examples, taken, answer.tile_set)
        if not (failing := [number for number in by_size if seeds[number] is None]):
            south, west = (
                [glue for seed in seeds if seed for glue in seed[axis]] for axis in (0, 1)
            )
            return Answer("feasible", TileSet(answer.tile_set.tiles, south, west))


def decide(
    grid: Grid,
    tiles: int,
    solver: str = "cpsat",
    seconds: float = math.inf,
    workers: int = 1,
    periods: Periods = FREE_SEED,
) -> Answer:
    """Are `tiles` tile types enough?

    A big grid is asked about its south-west corner, which grows wherever the corner's tile
    set fails on the rest. Raises ModelTooLargeError if the corner outgrows memory.
    """
    deadline = time.monotonic() + seconds
    if isinstance(grid, Examples):
        return _decide_examples(grid, tiles, solver, deadline, workers)
    full = size_of(grid)
    if tiles < count_colours(grid):
        return Answer("infeasible", window=full)
    small = full[0] * full[1] <= _WHOLE_AT_ONCE
    width, height = (side if small else min(side, _FIRST_WINDOW) for side in full)
    while True:
        corner = [row[:width] for row in grid[:height]]
        answer = _decide_whole(corner, tiles, solver, deadline, workers, periods)
        if answer.tile_set is None:
            return answer
        grown = extend(grid, answer.tile_set, periods)
        if isinstance(grown, TileSet):
            return Answer("feasible", grown)
        # A row can fail because of a guess in any column, so then both sides grow.
        width = min(full[0], width + max(2, width // 3))
        if grown[1] >= height:
            height = min(full[1], height + max(2, height // 3))


def narrow(
    grid: Grid,
    solver: str = "cpsat",
    seconds: float = math.inf,
    workers: int = 1,
    periods: Periods = FREE_SEED,
) -> Iterator[Bounds]:
    """Yield ever closer bounds on the minimum, until they meet or the time is up.

    Levels are refuted from below. If that stalls, a part of the time goes into improving
    the first tile set, which is swept row by row.
    """
    now, share = time.monotonic(), min(seconds, _LONGEST_WAIT)
    if isinstance(grid, Examples):
        bounds = Bounds(max(1, count_colours(grid)))
        yield bounds
        yield from _climb(grid, bounds, solver, now + seconds, workers, periods)
        return
    bounds = Bounds(max(1, count_colours(grid)), sweep(grid, periods), swept=True)
    yield bounds
    bounds = yield from _climb(grid, bounds, solver, now + share / 2, workers, periods)
    if bounds.lower == bounds.upper:
        return
    try:
        for closer in _descend(grid, bounds, solver, now + 0.75 * share, workers, periods):
            bounds = closer
            yield bounds
    except ModelTooLargeError as error:
        bounds = bounds._replace(refusal=str(error))
        yield bounds
    yield from _climb(grid, bounds, solver, now + seconds, workers, periods)


def minimise(
    grid: Grid,
    solver: str = "cpsat",
    seconds: float = math.inf,
    workers: int = 1,
    hint: TileSet | None = None,
    periods: Periods = FREE_SEED,
) -> Bounds:
    """The closest bounds found in the time given, working down from `hint` if there is one."""
    start = Bounds(max(1, count_colours(grid)), hint)
    if hint and not isinstance(grid, Examples):
        return [
            start,
            *_descend(grid, start, solver, time.monotonic() + seconds, workers, periods),
        ][-1]
    return [start, *narrow(grid, solver, seconds, workers, periods)][-1]


def _after(bounds: Bounds, tiles: int, answer: Answer) -> Bounds:
    if answer.tile_set:
        return bounds._replace(tile_set=answer.tile_set, swept=False)
    return bounds._replace(lower=tiles + 1, window=answer.window, examples=answer.examples)


def _climb(
    grid: Grid, bounds: Bounds, solver: str, deadline: float, workers: int, periods: Periods
) -> Generator[Bounds, None, Bounds]:
    while bounds.lower != bounds.upper:
        answer = decide(grid, bounds.lower, solver, deadline - time.monotonic(), workers, periods)
        if answer.status == "unknown":
            break
        bounds = _after(bounds, bounds.lower, answer)
        yield bounds
    return bounds


def _descend(
    grid: Rows, bounds: Bounds, solver: str, deadline: float, workers: int, periods: Periods
) -> Iterator[Bounds]:
    width, height = size_of(grid)
    while bounds.lower != bounds.upper:
        if solver == "cpsat" and bounds.tile_set and not bounds.swept:
            from pats_encodings.cpsat import improve

            yield improve(
                grid, bounds.tile_set, bounds.lower, deadline - time.monotonic(), workers, periods
            )
            return
        # Random patterns need about a tile for every five cells, so this many come easily.
        generous = min(width * height, width * height // 5 + bounds.lower)
        tiles = bounds.upper - 1 if bounds.upper else generous
        tiles = min(tiles, generous) if bounds.swept else tiles
        answer = _decide_whole(grid, tiles, solver, deadline, workers, periods)
        if answer.status == "unknown":
            return
        bounds = _after(bounds, tiles, answer)
        yield bounds
