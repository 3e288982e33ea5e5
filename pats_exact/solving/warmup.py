"""Compiles the usual kernels on two cores, before the first search on a machine."""

from contextlib import suppress
from functools import cache

import numpy as np

from pats_exact.choices import Notify, silent
from pats_exact.kinetics.reliability import Predictor
from pats_exact.model.kinetics import Conditions
from pats_exact.model.partitions import tiles_of
from pats_exact.model.problem import Problem
from pats_exact.runtime.child import start_module
from pats_exact.runtime.kernel_cache import WARM, announcing, cache_directory, is_warm
from pats_exact.search.beam.setup import Beam
from pats_exact.search.board.setup import SMALL, BoardSearch, Sampler
from pats_exact.search.budget import Budget
from pats_exact.search.designs.backtracking import Backtracking
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.lattice.sweeps import squares
from pats_exact.search.rules.guessed_glues.setup import Prices, TableBeam
from pats_exact.search.rules.learning.setup import ROOMS, Learner
from pats_exact.search.rules.learning.soft_rules import Counts
from pats_exact.search.seed_inference.setup import SeedSearch
from pats_exact.search.staircase.recipes import Recipe, Weights
from pats_exact.search.staircase.setup import Staircase


def warm_up(notify: Notify = silent) -> None:
    """Make every kernel ready, and say so first if that means compiling."""
    if _run_first_half.cache_info().currsize:
        return
    with announcing(notify):
        directory = cache_directory()
        if directory is not None and not is_warm():
            # A second core puts half of the kernels in the cache. If it cannot, they come below.
            with suppress(OSError), start_module(__name__):
                _run_second_half()
                (directory / WARM).touch()
        _run_second_half()
        _run_first_half()


@cache
def _run_first_half() -> None:
    for width in (2, SMALL):
        BoardSearch(Problem(np.zeros((2, width), np.int32)), 1).run(1)
    tiny = np.zeros((2, 2), np.int32)
    Sampler(Problem(tiny), 1).estimate(1)
    for room in ROOMS:
        Learner(tiny, [Counts.drawn(1, (1, room), np.random.default_rng(0))]).step()
    list(Staircase(Problem(tiny)).sweep(Budget(), Recipe(squares, 1, 4, Weights(rival=1)), 0))


@cache
def _run_second_half() -> None:
    tiny = np.zeros((2, 2), np.int32)
    Predictor(Problem(tiny), Conditions.of(None, None)).risk(*tiles_of(Problem(tiny), tiny))
    Descent(Lattice(Problem(tiny, (1, 1))), 1).run(1)
    Beam(Lattice(Problem(tiny)), 1, 1).run(1)
    Lattice(Problem(tiny)).join(tiny[0], tiny[0])
    Backtracking(tiny, tiles_of(Problem(tiny), tiny)[1]).run()
    SeedSearch(Problem(tiny), tiles_of(Problem(tiny), tiny)[1]).run()
    list(Staircase(Problem(tiny)).sweep(Budget(), Recipe(squares, 1, 4), 0))
    TableBeam(tiny, squares, 1, 1, Prices()).run()


if __name__ == "__main__":
    _run_first_half()
