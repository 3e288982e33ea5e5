"""An estimate, after Winfree's kinetic trapping model, of how likely an assembly has no error.

At a cell, a tile type that matches b of the two glues on offer falls off at the rate
r(b) = exp(-b Gse), and is locked in at the rate of growth, g = exp(-Gmc) - r(2). So it stays with
a weight of 1 / (g + r(b)). The estimate is the product, over the cells, of the right tile's share.
"""

import math

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.assembly import Assemblies, Assembly
from pats_exact.model.grids import Cells, Size
from pats_exact.model.kinetics import Conditions
from pats_exact.model.result import Result
from pats_exact.model.tiles import rivals_of
from pats_exact.readers.results import as_result
from pats_exact.storage.files import PathLike


def reliability(
    result: Result | PathLike,
    *,
    gse: float | None = None,
    gmc: float | None = None,
    size: Size | None = None,
) -> float:
    """A figure from 0 to 1 that ranks tile sets by how rarely they err. It predicts no yield.

    A periodic result is unrolled to `size`. Several examples must all come out right.
    """
    result, conditions = as_result(result), Conditions.of(gse, gmc)
    return reliability_of(Assemblies.of(result, size).example(1), conditions)


def reliability_of(assembly: Assembly, conditions: Conditions) -> float:
    require_growth(conditions)
    return math.exp(log_reliability(assembly.system.glues, assembly.uses, conditions))


def require_growth(conditions: Conditions) -> None:
    if conditions.gmc >= 2 * conditions.gse:
        raise InputError("nothing grows unless Gmc is below twice Gse, so there is no reliability")


def log_reliability(glues: Cells, uses: Cells, conditions: Conditions) -> float:
    """For tiles with these glues, each on so many cells. A logarithm still ranks a big pattern."""
    falling = np.exp(-conditions.gse * np.arange(3))
    weights = 1 / (math.exp(-conditions.gmc) - falling[2] + falling)
    half_right = rivals_of(glues)
    wrong = half_right * weights[1] + (len(glues) - 1 - half_right) * weights[0]
    return -math.fsum((uses * np.log1p(wrong / weights[2])).tolist())
