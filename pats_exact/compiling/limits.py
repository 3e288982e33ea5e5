"""Limits of kernels that are needed without loading Numba."""

BYTE_TILES = 254
"""The most tiles, and the most glues on an axis, that the staircase beam can number."""
