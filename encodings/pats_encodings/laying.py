"""Lays a given tile set on a pattern with CaDiCaL, finding the seed and any unknown colours.

There is a variable for each cell and tile, each edge and glue, and each tile and colour. The
pattern is taken in growing south-west corners, so a wrong way of laying the tiles soon fails. A
few cells may be *spared*: they hold no tile, and their edges are free.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, count
from typing import NamedTuple

from pysat.solvers import Solver

from pats_encodings.problem import (
    FREE_SEED,
    Cell,
    Examples,
    Grid,
    Periods,
    arm_cells,
    colours_of,
    seed_classes,
)

Tiles = Sequence[Sequence[int]]
"""For each tile: its colour or -1, and its north, east, south and west glue."""
Pins = Sequence[Sequence[int]]
"""For each position of the south and of the west arms: the glue that it must have, or -1."""

_FIRST_SIDE = 4
_CELLS_PER_SPARE = 40
_CONFLICTS = 2_000  # in a slice
_CLAUSES_PER_CONFLICT = 50  # about as expensive
_MOST_CLAUSES = 12_000_000  # for one way


class Laying(NamedTuple):
    """What is known of one way, with at most `spares` cells spared."""

    way: int
    spares: int
    placed: list[list[int]] | None
    """The tile on each cell of a corner, or -1; None if the corner has no laying. Examples are
    laid whole, and their cells come in one row."""
    failure: Cell | None = None
    """Without spares, the first cell at which no laying goes on."""


class _Ground:
    """What all ways share."""

    def __init__(self, grid: Grid, periods: Periods, pins: Pins) -> None:
        self.cells, self.is_examples = colours_of(grid), isinstance(grid, Examples)
        self.colours = {colour for colour in self.cells.values() if colour is not None}
        self.side = 1 + max(map(max, self.cells))
        self.tied = {
            (*cell, axis): (*cells[0], axis)
            for axis, step in enumerate(((0, 1), (1, 0)))
            for cells in seed_classes(grid, periods, step)
            for cell in cells
        }
        self.pinned = {
            (*cell, axis): glue
            for axis, (step, glues) in enumerate(zip(((0, 1), (1, 0)), pins, strict=False))
            for (cell, _), glue in zip(arm_cells(grid, periods, step), glues, strict=True)
            if glue >= 0
        }


class _Way:
    def __init__(self, ground: _Ground, tiles: Tiles, most_spared: int) -> None:
        self._ground, self._tiles, self._numbers = ground, tiles, count(1)
        self._colours = ground.colours | {tile[0] for tile in tiles} - {-1} or {0}
        self._solver, self._most = Solver(name="cadical195"), most_spared
        self._holds: dict[Cell, dict[int, int]] = {}
        self._spared: dict[Cell, int] = {}
        self._edges: dict[tuple[int, int, int], list[int]] = {}
        self._glues = [1 + max(max(t[1 + axis], t[3 + axis]) for t in tiles) for axis in (0, 1)]
        self._tally: list[int] = []  # the n-th is true if more than n cells are spared
        self._competitors: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._choices: dict[int, list[tuple[int, int]]] = {}
        self.side = self.spares = self.clauses = self.work = 0
        self.settled = True

    def _add(self, clauses: list[list[int]]) -> None:
        self._solver.append_formula(clauses)
        self.clauses += len(clauses)
        self.work += len(clauses)

    def _candidates(self, colour: int) -> list[tuple[int, int]]:
        """The tiles that can have this colour, each with the variable for "is used in it".

        Of all those with the same inputs, only one is used, in one colour.
        """
        if colour not in self._choices:
            self._choices[colour] = []
            for number, (own, _, _, south, west) in enumerate(self._tiles):
                if own in (colour, -1):
                    used, competitors = next(self._numbers), self._competitors[south, west]
                    self._add([[-used, -other] for other in competitors])
                    competitors.append(used)
                    self._choices[colour].append((number, used))
        return self._choices[colour]

    def _edge(self, x: int, y: int, axis: int) -> list[int]:
        """A variable for each glue. Each sets the bits of its number, so at most one is true."""
        x, y, axis = self._ground.tied.get((x, y, axis), (x, y, axis))
        if (x, y, axis) not in self._edges:
            glues = self._edges[x, y, axis] = [
                next(self._numbers) for _ in range(self._glues[axis])
            ]
            if (x, y, axis) in self._ground.pinned:
                self._add([[glues[self._ground.pinned[x, y, axis]]]])
            if len(glues) < 8:
                self._add([[-a, -b] for a, b in combinations(glues, 2)])
            else:
                bits = [next(self._numbers) for _ in range((len(glues) - 1).bit_length())]
                for n, glue in enumerate(glues):
                    self._add([[-glue, bit if n >> i & 1 else -bit] for i, bit in enumerate(bits)])
        return self._edges[x, y, axis]

    def _add_cell(self, x: int, y: int) -> None:
        sides = (
            self._edge(x, y + 1, 0),
            self._edge(x + 1, y, 1),
            *(self._edge(x, y, a) for a in (0, 1)),
        )
        holds, spared = self._holds.setdefault((x, y), {}), next(self._numbers)
        supports, clauses = [[[-glue, spared] for glue in side] for side in sides], []
        uses, wanted = defaultdict[int, list[int]](list), self._ground.cells[x, y]
        possible = self._colours if wanted is None else [wanted]
        for colour in possible:
            for tile, used in self._candidates(colour):
                uses[tile].append(used)
        for tile, in_some_colour in uses.items():
            holds[tile] = here = next(self._numbers)
            clauses.append([-here, *in_some_colour])
            for side, support, glue in zip(sides, supports, self._tiles[tile][1:], strict=True):
                clauses.append([-here, side[glue]])
                support[glue].append(here)
        clauses += [[spared, *holds.values()], *(each for side in supports for each in side)]
        tally = [next(self._numbers) for _ in range(self._most + 1)]
        clauses.append([-spared, tally[0]])
        clauses += [[-before, after] for before, after in zip(self._tally, tally, strict=False)]
        clauses += [[-spared, -a, b] for a, b in zip(self._tally, tally[1:], strict=False)]
        self._tally, self._spared[x, y] = tally, spared
        self._add(clauses)

    def grow(self) -> None:
        ground, before = self._ground, self.side
        self.side = ground.side if ground.is_examples else max(_FIRST_SIDE, self.side * 3 // 2)
        cells = [cell for cell in ground.cells if before <= max(cell) < self.side]
        in_order = cells if ground.is_examples else sorted(cells, key=max)
        for x, y in in_order:
            self._add_cell(x, y)

    def solve(self) -> bool | None:
        self._solver.conf_budget(_CONFLICTS)
        verdict: bool | None = self._solver.solve_limited([-self._tally[self.spares]])
        self.work += _CONFLICTS * _CLAUSES_PER_CONFLICT * (verdict is None)
        return verdict

    def placed(self) -> list[list[int]]:
        model, rows = self._solver.get_model(), defaultdict[int, list[int]](list)
        for cell in filter(self._holds.__contains__, self._ground.cells):
            tile = next((t for t, v in self._holds[cell].items() if model[v - 1] > 0), -1)
            rows[0 if self._ground.is_examples else cell[1]].append(tile)
        return list(rows.values())

    def failure(self) -> Cell:
        """By bisection over the cells in their order. Later cells are spared freely."""
        cells, fitting = list(self._spared), 0
        failing = len(cells)
        while failing - fitting > 1:
            middle = (fitting + failing) // 2
            self._solver.conf_budget(_CONFLICTS)
            if (
                self._solver.solve_limited([-self._spared[cell] for cell in cells[:middle]])
                is False
            ):
                failing = middle
            else:
                fitting = middle
        return (failing - 1, 0) if self._ground.is_examples else cells[failing - 1]


def lay(
    grid: Grid,
    ways: Sequence[Tiles],
    most_spared: int,
    periods: Periods = FREE_SEED,
    pins: Pins = (),
) -> Iterator[Laying | int]:
    """Yield what becomes known, for the ways with the fewest spared cells first.

    A slice that settles nothing yields just its way's number. A way ends when it covers the grid,
    needs too many spares, or outgrows memory.
    """
    ground = _Ground(grid, periods, pins)
    alive = {number: _Way(ground, tiles, most_spared) for number, tiles in enumerate(ways)}
    while alive:
        number, way = min(alive.items(), key=lambda each: (each[1].spares, each[1].work))
        if way.settled:
            if way.side >= ground.side or 2 * way.clauses > _MOST_CLAUSES:
                del alive[number]
                continue
            way.grow()
        verdict = way.solve()
        way.settled = bool(verdict)
        if verdict:
            yield Laying(number, way.spares, way.placed())
        elif verdict is None:
            yield number
        else:
            yield Laying(number, way.spares, None, None if way.spares else way.failure())
            way.spares += 1
            if way.spares > min(most_spared, max(2, way.side**2 // _CELLS_PER_SPARE)):
                del alive[number]
