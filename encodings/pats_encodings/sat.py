"""Runs CaDiCaL on the clauses of `cnf.py`."""

import os
import tempfile
import time

from pysat.solvers import Solver

from pats_encodings.cnf import Formula, encode
from pats_encodings.decoding import tile_set_of
from pats_encodings.problem import FREE_SEED, Answer, Grid, Periods

_CADICAL = "cadical195"
# CaDiCaL cannot be interrupted, so it runs on a budget of conflicts between looks at the clock.
_CONFLICTS = 10_000
_ROOM = 2**16  # bytes


def _run(solver: Solver, formula: Formula, deadline: float) -> bool | None:
    solver.append_formula(formula.clauses)
    verdict: bool | None = None
    while verdict is None and time.monotonic() < deadline:
        solver.conf_budget(_CONFLICTS)
        verdict = solver.solve_limited()
    return verdict


def decide(
    grid: Grid, tiles: int, seconds: float, workers: int = 1, periods: Periods = FREE_SEED
) -> Answer:
    """Whether `tiles` tiles are enough for the whole grid, in one formula, on one core."""
    deadline, formula = time.monotonic() + seconds, encode(grid, tiles, periods)
    with Solver(name=_CADICAL) as solver:
        verdict = _run(solver, formula, deadline)
        if verdict is None:
            return Answer("unknown")
        if not verdict:
            return Answer("infeasible")
        true = set(solver.get_model())
    placed = {
        cell: next(tile for tile, variable in enumerate(options) if variable in true)
        for cell, options in formula.holds.items()
    }
    return Answer("feasible", tile_set_of(grid, placed, periods))


def refute(
    grid: Grid, tiles: int, seconds: float, periods: Periods = FREE_SEED
) -> tuple[bool | None, str]:
    """Whether `tiles` tiles are enough (None if unknown), and if not, a DRAT proof of it."""
    deadline, formula = time.monotonic() + seconds, encode(grid, tiles, periods)
    with Solver(name=_CADICAL, with_proof=True) as solver:
        verdict = _run(solver, formula, deadline)
        if verdict is not False:
            return verdict, ""
        try:
            lines = [line.strip() for line in solver.get_proof() or []]
        finally:
            _require_room(solver)
    # For an easy formula the empty clause may be missing, or not come last.
    lines.append("0")
    return False, "\n".join([*lines[: lines.index("0") + 1], ""])


def _require_room(solver: Solver) -> None:
    """CaDiCaL writes its proof to a temporary file, and is silent if the disk cuts that short."""
    file = solver.solver.prfile.fileno()
    os.lseek(file, 0, os.SEEK_END)
    try:
        for _ in range(2):  # a write that partly fits reports no error
            os.write(file, b"\n" * _ROOM)
    except OSError as error:
        raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None
