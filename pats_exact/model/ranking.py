"""Whether one result is better than another. That goes by the objective that it was sought for."""

from pathlib import PurePath

from pats_exact.model.program import Sameness
from pats_exact.model.result import Result


def beats(result: Result, other: Result) -> bool:
    """Whether a result has something that another for the same drawing lacks.

    The two may be of different rotations. Each can beat the other.
    """
    ours, theirs = result.question, other.question
    if result.same_as and not (other.same_as and _is_one(result.same_as, other.same_as)):
        return ours == theirs  # a set that is proven for every seed is never lost to a learnt one
    if not result.same_as and ours != theirs and ours.unturned != theirs.unturned:
        return False
    if not result.stock:
        return result.tile_count < other.tile_count or result.lower_bound > other.lower_bound
    if stock_of(result) != stock_of(other):
        return True
    return _purchase(result) < _purchase(other)


def _is_one(claim: Sameness, other: Sameness) -> bool:
    """Whether both are about one program. Their examples may differ."""
    return claim.design.rule == other.design.rule


def _purchase(result: Result) -> tuple[int, int, int]:
    """Less is better: few new tiles, then few changes to the seed, then a high bound."""
    assert result.stock
    changes = sum(map(len, result.stock.seed_changes))
    return result.stock.new, changes, -result.stock.least_new


def stock_of(result: Result) -> tuple[str, int] | None:
    """If it has one: the name of its file, and its number of tiles."""
    if not result.stock:
        return None
    if not result.origin:
        return "", 0
    return PurePath(result.origin.design).name, result.origin.tiles
