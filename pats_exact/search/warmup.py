"""Loads or compiles kernels before a search, so that neither falls within its time."""

from functools import cache

import numpy as np

from pats_exact.choices import Notify, silent
from pats_exact.search.beam import Beam
from pats_exact.search.belief import Learner
from pats_exact.search.board import MAX_TILES, WORD_CELLS, BoardSearch
from pats_exact.search.descent import Descent
from pats_exact.search.jit import cache_directory
from pats_exact.search.lattice import Lattice


def warm_up(notify: Notify = silent) -> None:
    """Make every kernel ready, and say so first if that means compiling."""
    if _run_each_kernel.cache_info().currsize:
        return
    directory = cache_directory()
    if directory is None:
        notify(
            "compiling the search (about 15 s); set NUMBA_CACHE_DIR to a writable folder to keep it"
        )
    elif not (directory / "compiled").exists():
        notify("compiling the search for this machine (about 15 s, this time only)")
    _run_each_kernel()
    if directory is not None:
        (directory / "compiled").touch()


@cache
def _run_each_kernel() -> None:
    tiny, large = np.zeros((2, 2), np.int32), np.zeros((2, WORD_CELLS - 1), np.int32)
    for colours, limit in ((tiny, 1), (tiny, MAX_TILES), (large, 1)):
        BoardSearch(colours, limit).run(1)
    Descent(Lattice(tiny), 1).run(1)
    Beam(Lattice(tiny), 1, 1).run(1)
    Lattice(tiny).join(tiny[0], tiny[0])
    Learner(tiny, 2, np.random.default_rng(0)).step()
