"""Counts the partitions into the fewest tiles, and the tile sets among them, with CaDiCaL."""

from collections.abc import Sequence

from pysat.solvers import Solver

from pats_encodings.cnf import encode
from pats_encodings.decoding import tile_set_of
from pats_encodings.problem import FREE_SEED, Grid, Periods

_Tiles = Sequence[Sequence[int | None]]


def count_minimal(
    grid: Grid, tiles: int, most: int, periods: Periods = FREE_SEED
) -> tuple[int, int]:
    """Partitions, up to `most`, and distinct tile sets. `tiles` must be the minimum.

    The formula numbers tiles by first use, so each partition is one way to fill the cells.
    """
    formula, partitions, sets = encode(grid, tiles, periods), 0, list[_Tiles]()
    with Solver(name="cadical195", bootstrap_with=formula.clauses) as solver:
        while partitions < most and solver.solve():
            true, partitions = set(solver.get_model()), partitions + 1
            placed = {
                cell: next(tile for tile, variable in enumerate(options) if variable in true)
                for cell, options in formula.holds.items()
            }
            solver.add_clause([-formula.holds[cell][tile] for cell, tile in placed.items()])
            found = tile_set_of(grid, placed, periods).tiles
            if not any(_alike(found, other, set()) for other in sets):
                sets.append(found)
    return partitions, len(sets)


def _alike(ours: _Tiles, theirs: _Tiles, renamed: set[tuple[int, int | None, int | None]]) -> bool:
    """Whether the tiles pair off, under a renaming of each axis's glues that extends this one."""
    if not ours:
        return True
    for index, other in enumerate(theirs):
        pairs = renamed | {(side % 2, ours[0][side], other[side]) for side in range(1, 5)}
        one_to_one = all(len({(p[0], p[end]) for p in pairs}) == len(pairs) for end in (1, 2))
        rest = [*theirs[:index], *theirs[index + 1 :]]
        if other[0] == ours[0][0] and one_to_one and _alike(ours[1:], rest, pairs):
            return True
    return False
