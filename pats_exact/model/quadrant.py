"""Checks that a tile set grows a motif for ever, and unrolls such a result to a finite size.

Cut the quadrant into blocks as big as one period of the seed. A block is settled by the glues on
its south and west borders. Suppose that a set of south borders and a set of west ones hold the
seed's, and that each pair of them grows the motif and gives north and east borders that are in the
sets again. Then every block is right, by induction from the corner. On a torus, each set has one.
"""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pats_exact.errors import CheckError, InputError, require_count
from pats_exact.model.assembly import assemble, check, check_all_used
from pats_exact.model.grids import Grid, Size
from pats_exact.model.pattern import MAX_CELLS, MAX_SIDE, Pattern, repeated
from pats_exact.model.tiles import EAST, NORTH, TileSystem

if TYPE_CHECKING:
    from pats_exact.model.result import Result


_MOST_BLOCKS = 256
_PERIODS_SEARCHED = 16  # each way, for a fault to show
_LEAST_SIDE = 12


class Assembly(NamedTuple):
    """A finite pattern, and the tile that a system has put on each of its cells."""

    pattern: Pattern
    system: TileSystem
    placed: Grid


def regrow(
    result: "Result", size: Size | None = None, self_assembling: bool = False, example: int = 1
) -> Assembly:
    """Check a result, and give one example's assembly, whose system has any unused tiles last.

    A motif is unrolled, by default a few times.
    """
    patterns = result.question.patterns
    require_count("the example's number", example, least=1)
    if example > len(patterns):
        raise InputError(f"there is no example {example}; this result has {len(patterns):,}")
    if not result.periodic:
        if size is not None:
            raise InputError("a size applies to periodic results only")
        cells = check(result.question, result.system, self_assembling)
        placed = result.question.problem.split(cells)[example - 1]
        seed, unused = result.system.seeds[example - 1], result.unused_tiles
        system = (
            TileSystem((*result.tiles, *unused), *seed)
            if unused
            else result.system._with_seeds([seed])
        )
        return Assembly(patterns[example - 1], system, placed)
    check_for_ever(result.pattern, result.system)
    system = result.system
    width, height = size or (
        _few_periods(len(system.seed_south), result.pattern.width),
        _few_periods(len(system.seed_west), result.pattern.height),
    )
    require_count("the width", width, least=1)
    require_count("the height", height, least=1)
    return _unrolled(result.pattern, system, width, height, self_assembling)


def least_period(arm: Sequence[int], is_endless: bool) -> int:
    """Of a seed's arm. An endless arm is these glues over and over."""
    glues = [*arm] * (1 + is_endless)
    return next(n for n in range(1, len(arm) + 1) if glues[n:] == glues[:-n])


def _few_periods(seed: int, motif: int) -> int:
    wanted = max(_LEAST_SIDE, min(3 * motif, 4 * _LEAST_SIDE))
    return -(-wanted // seed) * seed


def _unrolled(
    motif: Pattern, system: TileSystem, width: int, height: int, self_assembling: bool = False
) -> Assembly:
    pattern = repeated(motif, width, height)
    south, west = np.resize(system.seed_south, width), np.resize(system.seed_west, height)
    finite = TileSystem._from_arrays(system.colours, system.glues, south.tolist(), west.tolist())
    return Assembly(pattern, finite, assemble(pattern, finite, self_assembling))


def check_for_ever(motif: Pattern, system: TileSystem) -> Grid:
    """Establish that the repeated seed grows the repeated motif; return the first block's tiles."""
    width, height = len(system.seed_south), len(system.seed_west)
    if not (width and height) or width % motif.width or height % motif.height:
        raise CheckError(
            f"the seed's period is {width}x{height},"
            f" which is no multiple of the {motif.width}x{motif.height} motif"
        )
    block, _, first = _unrolled(motif, system, width, height)
    souths, wests = {system.seed_south}, {system.seed_west}
    done: dict[tuple[tuple[int, ...], ...], Grid] = {}
    try:
        while pairs := set(product(souths, wests)) - set(done):
            if len(done) + len(pairs) > min(_MOST_BLOCKS, 4 * MAX_CELLS // first.size):
                raise CheckError("too many blocks")
            for south, west in pairs:
                bordered = TileSystem._from_arrays(system.colours, system.glues, south, west)
                placed = assemble(block, bordered)
                souths.add(tuple(system.glues[placed[-1], NORTH].tolist()))
                wests.add(tuple(system.glues[placed[:, -1], EAST].tolist()))
                done[south, west] = np.unique(placed)
    except CheckError:
        # Those two borders may never meet, so look for a place where growth really fails.
        times = min(
            _PERIODS_SEARCHED, MAX_SIDE // max(width, height), int((MAX_CELLS / first.size) ** 0.5)
        )
        _unrolled(motif, system, times * width, times * height)
        raise CheckError(
            "the glues do not come back to the seed's, so growth for ever is not established"
        ) from None
    check_all_used(system, np.concatenate(list(done.values())))
    return first
