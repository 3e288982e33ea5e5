"""The orders in which a lattice's cells can be taken."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Cells
from pats_exact.model.problem import Problem

_STRIP = 8

Sweep = Callable[[Any, Any], NDArray[np.integer]]
"""Gives each cell (x, y) a key. Cells are taken by rising key, then row by row."""


def swept(problem: Problem, sweep: Sweep) -> Cells:
    """The cells in the order of a sweep. Examples come one after another, the smallest first."""
    if problem.is_rectangle:
        keys = sweep(*np.indices(problem.colours.shape, np.uint16)[::-1])
        return np.argsort(keys, axis=None, kind="stable")
    example, x, y = problem.places
    return np.lexsort((sweep(x, y), example, problem.sides.prod(axis=0)[example]))


def squares(x: Any, y: Any) -> NDArray[np.integer]:
    """Growing squares from the south-west corner."""
    return np.asarray(np.maximum(x, y))


def diagonals(x: Any, y: Any) -> NDArray[np.integer]:
    """Anti-diagonals from the south-west corner."""
    return np.asarray(x + y)


def row_strips(x: Any, y: Any) -> NDArray[np.integer]:
    """Anti-diagonals within strips of rows, so that a choice soon meets its consequences."""
    return np.asarray((y // _STRIP).astype(np.int32) << 16 | x + y)


def column_strips(x: Any, y: Any) -> NDArray[np.integer]:
    """Anti-diagonals within strips of columns."""
    return row_strips(y, x)


def rows(x: Any, y: Any) -> NDArray[np.integer]:
    """Row by row from the south."""
    return np.asarray(y)


def columns(x: Any, y: Any) -> NDArray[np.integer]:
    """Column by column from the west."""
    return np.asarray(x)


def backwards(x: Any, y: Any) -> NDArray[np.integer]:
    """Row by row from the north-east corner."""
    return np.asarray(-(y.astype(np.int32) << 16 | x))


# Strips suit noise. On drawn shapes the best sweep differs from one to the next.
BEAM_SWEEPS = (row_strips, diagonals, column_strips, rows, columns)
