"""The tuning of the exact search. None of it can change an answer, only the order of work."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    """Work is counted in merge attempts of the board kernel."""

    growth: float = 13  # about how many times a level's tree is that of one tile fewer
    prepare_after: int = 15_000  # work so far, below which the plain search is as quick
    prepare_small_after: int = 40_000  # the same for a pattern of up to 64 cells

    # Sharing work among windows (`alternatives.py`)
    first_quota: int = 6_000  # the work that a window gets at a time, until there is an estimate
    quota_per_estimate: float = 2  # after that, the quota is so many times the estimated tree
    rank_exponent: float = 1.5  # the n-th window gets 1 / n ** this of the leading one's work
    lattice_price: int = 8  # the work that one merge attempt of the lattice kernel counts as

    # Choosing a start (`starts.py`)
    central_up_to: int = 100  # cells in a pattern whose central cells are the candidates
    core_sides: tuple[int, ...] = (6, 10)  # of the varied squares whose middles are, otherwise
    candidates: int = 128  # for each of those sides
    apart: float = 3  # cells between two starts whose searches differ much
    ranking_share: float = 0.12  # of the tree, for ranking starts on lower levels
    ranking_most: int = 30_000_000  # work for that, at most
    trial_set_up: int = 2_500  # the work that a trial costs beside its own merge attempts
    least_trial: int = 1_000  # a smaller tree tells little about its start
    trial_slack: float = 1.4  # a trial is cut off at so many times the best
    halving_share: float = 0.02  # of the tree, for successive halving among central starts
    halving_starts: int = 32  # at most
    halving_rounds: int = 5  # over which that share is spread

    # Sizing and growing a window (`windows.py`)
    cells_per_squared_tile: float = 0.75  # in a first window; with fewer, even noise is solvable
    largest_first: int = 256  # cells in a first window, at most
    path_kept: float = 0.5  # of the way to a solution; the rest mostly concerns the window's rim
    growth_patience: int = 5_000  # work to see whether a larger window has that solution too

    # Probing (`probes.py`)
    probe_share: float = 0.12  # of the tree
    probe_starts: int = 7  # central cells that probes start from
