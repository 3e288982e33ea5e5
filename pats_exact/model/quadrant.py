"""Checks that a tile set grows a motif for ever.

Cut the quadrant into blocks as big as one period of the seed. A block is settled by the glues on
its south and west borders. Suppose that a set of south borders and a set of west ones hold the
seed's, and that each pair of them grows the motif and gives north and east borders that are in the
sets again. Then every block is right, by induction from the corner. On a torus, each set has one.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from pats_exact.errors import CheckError
from pats_exact.model.grids import Grid, Size
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE, Pattern, repeated
from pats_exact.model.question import Question
from pats_exact.model.simulator import assemble, check_all_used
from pats_exact.model.tiles import EAST, NORTH, TileSystem

_MOST_BLOCKS = 256
_PERIODS_SEARCHED = 16  # each way, for a fault to show


def least_period(arm: Sequence[int], is_endless: bool) -> int:
    """Of a seed's arm. An endless arm is these glues over and over."""
    glues = [*arm, *arm] if is_endless else [*arm]
    return next(n for n in range(1, len(arm) + 1) if glues[n:] == glues[:-n])


def unrolled(motif: Pattern, system: TileSystem, size: Size) -> tuple[Question, TileSystem]:
    """So much of the quadrant, and the system with as much of its endless seed."""
    seed = [np.resize(arm, side).tolist() for arm, side in zip(system.seeds[0], size, strict=True)]
    return Question.of(repeated(motif, *size)), system._with_seeds([seed])


def check_for_ever(motif: Pattern, system: TileSystem) -> Grid:
    """Establish that the repeated seed grows the repeated motif; return the first block's tiles."""
    width, height = len(system.seed_south), len(system.seed_west)
    if not (width and height) or width % motif.width or height % motif.height:
        raise CheckError(
            f"the seed's period is {width}x{height},"
            f" which is no multiple of the {motif.width}x{motif.height} motif"
        )
    block = Question.of(repeated(motif, width, height))
    first = assemble(block, system)
    souths, wests = {system.seed_south}, {system.seed_west}
    done: dict[tuple[tuple[int, ...], ...], Grid] = {}
    try:
        while pairs := set(product(souths, wests)) - set(done):
            if len(done) + len(pairs) > min(_MOST_BLOCKS, 4 * MAX_CELLS // first.size):
                raise CheckError("too many blocks")
            for south, west in pairs:
                placed = assemble(block, system._with_seeds([(south, west)]))
                souths.add(tuple(system.glues[placed[-1], NORTH].tolist()))
                wests.add(tuple(system.glues[placed[:, -1], EAST].tolist()))
                done[south, west] = np.unique(placed)
    except CheckError:
        # Those two borders may never meet, so look for a place where growth really fails.
        times = min(
            _PERIODS_SEARCHED, MAX_SIDE // max(width, height), int((MAX_CELLS / first.size) ** 0.5)
        )
        assemble(*unrolled(motif, system, (times * width, times * height)))
        raise CheckError(
            "the glues do not come back to the seed's, so growth for ever is not established"
        ) from None
    check_all_used(system, np.concatenate(list(done.values())))
    return first
