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
    is_published: bool = False
    """Whether it takes the paper's own options."""
    is_helpful: bool = False
    """Whether it does more than it is told: it keeps a given result's tiles, prefers a uniform
    seed and a reliable set, and looks at the other rotations."""


METHODS = {
    "auto": Method("plans:auto", has_levels=True, is_helpful=True),
    "bnb": Method("plans:bnb", has_levels=True),
    "paper": Method("plans:paper", is_published=True),
    "greedy": Method("plans:greedy", proves=False),
    "beam": Method("plans:beam", proves=False),
    "cpsat": Method("consulting:plan", is_oracle=True),
    "sat": Method("consulting:plan", is_oracle=True),
}
ORACLES = tuple(name for name, method in METHODS.items() if method.is_oracle)
