"""`reliability`: the estimate of `model/reliability.py` for a result."""

import math

import numpy as np

from pats_exact.formats.files import PathLike
from pats_exact.formats.result_file import as_result
from pats_exact.model.kinetics import Conditions
from pats_exact.model.quadrant import Assembly, Size, regrow
from pats_exact.model.reliability import log_reliability, require_growth
from pats_exact.model.result import Result


def reliability(
    result: Result | PathLike,
    *,
    gse: float | None = None,
    gmc: float | None = None,
    size: Size | None = None,
) -> float:
    """A figure from 0 to 1 that ranks tile sets by how rarely they err. It predicts no yield.

    A periodic result is unrolled to `size`.
    """
    return reliability_of(regrow(as_result(result), size), Conditions.of(gse, gmc))


def reliability_of(assembly: Assembly, conditions: Conditions) -> float:
    require_growth(conditions)
    uses = np.bincount(assembly.placed.ravel(), minlength=len(assembly.system))
    return math.exp(log_reliability(assembly.system.glues, uses, conditions))
