"""The question "are K tiles enough?" as clauses.

Stored certificates are compared with this formula clause by clause, so **it must never change**. A
better encoding gets a new number beside it. Encoding 2 added don't-care cells and seed periods, and
3 several examples; without those it is encoding 1. docs/certificates.md shows that it loses no
solution. Glues have no variables: only their equalities do.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, count, permutations, product
from typing import NamedTuple

from pats_encodings.problem import (
    FREE_SEED,
    Cell,
    Grid,
    Periods,
    centre_out,
    colours_of,
    refuse_if_too_large,
    seed_classes,
)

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


def encode(grid: Grid, tiles: int, periods: Periods = FREE_SEED) -> Formula:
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
        *_seed_repeats(holds, seed_classes(grid, periods, (1, 0)), same_west, fresh),
        *_seed_repeats(holds, seed_classes(grid, periods, (0, 1)), same_south, fresh),
    ]
    return Formula(next(numbers) - 1, clauses, holds)


def _one_tile_of_the_right_colour(
    grid: Grid, holds: dict[Cell, list[int]], fresh: Callable[[], list[int]]
) -> Iterator[Clause]:
    coloured: dict[int, list[int]] = {}
    colours = colours_of(grid)
    for cell, options in holds.items():
        colour = colours[cell]
        if colour is not None and colour not in coloured:
            coloured[colour] = fresh()
        yield options
        yield from ([-a, -b] for a, b in combinations(options, 2))
        if colour is not None:
            yield from ([-a, b] for a, b in zip(options, coloured[colour], strict=True))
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
        yield from _one_glue(row, same_input)


def _one_glue(takes: list[int], same_input: dict[tuple[int, int], int]) -> Iterator[Clause]:
    """The tiles that take some one glue are all those with the same input as any of them."""
    for pair, same in same_input.items():
        yield [-takes[pair[0]], -takes[pair[1]], same]
        yield from ([-takes[u], -same, takes[z]] for u, z in permutations(pair))


def _seed_repeats(
    holds: dict[Cell, list[int]],
    classes: list[list[Cell]],
    same_input: dict[tuple[int, int], int],
    fresh: Callable[[], list[int]],
) -> Iterator[Clause]:
    """`takes[u]`: the glue that the seed offers to a class of cells is the input glue of u."""
    for cells in classes:
        takes = fresh()
        for cell in cells:
            yield from ([-here, takes[u]] for u, here in enumerate(holds[cell]))
        yield from _one_glue(takes, same_input)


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


ENCODINGS = {1: encode, 2: encode, 3: encode}
"""Every encoding that a certificate may name."""
