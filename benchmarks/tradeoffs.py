"""What more tiles buy, along a front and by 2x2 block proofreading. It needs rgrow."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import Row, Scale, groups, table
from pats_exact import Pattern, Result, simulate, tradeoff
from pats_exact.model.partitions import result_of
from pats_exact.model.question import Question

_PATTERNS = (
    "sierpinski:16",
    "counter:6x20",
    "pascal:12,modulus=3",
    "random:10,seed=1000",
    "circuit:20x12,seed=1000",
)
_SHARES = {"Fewest": 1, "1.5 times": 1.5, "Twice": 2, "Up to 4 times": 4}
_BLOCKS = "2x2 blocks"


def in_blocks(result: Result) -> Result:
    """Each tile becomes four, and the pattern twice as big (Winfree and Bekbolatov, 2003)."""
    placed, twice = result.assembly[::-1], np.ones((2, 2), np.int32)
    partition = np.kron(4 * placed, twice) + np.tile([[0, 1], [2, 3]], placed.shape)
    rows = np.array(result.pattern.rows).repeat(2, axis=0).repeat(2, axis=1)
    return result_of(partition.astype(np.int32), Question.of(Pattern(rows.tolist())), 1)


def measure(scale: Scale) -> Iterator[Row]:
    for spec in _PATTERNS[: scale.pick(1, len(_PATTERNS))]:
        sets = [each.result for each in tradeoff(spec, time_limit=scale.pick(5, 30)).tile_sets]
        chosen = {
            name: [each for each in sets if each.tile_count <= share * sets[0].tile_count][-1]
            for name, share in _SHARES.items()
        }
        for name, result in (chosen | {_BLOCKS: in_blocks(sets[0])}).items():
            found = simulate(result, runs=scale.pick(30, 300))
            figures = {"predicted": found.reliability, "simulated": found.yield_}
            yield {"pattern": spec, "set": name, "tiles": result.tile_count} | figures


def summary(rows: list[Row]) -> str:
    lines = (
        [spec, *(f"{row['tiles']}: {row['simulated']:.0%}" for row in own)]
        for (spec,), own in groups(rows, "pattern")
    )
    return table(["Tiles: yield", *_SHARES, _BLOCKS], lines)
