"""Sets up passes of the staircase beam over one pattern, or over several examples."""

from collections.abc import Generator
from itertools import accumulate

import numpy as np

from pats_exact.compiling.jit import aligned_zeros
from pats_exact.compiling.limits import BYTE_TILES
from pats_exact.model.grids import ANY, UNTIED, Cells, Grid, first_alike
from pats_exact.model.problem import Problem
from pats_exact.model.tiles import TileTable, rivals_of
from pats_exact.search.budget import Budget
from pats_exact.search.lattice.sweeps import Sweep
from pats_exact.search.staircase import kernel
from pats_exact.search.staircase.recipes import FREE, MOST_BYTES, Kept, Recipe
from pats_exact.search.staircase.state import (
    EXPECTED_RIVALS,
    GLUES,
    HEADER_BYTES,
    LANES,
    PINNED,
    RECTANGLE,
    RIVALS,
    TILES,
    UNCHOSEN,
    USED,
    USED_SET,
    VACANT,
    Offsets,
    Pool,
    lay_out,
)

_SLICE = 3_000_000  # units of the kernel's work: some tens of milliseconds
_SCALE = 1024  # a score's units for one tile
_TWIN_SLOTS = 2**12


class Staircase:
    """Owns what the passes of one thread share."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._palette = problem, sorted(problem.palette)
        self._rectangles = rectangles = np.zeros(len(problem.sizes), RECTANGLE)
        for first, length, sides in zip(
            ("column", "row"), ("width", "height"), problem.sides, strict=True
        ):
            rectangles[first], rectangles[length] = np.cumsum(sides) - sides, sides
        self._pattern = np.zeros((len(problem.arms[0]), rectangles["height"].max()), np.uint8)
        grids = problem.split(self._numbered(problem.colours))
        for (column, _, width, height), grid in zip(rectangles.tolist(), grids, strict=True):
            self._pattern[column : column + width, :height] = grid.T
        self._corners = np.zeros(2**16 + 1, np.int64)
        self._orders: dict[Sweep, Cells] = {}
        self._memory = aligned_zeros((0,), np.dtype(np.uint8))
        self._alike = [_kinds_of(lines) for lines in (problem.colours.T, problem.colours)]
        self.work = 0
        """That of all passes so far, in the kernel's units."""

    def _numbered(self, colours: Cells) -> Cells:
        numbers = np.where(colours == ANY, UNCHOSEN, np.searchsorted(self._palette, colours))
        return numbers.astype(np.uint8)

    def sweep(
        self, budget: Budget, recipe: Recipe, random_seed: int
    ) -> Generator[None, None, tuple[Grid, TileTable] | None]:
        """The tile on each cell, and the tiles, of the best state that one pass finishes.

        That has the fewest tiles, to which the price of its rivals is added. Some kept tiles may
        stand on no cell.
        """
        sweep, width, limit, weights, given, share_seed = recipe
        kept, alphabets = _in_bytes(given)
        if max(len(kept.tiles), *map(len, alphabets)) > BYTE_TILES:
            return None
        limit = min(limit, BYTE_TILES)
        room = max(len(kept.tiles), kept.bought + limit + (len(kept.tiles) - kept.bought) // 4)
        offsets = self._offsets(min(BYTE_TILES, room), bool(weights.rival))
        width = max(1, min(width, MOST_BYTES // offsets.size // 2))
        if len(self._memory) < (size := (2 * width + 2) * offsets.size):
            self._memory = aligned_zeros((size,), np.dtype(np.uint8))
        followers = self._write_root(offsets, kept, share_seed)
        views = (
            self._memory.view(np.int16),
            self._memory.view(np.int32),
            self._memory.view(np.int64),
        )
        expected = np.zeros(offsets.room, np.int64 if weights.rival else np.int32)
        expected[: len(kept.uses)] = kept.uses
        shared = self._pattern, self._rectangles, expected, followers, self._corners
        pool = Pool(offsets, self._memory, *views, *shared)
        control = np.zeros(1, kernel.CONTROL)
        for name, weight in {**weights._asdict(), "tile": 1, "cell": 256 * weights.cell}.items():
            control[name] = _SCALE * weight
        idle = np.arange(2 * width + 2, dtype=np.int32)[::-1] * offsets.size
        control["limit"], control["idle"] = limit, len(idle)
        control["rank"], control["random"] = -1, random_seed
        heap, parents = np.zeros(width, kernel.ENTRY), np.zeros(width, np.int32)
        control["expected_cells"] = kept.uses.sum()
        twins, clashes = np.zeros(_TWIN_SLOTS, kernel.TWINS), np.zeros(2 * 256, np.int64)
        beam = kernel.Pass(self._order(sweep), heap, parents, idle, twins, clashes, control)
        while True:
            control["merges"] = control["work"] = 0
            is_over = kernel.advance(pool, beam, budget.allowance(), _SLICE)
            budget.spend(int(control["merges"][0]))
            self.work += int(control["work"][0])
            if is_over:
                break
            yield
        if not len(counts := heap["state"][: control["entries"][0]] // 8):
            return None
        rivals = pool.words[counts + RIVALS] / self._problem.cells
        best = counts[(pool.words[counts + USED] + weights.rival * rivals).argmin()]
        tiles = self._tiles(pool, 8 * int(best))
        for axis, alphabet in enumerate(alphabets):
            pinned = alphabet[: kept.pinned[axis]]
            numbers = np.append(pinned, given.pinned[axis] + np.arange(256))
            tiles.glues[:, axis::2] = numbers[tiles.glues[:, axis::2]]
        return self._laid_out(pool, 8 * int(best)), tiles

    def _tiles(self, pool: Pool, state: int) -> TileTable:
        (room, *starts), count = pool.offsets[:4], pool.words[state // 8 + TILES]
        at = [starts[0] + room, starts[1] + room, *starts]
        columns = pool.bytes[state + np.arange(count)[:, None] + at].astype(np.int32)
        colours = np.full(256, ANY, np.int32)
        colours[: len(self._palette)] = self._palette
        return TileTable(colours[columns[:, 4]], columns[:, :4])

    def _laid_out(self, pool: Pool, state: int) -> Grid:
        partition = np.zeros(self._problem.colours.shape, np.int32)
        lay_out(pool, state, partition.ravel())
        return partition

    def _offsets(self, tiles: int, with_uses: bool) -> Offsets:
        (columns, rows), room = map(len, self._problem.arms), _padded(tiles)
        sizes = [2 * room + columns, 2 * room + rows, room, columns + rows, 2 * columns]
        sizes.append(4 * room if with_uses else 0)
        return Offsets(room, *accumulate(map(_padded, sizes), initial=HEADER_BYTES))

    def _order(self, sweep: Sweep) -> Cells:
        """Examples come one after another, so a seed glue is always chosen at its first place."""
        if sweep not in self._orders:
            parts = []
            for column, row, width, height in self._rectangles.tolist():
                y, x = np.indices((height, width), np.uint16).reshape(2, -1)
                ranks = np.argsort(sweep(x, y), kind="stable")
                parts.append(np.stack([column + x, y, row + y], axis=1)[ranks])
            self._orders[sweep] = np.concatenate(parts).astype(np.int16)
        return self._orders[sweep]

    def _write_root(self, offsets: Offsets, kept: Kept, share_seed: bool) -> Cells:
        """Fill in the first state; return for each line the next that shares its seed glue."""
        root = self._memory[: offsets.size]
        count, followers = len(kept.tiles), []
        root[:], root[offsets.vertical : offsets.firsts] = 0, VACANT
        root[offsets.colours :][:count] = self._numbered(kept.tiles.colours)
        counts = root[:HEADER_BYTES].view(np.int64)
        counts[TILES], counts[PINNED : PINNED + 2] = count, kept.pinned
        root[8 * USED_SET :][:32] = np.packbits(np.arange(256) < kept.bought, bitorder="little")
        if len(kept.uses):
            counts[EXPECTED_RIVALS] = kept.uses @ rivals_of(kept.tiles.glues)
        for axis, start in enumerate((offsets.vertical, offsets.horizontal)):
            outputs, inputs = kept.tiles.outputs(axis), kept.tiles.inputs(axis)
            root[start:][:count], root[start + offsets.room :][:count] = inputs, outputs
            counts[GLUES + axis] = 1 + np.append(inputs, outputs).max(initial=kept.pinned[axis] - 1)
            ties, given = self._problem.ties[axis], kept.seed[axis]
            lines = np.arange(len(ties))
            glues = np.full(len(lines), UNCHOSEN) if given is None else given.copy()
            kinds: Cells = first_alike(np.where(ties == UNTIED, ties.max() + 1 + lines, ties))
            glues[kinds != lines] = UNCHOSEN
            if share_seed and ties.max() == UNTIED and self._problem.is_rectangle:
                kinds = self._alike[axis]
            root[start + 2 * offsets.room :][: len(lines)] = glues
            after = _next_alike(kinds)
            followers.append(np.where(glues[after] == UNCHOSEN, after, 0))
        return np.concatenate(followers).astype(np.int32)


def _in_bytes(kept: Kept) -> tuple[Kept, list[Cells]]:
    """With each axis's glues numbered without gaps, and the numbers that they had."""
    glues = kept.tiles.glues.copy()
    alphabets: list[Cells] = []
    arms: list[Cells | None] = []
    for axis, arm in enumerate(kept.seed):
        own = glues[:, axis::2]
        alphabet = np.unique(own if arm is None else np.append(own, arm[arm != FREE]))
        glues[:, axis::2] = np.searchsorted(alphabet, own)
        if arm is not None:
            arm = np.where(arm == FREE, UNCHOSEN, np.searchsorted(alphabet, arm))
        alphabets.append(alphabet)
        arms.append(arm)
    south, west = (int(np.searchsorted(alphabets[axis], kept.pinned[axis])) for axis in (0, 1))
    tiles = TileTable(kept.tiles.colours, glues)
    return kept._replace(tiles=tiles, seed=(arms[0], arms[1]), pinned=(south, west)), alphabets


def _padded(size: int) -> int:
    return -(-size // LANES) * LANES


def _kinds_of(lines: Grid) -> Cells:
    """For each line, the first that is equal to it."""
    return first_alike(np.unique(lines, axis=0, return_inverse=True)[1])


def _next_alike(kinds: Cells) -> Cells:
    """For each place, the next of the same kind, or 0."""
    order, following = np.argsort(kinds, kind="stable"), np.zeros(len(kinds), np.int64)
    same = kinds[order[1:]] == kinds[order[:-1]]
    following[order[:-1][same]] = order[1:][same]
    return following
