"""Limits of kernels that are needed without loading Numba."""

BYTE_TILES = 254
"""The most tiles, and the most glues on an axis, that the staircase beam can number."""

EVIDENCE_TILES = 256
"""The most tiles when merging on all examples."""
