"""The table of methods. This imports nothing heavy, so a method's plan is given by its name."""

from typing import NamedTuple


class Method(NamedTuple):
    plan: str
    """The function that gives each worker its activities, as `module:function`."""
    proves: bool = True
    """Whether it raises the lower bound."""
    has_levels: bool = False
    """Whether it runs the tuned exact search, which clusters and motifs need."""
    is_oracle: bool = False
    """Whether it runs in a child process, makes no merges and needs no kernel."""
    is_random: bool = True
    """Whether the random seed has a part in it."""
    is_parallel: bool = True
    """Whether it can use several workers."""
    is_published: bool = False
    """Whether it takes the paper's own options."""
    keeps_given_tiles: bool = False
    """Whether a result that is given in place of a pattern is its own warm start."""
    breaks_ties: bool = False
    """Whether it prefers a uniform seed and a reliable set, among those of one size."""
    looks_at_rotations: bool = False
    """Whether it remarks on another corner that would save many tiles."""


METHODS = {
    "auto": Method(
        "plans:auto",
        has_levels=True,
        keeps_given_tiles=True,
        breaks_ties=True,
        looks_at_rotations=True,
    ),
    "bnb": Method("plans:bnb", has_levels=True),
    "paper": Method("plans:paper", is_parallel=False, is_published=True),
    "greedy": Method("plans:greedy", proves=False, is_parallel=False),
    "beam": Method("plans:beam", proves=False),
    "cpsat": Method("consulting:plan", is_oracle=True, is_random=False),
    "sat": Method("consulting:plan", is_oracle=True, is_random=False, is_parallel=False),
}
ORACLES = tuple(name for name, method in METHODS.items() if method.is_oracle)
