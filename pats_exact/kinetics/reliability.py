"""The predicted yield of a tile set in the kinetic model, from the errors that escape.

docs/yields.md has the model. Its *risk* is minus the logarithm, which still ranks the sets of a
pattern that is too big to come out right.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pats_exact.errors import InputError
from pats_exact.kinetics.escapes import PHYSICS, SITE, Sample, Tube, risk_of
from pats_exact.model.assembly import Assemblies
from pats_exact.model.grids import Cells, Grid, Size
from pats_exact.model.kinetics import Conditions
from pats_exact.model.problem import Problem
from pats_exact.model.result import Result
from pats_exact.model.tiles import TileTable
from pats_exact.readers.results import as_result
from pats_exact.storage.files import PathLike

# The three fitted constants:
_NUCLEATION = 2.1  # the tries that a rival gets in one step of growth, far from melting
_ISLANDS = 0.1  # how much a wait on its mismatched side counts, where growth starts ahead
_RESCUE = 0.5  # scales the odds that a second error comes before a stuck clump has melted

_SURE = 200  # odds from which a clump is not followed further
_MOST_SITES, _LEAST_EXAMPLES = 2**14, 64  # in a sample


def reliability(
    result: Result | PathLike,
    *,
    gse: float | None = None,
    gmc: float | None = None,
    size: Size | None = None,
    example: int | None = None,
) -> float:
    """The predicted yield: the share of assemblies that show exactly the pattern.

    It is the mean over all examples, unless one is picked. A periodic result is unrolled to `size`.
    """
    assemblies = Assemblies.of(as_result(result), size).only(example)
    return math.exp(-risk(assemblies, Conditions.of(gse, gmc)))


def risk(assemblies: Assemblies, conditions: Conditions) -> float:
    """With every tile in the tube."""
    question, system = assemblies.question, assemblies.system
    foreign = len(question.labels)
    colours = [question.colour_numbers.get(label, foreign) for label in system.colours]
    tiles = TileTable(np.array(colours), system.glues)
    return Predictor(question.problem, conditions).risk(assemblies.placed, tiles)


def require_growth(conditions: Conditions) -> None:
    if conditions.drive <= 0:
        raise InputError("nothing grows unless Gmc is below twice Gse, so there is no yield")


class Predictor:
    """Rates the tile sets of one problem, all on the same cells. Threads may share it."""

    def __init__(self, problem: Problem, conditions: Conditions) -> None:
        require_growth(conditions)
        self._problem = problem
        wanted = np.array(problem.colours, np.int32).ravel()
        self.sample = Sample(wanted, *_sites(problem), _physics(conditions))

    def risk(self, placed: Grid, tiles: TileTable) -> float:
        glues = tiles.glues
        if tiles.glue_range > 4 * len(tiles):
            glues = np.unique(glues, return_inverse=True)[1].reshape(glues.shape)
        tube = Tube.with_room(len(tiles), len(self.sample.weights))
        tube.colours[:], tube.glues[:] = self._problem.coloured(tiles.colours), glues
        return risk_of(self.sample, tube, len(tiles), placed.astype(np.int32).ravel())


def _physics(conditions: Conditions) -> NDArray[np.void]:
    physics, drive = np.zeros(1, PHYSICS), conditions.drive
    occupancy = math.exp(conditions.gse - conditions.gmc)  # of a bare side, by one tile type
    rescue = _RESCUE * occupancy * drive**3
    physics["occupancy"], physics["drive"], physics["rescue"] = occupancy, drive, rescue
    physics["nucleation"] = _NUCLEATION * -math.expm1(-drive)
    physics["islands"] = _ISLANDS
    physics["longest_wait"] = max(1, 2 / math.sqrt(occupancy))  # by then islands have covered it
    physics["locked"] = max(0, math.log(_SURE / rescue)) / drive
    return physics


def _sites(problem: Problem) -> tuple[NDArray[np.void], NDArray[np.floating]]:
    """The cells to try, and their weights: all cells, or else some of some examples."""
    random = np.random.default_rng(0)
    widths, heights = problem.sides.astype(np.int64)
    areas = widths * heights
    enough = max(_LEAST_EXAMPLES, math.ceil(_MOST_SITES / areas.mean()))
    examples = _spread(len(areas), min(len(areas), enough), random)
    share = min(1, _MOST_SITES / areas[examples].sum())
    counts = np.ceil(share * areas[examples]).astype(np.int64)

    sites = np.zeros(counts.sum(), SITE)
    sites["example"] = np.repeat(np.arange(len(examples)), counts)
    owners = examples[sites["example"]]
    pairs = zip(areas[examples].tolist(), counts.tolist(), strict=True)
    places = np.concatenate([_spread(area, count, random) for area, count in pairs])
    sites["cell"] = (np.cumsum(areas) - areas)[owners] + places
    sites["width"], sites["height"] = widths[owners], heights[owners]
    sites["y"], sites["x"] = np.divmod(places, widths[owners])
    weights = areas[examples] / counts
    # A run is judged only once both inputs hold its last tile.
    return sites[places < areas[owners] - 1], weights


def _spread(total: int, count: int, random: np.random.Generator) -> Cells:
    """One number below `total` from each of `count` equal stretches."""
    ends = np.arange(count + 1) * total // count
    return ends[:-1] if count == total else random.integers(ends[:-1], ends[1:])
