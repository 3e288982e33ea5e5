"""Sets up the bitboard kernel for one pattern and one tile limit."""

import numpy as np
from numpy.typing import NDArray

from pats_exact.model.grids import Cells, Grid
from pats_exact.search.kernels import board_kernel
from pats_exact.search.kernels.frames import FRAME, LOG_SIZE, WHOLE_TREE, Frames
from pats_exact.search.kernels.jit import aligned_zeros

MAX_TILES = 16
WORD_CELLS = 64
MAX_CELLS = 4 * WORD_CELLS
_HOT_SPOT = 13  # on noise, steering by failures costs more than it saves until they cluster
_SLICE = 100_000  # merge attempts between two returns to Python


def fits(cells: int, limit: int) -> bool:
    """Whether the bitboard kernel can take this question."""
    return cells <= MAX_CELLS and limit <= MAX_TILES


def _pack(flags: NDArray[np.bool_], words: int) -> NDArray[np.uint64]:
    """One board from each row of flags, laid out as (words, rows)."""
    padded = np.zeros((len(flags), words * WORD_CELLS), bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").T


def _is_repetitive(colours: Grid) -> bool:
    """Whether 2x3 blocks repeat far more often than they would in two-colour noise."""
    pairs = colours[1:] * MAX_TILES + colours[:-1]
    blocks = ((pairs[:, 2:] << 16) + (pairs[:, 1:-1] << 8) + pairs[:, :-2]).ravel().tolist()
    return len(set(blocks)) < 0.8 * 64 * (1 - (63 / 64) ** len(blocks))


class BoardSearch:
    """A resumable search for partitions of at most `limit` parts, outward from the centre.

    With `patience`, new tiles are held back (see `probes.py`), and exhaustion proves nothing.
    """

    def __init__(
        self, colours: Grid, limit: int, frames: Frames = WHOLE_TREE, patience: int = 0
    ) -> None:
        if not fits(colours.size, limit):
            raise ValueError(f"{colours.size} cells and {limit} tiles do not fit the board kernel")
        # A row must be shorter than a word. Mirroring in the diagonal changes no answer.
        self._mirrored = colours.shape[1] >= WORD_CELLS
        colours = colours.T if self._mirrored else colours
        self._shape = height, width = colours.shape
        flat, cells = colours.ravel(), colours.size
        words = 1 if cells <= WORD_CELLS else MAX_CELLS // WORD_CELLS
        lanes = 8 if limit <= 8 and words == 1 else MAX_TILES

        y, x = np.divmod(np.arange(cells), width)
        distance = (2 * x - width + 1) ** 2 + (2 * y - height + 1) ** 2
        rank = np.unique(distance, return_inverse=True)[1].clip(max=2**board_kernel.RANK_BITS - 1)
        bits = np.arange(board_kernel.RANK_BITS)[::-1, None]

        self._grid = grid = np.zeros(1, board_kernel.grid_type(words))
        grid["cells"] = _pack(np.ones((1, cells), bool), words)
        grid["inland"] = _pack((x < width - 1)[None], words)
        grid["single"][0, :, :cells] = _pack(np.eye(cells, dtype=bool), words)
        grid["same_colour"][0, :, :cells] = _pack(flat[:, None] == flat, words)
        grid["nearer"] = _pack(rank >> bits & 1 == 0, words)
        grid["width"], grid["patience"] = width, patience
        grid["hot_spot"] = cells if words > 1 or _is_repetitive(colours) else _HOT_SPOT

        spare = limit - len(set(flat.tolist()))
        self._nodes = aligned_zeros((cells + 2,), board_kernel.node_type(words, lanes))
        self._nodes["untiled"][0] = grid["cells"][0]
        self._nodes["spare"][0] = spare
        self._frames = np.zeros(cells + 2, FRAME)
        self._frames[0] = rank.argmin(), 0, spare >= 0
        self._frames[: len(frames)] = frames
        self._replay = len(frames)
        self._log = np.empty(LOG_SIZE, np.uint8)
        self._slice = _SLICE // words

    def run(self, merges: int, effort: float = 1, nodes: int = LOG_SIZE) -> tuple[int, int]:
        """Search on for at most `effort` slices; return the outcome and the merge attempts."""
        budget, log = min(merges, int(effort * self._slice)), self._log[:nodes]
        self._grid["merges"] = self._grid["logged"] = 0
        replay, self._replay = self._replay, 0
        outcome = board_kernel.search(self._grid, self._nodes, self._frames, log, replay, budget)
        return outcome, int(self._grid["merges"][0])

    @property
    def root(self) -> int:
        """The first cell to be placed."""
        return int(self._unmirrored(self._frames["cell"][:1])[0])

    def logged(self) -> Cells:
        """The cell of each node that the last run opened."""
        return self._unmirrored(self._log[: self._grid["logged"][0]])

    def path(self) -> Cells:
        """The cell and the tile of each step to the top frame."""
        steps = self.frames()[:-1]
        return np.stack([self._unmirrored(steps["cell"]), steps["taken"]], axis=1)

    def _unmirrored(self, cells: Cells) -> Cells:
        height, width = self._shape
        return cells % width * height + cells // width if self._mirrored else cells

    @property
    def failures(self) -> Cells:
        """How often each cell has run out of options. This steers the search, and can be set."""
        counts: Cells = self._grid["failures"][0].copy()
        return counts

    @failures.setter
    def failures(self, counts: Cells) -> None:
        self._grid["failures"] = counts
        self._grid["all_failures"], self._grid["most_failures"] = counts.sum(), counts.max()

    def frames(self) -> Frames:
        """What is left to search after a run."""
        return self._frames[: self._grid["depth"][0] + 1].copy()

    def partition(self) -> Grid:
        """The part of each cell in the solution just found."""
        node = self._nodes[self._grid["depth"][0] + 1]
        members = np.ascontiguousarray((node["south"] & node["west"]).T, "<u8")
        flags = np.unpackbits(members.view(np.uint8), axis=1, bitorder="little")
        height, width = self._shape
        parts: Grid = flags.argmax(axis=0)[: height * width].reshape(self._shape).astype(np.int32)
        return parts.T if self._mirrored else parts
