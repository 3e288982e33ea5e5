"""PATS as a constraint problem, for CP-SAT and for CaDiCaL: the oracle of pats-exact.

Nothing here comes from `pats_exact`. A pattern is a plain grid of integers, `grid[y][x]`,
with row 0 in the south.
"""

from pats_encodings.bounds import decide, minimise, narrow
from pats_encodings.problem import Answer, Bounds, ModelTooLargeError, TileSet

__all__ = ["Answer", "Bounds", "ModelTooLargeError", "TileSet", "decide", "minimise", "narrow"]
