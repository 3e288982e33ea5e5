"""Encoding 1 of "are K tiles enough?" as clauses.

Stored certificates are compared with this formula clause by clause, so **it must never
change**. A better encoding gets a new number beside it. docs/certificates.md shows that it
loses no solution. Glues have no variables: only their equalities do.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, count, permutations, product
from typing import NamedTuple

from pats_encodings.problem import Cell, Grid, centre_out, refuse_if_too_large

MAX_CLAUSES = 6_000_000

Clause = list[int]


class Formula(NamedTuple):
    variables: int
    clauses: list[Clause]
    holds: dict[Cell, list[int]]
    """For each cell and tile, the variable that says the cell holds the tile."""

    def dimacs(self) -> str:
        lines = (" ".join(map(str, [*clause, 0])) for clause in self.clauses)
        return "\n".join([f"p cnf {self.variables} {len(self.clauses)}", *lines, ""])


def encode(grid: Grid, tiles: int) -> Formula:
    """A formula that is satisfiable exactly when at most `tiles` tile types grow the grid."""
    refuse_if_too_large(grid, tiles, MAX_CLAUSES, "SAT")
    numbers = count(1)

    def fresh() -> list[int]:
        return [next(numbers) for _ in range(tiles)]

    holds = {cell: fresh() for cell in centre_out(grid)}
    pairs = list(combinations(range(tiles), 2))
    same_west, same_south = ({pair: next(numbers) for pair in pairs} for _ in range(2))
    clauses = [
        *_one_tile_of_the_right_colour(grid, holds, fresh),
        *_glues_match(holds, (1, 0), same_west, [fresh() for _ in range(tiles)]),
        *_glues_match(holds, (0, 1), same_south, [fresh() for _ in range(tiles)]),
        *([-same_west[pair], -same_south[pair]] for pair in pairs),
        *_numbered_by_first_use(holds, fresh),
    ]
    return Formula(next(numbers) - 1, clauses, holds)


def _one_tile_of_the_right_colour(
    grid: Grid, holds: dict[Cell, list[int]], fresh: Callable[[], list[int]]
) -> Iterator[Clause]:
    coloured: dict[int, list[int]] = {}
    for (x, y), options in holds.items():
        if grid[y][x] not in coloured:
            coloured[grid[y][x]] = fresh()
        yield options
        yield from ([-a, -b] for a, b in combinations(options, 2))
        yield from ([-a, b] for a, b in zip(options, coloured[grid[y][x]], strict=True))
    for one, other in combinations(coloured.values(), 2):
        yield from ([-a, -b] for a, b in zip(one, other, strict=True))


def _glues_match(
    holds: dict[Cell, list[int]],
    step: Cell,
    same_input: dict[tuple[int, int], int],
    fits: list[list[int]],
) -> Iterator[Clause]:
    """`fits[t][u]`: along this axis, the output glue of t is the input glue of u."""
    tiles = range(len(fits))
    for (x, y), here in holds.items():
        if there := holds.get((x + step[0], y + step[1])):
            yield from ([-here[t], -there[u], fits[t][u]] for t, u in product(tiles, tiles))
    for row in fits:
        for pair, same in same_input.items():
            yield [-row[pair[0]], -row[pair[1]], same]
            yield from ([-row[u], -same, row[z]] for u, z in permutations(pair))


def _numbered_by_first_use(
    holds: dict[Cell, list[int]], fresh: Callable[[], list[int]]
) -> Iterator[Clause]:
    """`seen[t]`: some cell so far holds tile t. Tile t + 1 may not come before it."""
    seen = fresh()
    yield from ([-variable] for variable in seen)
    for options in holds.values():
        yield from ([-later, earlier] for later, earlier in zip(options[1:], seen, strict=False))
        seen, before = fresh(), seen
        yield from ([-a, b, c] for a, b, c in zip(seen, before, options, strict=True))


ENCODINGS = {1: encode}
"""Every encoding that a certificate may name."""
