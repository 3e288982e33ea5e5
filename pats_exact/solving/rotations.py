"""Which corner to grow from. A pattern and its mirror image in the diagonal count as one."""

import numpy as np

from pats_exact.choices import ROTATIONS
from pats_exact.model.grids import ANY, renumbered
from pats_exact.model.problem import Problem
from pats_exact.model.question import Question


def distinct_rotations(question: Question) -> list[Question]:
    """Those that are not the same problem as an earlier one, or its mirror image."""
    found: dict[object, Question] = {}
    for turned in map(question.turned, ROTATIONS):
        key = min(map(_key_of, (turned.problem, turned.problem.transposed())))
        found.setdefault(key, turned)
    return list(found.values())


def _key_of(problem: Problem) -> tuple[object, ...]:
    """The same for problems that differ only in the names of their colours."""
    cells = np.where(problem.colours == ANY, ANY, renumbered(problem.colours - ANY))
    return cells.shape, problem.periods, cells.tobytes()
