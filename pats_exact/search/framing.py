"""Chooses the windows of a big pattern that are worth searching, and judges what is in them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pats_exact.model.grids import ANY, Grid, Window, renumbered

_SAMPLED_CELLS = 100_000
_CELLS_PER_COMMON_TILE = 8
_DRAWN_COLOURS, _PLAIN_BORDERS = 5, 3
_STRAIGHT_SHARE = 0.65  # of the 2x2 blocks; two-colour noise has 0.375
_RAGGED_SHARE = 0.2  # of a border's cells, at which the colour changes; drawings have under 0.1
_MIRRORED_SHARE = 0.63  # of the kinds of 3x3 block; drawings have over 0.7, random rules under 0.6


def fitted(colours: Grid, side: int) -> tuple[int, int]:
    """The width and height of `side` squared cells, stretched if the pattern is thin."""
    height, width = colours.shape
    across = min(width, max(side, side * side // height))
    return across, min(height, side * side // across)


def varied_windows(colours: Grid, width: int, height: int) -> list[Window]:
    """Windows of one size, those with the most kinds of 3x2 and 2x3 blocks first.

    Each colour explains one kind, and a block with a don't-care cell tells nothing. What is left
    goes with the tiles that a window needs beyond its colours. Big patterns are sampled.
    """
    spans = np.array(colours.shape) - (height, width) + 1
    count = max(8, _SAMPLED_CELLS // (width * height))
    places = np.random.default_rng(0).choice(spans.prod(), min(count, spans.prod()), replace=False)
    ys, xs = np.divmod(np.union1d(places, [0]), spans[1])
    windows = sliding_window_view(colours, (height, width))[ys, xs].astype(np.int64)
    shades = np.sort(windows.reshape(len(windows), -1))
    variety = -2 * np.count_nonzero(np.diff(shades), axis=1)
    for across, up in ((3, 2), (2, 3)):
        blocks = sliding_window_view(windows, (min(up, height), min(across, width)), (1, 2))
        digits = 1021 ** np.arange(blocks[0, 0, 0].size).reshape(blocks.shape[3:])
        codes = np.einsum("wyxij,ij->wyx", blocks, digits)
        if shades.min() == ANY:
            codes[blocks.min(axis=(3, 4)) == ANY] = ANY
        codes = np.sort(codes.reshape(len(windows), -1))
        variety += np.count_nonzero(np.diff(codes), axis=1)
    best = np.lexsort((xs + ys, -variety))
    return [Window(int(xs[i]), int(ys[i]), width, height) for i in best]


def distinct(colours: Grid, windows: list[Window], count: int) -> list[Window]:
    """The first `count` windows that differ in content."""
    kept: dict[bytes, Window] = {}
    for window in windows:
        kept.setdefault(window.of(colours).tobytes(), window)
        if len(kept) == count:
            break
    return list(kept.values())


def looks_like_noise(colours: Grid) -> bool:
    """Whether small blocks are about as common as they would be if cells were independent."""
    sample = renumbered(colours[:256, :256] - ANY)
    shares = np.bincount(sample.ravel()) / sample.size
    shapes = [(2, 3), (3, 2)] if len(shares) == 2 else [(2, 2)]
    for up, across in shapes:
        blocks = sliding_window_view(sample, np.minimum((up, across), sample.shape))
        kinds, seen = np.unique(blocks.reshape(-1, blocks[0, 0].size), axis=0, return_counts=True)
        chi_squared = (seen**2 / (seen.sum() * shares[kinds].prod(axis=1))).sum() - seen.sum()
        if chi_squared > 2 * float(len(shares)) ** kinds.shape[1] + 20:
            return False
    return True


def has_common_tiles(cells: int, tiles: int) -> bool:
    """Whether a tile set of this size must have tiles that cover many of the cells."""
    return tiles <= cells // _CELLS_PER_COMMON_TILE


def looks_drawn(colours: Grid) -> bool:
    """Whether it has many colours, or mostly plain ground and straight lines, as layouts do.

    A rule can draw those too. But growth has a direction, so its shapes all lean one way, and
    they reach the borders. And where the seed is an input, the borders beside it are ragged.
    """
    sample = renumbered(colours[:256, :256] - ANY)
    if sample.max() + 1 >= _DRAWN_COLOURS:
        return True
    (a, b), (c, d) = ((rows[:, :-1], rows[:, 1:]) for rows in (sample[:-1], sample[1:]))
    is_straight = ((a == b) & (c == d)) | ((a == c) & (b == d))
    blocks = sliding_window_view(sample, np.minimum(3, sample.shape))
    digits = _DRAWN_COLOURS ** np.arange(blocks[0, 0].size).reshape(blocks.shape[2:])
    kinds, mirrored = (np.unique(np.tensordot(blocks, each)) for each in (digits, digits[:, ::-1]))
    borders = colours[0], colours[-1], colours[:, 0], colours[:, -1]
    plain = sum(each[0] != ANY and (each == each[0]).all() for each in borders)
    arms = sample[0], sample[:, 0]
    is_ragged = all(np.count_nonzero(np.diff(arm)) > _RAGGED_SHARE * len(arm) for arm in arms)
    return bool(
        np.count_nonzero(is_straight) >= _STRAIGHT_SHARE * is_straight.size
        and not is_ragged
        and (np.isin(kinds, mirrored).mean() >= _MIRRORED_SHARE or plain >= _PLAIN_BORDERS)
    )
