"""Splitting and merging: a walk up and down the partition lattice, steered by the predicted yield.

Splitting a glue makes it tell which tile it comes from, at the price of a copy of each tile that
takes both halves. That is how compact proofreading is built by hand (Reif, Sahu and Yin, 2004).
Merging two tiles wins room for the next split.
"""
