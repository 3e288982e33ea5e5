"""The CP-SAT model of tile assignment.

It has the shape of `cnf.py` but shares no code with it, and it can also minimise. Booleans
for the equalities between glues serve CP-SAT far better than integer glues do.
"""

import math
import signal
import threading
import time
from itertools import combinations, pairwise, product
from typing import Any

from ortools.sat.python import cp_model

from pats_encodings.decoding import placement_of, tile_set_of
from pats_encodings.problem import (
    FREE_SEED,
    Answer,
    Bounds,
    Grid,
    Periods,
    Rows,
    TileSet,
    centre_out,
    colours_of,
    refuse_if_too_large,
    seed_classes,
    size_of,
)

MAX_CLAUSES = 2_000_000


class _Model:
    def __init__(self, grid: Grid, tiles: int, periods: Periods) -> None:
        refuse_if_too_large(grid, tiles, MAX_CLAUSES, "CP-SAT")
        self.grid, self.tiles, self.model = grid, range(tiles), cp_model.CpModel()
        self.periods = periods
        self.holds = {cell: self._booleans() for cell in centre_out(grid)}
        self._colour_tiles()
        for west, south in zip(self._same_inputs(1, 0), self._same_inputs(0, 1), strict=True):
            self.model.add_bool_or(~west, ~south)
        self.used = self._number_by_first_use()

    def _booleans(self) -> list[Any]:
        return [self.model.new_bool_var("") for _ in self.tiles]

    def _colour_tiles(self) -> None:
        cells = colours_of(self.grid)
        colours = {colour for colour in cells.values() if colour is not None}
        painted = {colour: self._booleans() for colour in sorted(colours)}
        for tile in self.tiles:
            self.model.add_at_most_one(flags[tile] for flags in painted.values())
        for cell, options in self.holds.items():
            self.model.add_exactly_one(options)
            if (colour := cells[cell]) is not None:
                for tile in self.tiles:
                    self.model.add_implication(options[tile], painted[colour][tile])

    def _same_inputs(self, dx: int, dy: int) -> list[Any]:
        """For each pair of tiles, whether their input glues along this axis are equal."""
        clause, feeds = self.model.add_bool_or, [self._booleans() for _ in self.tiles]
        for (x, y), here in self.holds.items():
            if there := self.holds.get((x + dx, y + dy)):
                for t, u in product(self.tiles, repeat=2):
                    clause(~here[t], ~there[u], feeds[t][u])
        for cells in seed_classes(self.grid, self.periods, (dx, dy)):  # each feeds as a tile does
            feeds.append(self._booleans())
            for cell, u in product(cells, self.tiles):
                clause(~self.holds[cell][u], feeds[-1][u])
        equalities = []
        for u, z in combinations(self.tiles, 2):
            same = self.model.new_bool_var("")
            equalities.append(same)
            for fed in feeds:
                clause(~fed[u], ~fed[z], same)
                clause(~fed[u], fed[z], ~same)
                clause(fed[u], ~fed[z], ~same)
        return equalities

    def _number_by_first_use(self) -> list[Any]:
        """Break the symmetry between tiles; return for each whether any cell holds it."""
        seen = self._booleans()
        self.model.add_bool_and([~flag for flag in seen])
        for options in self.holds.values():
            for earlier, later in pairwise(self.tiles):
                self.model.add_implication(options[later], seen[earlier])
            seen, before = self._booleans(), seen
            for now, then, here in zip(seen, before, options, strict=True):
                self.model.add_bool_or(~now, then, here)
                self.model.add_implication(then, now)
                self.model.add_implication(here, now)
        return seen

    def hint(self, tile_set: TileSet) -> None:
        """Suggest a solution, renumbered to satisfy the symmetry breaking."""
        placed = placement_of(self.grid, tile_set)
        numbers: dict[int, int] = {}
        for cell, options in self.holds.items():
            number = numbers.setdefault(placed[cell], len(numbers))
            for tile in self.tiles:
                self.model.add_hint(options[tile], tile == number)

    def solve(self, deadline: float, workers: int) -> tuple[Any, TileSet | None, float]:
        """The status, the solution if there is one, and the bound on the objective."""
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0, deadline - time.monotonic())
        solver.parameters.num_workers = workers
        solver.parameters.linearization_level = 0
        solver.parameters.cp_model_presolve = False  # it costs more than it saves here
        # To stop at Ctrl-C, CP-SAT replaces Python's handler, and it never puts that back.
        # Only the main thread can, so elsewhere the handler is left alone.
        is_main = threading.current_thread() is threading.main_thread()
        handler = signal.getsignal(signal.SIGINT) if is_main else None
        solver.parameters.catch_sigint_signal = handler is not None
        try:
            status = solver.solve(self.model)
        finally:
            if handler is not None:
                signal.signal(signal.SIGINT, handler)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return status, None, 0
        placed = {
            cell: next(tile for tile in self.tiles if solver.boolean_value(options[tile]))
            for cell, options in self.holds.items()
        }
        return status, tile_set_of(self.grid, placed, self.periods), solver.best_objective_bound


def decide(
    grid: Grid, tiles: int, seconds: float, workers: int = 1, periods: Periods = FREE_SEED
) -> Answer:
    """Whether `tiles` tiles are enough for the whole grid, in one model."""
    deadline = time.monotonic() + seconds
    status, tile_set, _ = _Model(grid, tiles, periods).solve(deadline, workers)
    if tile_set:
        return Answer("feasible", tile_set)
    if status == cp_model.INFEASIBLE:
        return Answer("infeasible")
    return Answer("unknown")


def improve(
    grid: Rows,
    hint: TileSet,
    lower: int,
    seconds: float,
    workers: int,
    periods: Periods = FREE_SEED,
) -> Bounds:
    """Minimise from a known tile set and a proven bound."""
    deadline = time.monotonic() + seconds
    model = _Model(grid, len(hint.tiles), periods)
    model.model.add(sum(model.used) >= lower)
    model.model.minimize(sum(model.used))
    model.hint(hint)
    # A stopped search may call itself optimal or lose the hint, so only the numbers count.
    _, tile_set, bound = model.solve(deadline, workers)
    return Bounds(max(lower, math.ceil(bound - 1e-6)), tile_set or hint, size_of(grid))
