"""The tuning of the search for windows that add up."""

from dataclasses import dataclass

from pats_exact.search.exact.parameters import Parameters as Deepening


@dataclass(frozen=True)
class Parameters:
    """Work is counted in merge attempts."""

    sides: tuple[int, ...] = (3, 5, 8, 11)  # of the squares that regions grow from
    squares: int = 400  # of each side, the most varied first
    most_side: int = 48  # of a region
    most_regions: int = 80  # that are searched
    begin_after: int = 100_000  # work on the whole pattern, so that easy patterns stay easy
    shortfall_price: float = 3  # a region's work counts so many times more for each tile
    most_shortfall: int = 6  # by which the best sum with it is below the bound, up to so many
    least_quantum: int = 10_000  # work on one search before another may be chosen
    sums_kept: int = 48  # partial sums, while windows are added one by one
    deepening: Deepening = Deepening()  # of the pattern, and of each region
