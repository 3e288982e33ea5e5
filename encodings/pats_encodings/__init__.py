"""PATS as a constraint problem, for CP-SAT and for CaDiCaL: the oracle of pats-exact.

Nothing here comes from `pats_exact`. A pattern is a plain grid of integers, `grid[y][x]`,
with row 0 in the south. A cell that is None may hold a tile of any colour. `periods` are those
after which the glues of the seed's south and west arm repeat, with 0 for an arm that is free.
"""

from pats_encodings.bounds import decide, minimise, narrow
from pats_encodings.problem import Answer, Bounds, ModelTooLargeError, TileSet

__all__ = ["Answer", "Bounds", "ModelTooLargeError", "TileSet", "decide", "minimise", "narrow"]
