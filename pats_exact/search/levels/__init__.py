"""The unit of exact work: one window and one tile limit, cut into subproblems.

Threads, clusters, checkpoints, `certify` and `enumerate` all work on a `Level`. Which level is
worth working on is decided in `exact/`.
"""
