"""Reads pictures: a pixel, or a square of pixels, to a cell."""

import warnings
from dataclasses import replace

import numpy as np
from PIL import Image

from pats_exact.errors import InputError
from pats_exact.model.grids import Cells
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.readers.pictures.decoding import decode
from pats_exact.readers.pictures.enlargement import find_oblongs, find_sampling
from pats_exact.readers.pictures.plots import is_blocky, sampled
from pats_exact.readers.pictures.shades import (
    labels_of,
    reduced,
    refuse_shading,
    remark_on_near_shades,
)
from pats_exact.readers.settings import Settings


def read_image(data: bytes, settings: Settings) -> Pattern:
    try:
        with warnings.catch_warnings(action="ignore"):
            pixels, lossy = decode(data, settings)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError("the image is far over the limit of 2048x2048 cells") from None
    except Exception:  # each decoder has errors of its own
        raise InputError("not a readable image: it is damaged, or of another format") from None
    pixels[pixels[..., 3] == 0] = 0
    codes: Cells = np.ascontiguousarray(pixels).view(np.uint64)[..., 0]
    remarks: list[str] = []
    if settings.grid:
        cells = sampled(pixels, codes, settings.grid, settings.as_is)
    else:
        if settings.colours and not settings.cell_size:  # first, since shades hide an enlargement
            codes = reduced(codes, settings.colours)
        cells = _cells(codes, replace(settings, notify=remarks.append), lossy)
    check_size(*cells.shape[::-1])
    if settings.colours:
        cells = reduced(cells, settings.colours)
    values, grid, uses = np.unique(cells[::-1], return_inverse=True, return_counts=True)
    if not (settings.colours or settings.as_is):
        refuse_shading(values, uses, lossy)
        remark_on_near_shades(values, settings.notify)
    for remark in remarks:  # only now, so that a refusal stays one line
        settings.notify(remark)
    return Pattern._from_grid(grid.reshape(cells.shape), labels_of(values))


def _cells(codes: Cells, settings: Settings, lossy: bool) -> Cells:
    """One pixel from each cell."""
    (height, width), size = codes.shape, settings.cell_size
    problem = f"{width}x{height} pixels do not divide into cells of {size}; --grid WxH finds them"
    if size and not (height % size or width % size):
        squares = codes.reshape(height // size, size, width // size, size)
        centres = squares[:, size // 2, :, size // 2]
        mixed = np.argwhere((squares != centres[:, None, :, None]).any(axis=(1, 3)))
        if not len(mixed) or settings.as_is or settings.colours:
            return centres
        row, column = mixed[0] + 1
        problem = f"the cell in row {row}, column {column} has more than one colour; " + (
            "lossy compression adds shades, which --colours K reduces"
            if lossy
            else "check --cell-size, or pass --as-is to take each cell's centre"
        )
    sampling = find_sampling(codes, size)
    if size is None and (oblongs := find_oblongs(codes, sampling)):
        grid = "{}x{}".format(*oblongs)
        settings.notify(
            f"this looks like {grid} cells that are not square; --grid {grid} reads it so"
        )
        return codes
    if sampling is None:
        if size:
            raise InputError(problem)
        if is_blocky(codes):
            settings.notify(
                "each pixel was read as a cell; --grid WxH reads a plot or a screenshot"
            )
        return codes
    art = f"{len(sampling.columns)}x{len(sampling.rows)} pixel art enlarged {sampling.size} times"
    if size is None:
        settings.notify(
            f"this looks like {art}{sampling.remark}; --cell-size {sampling.size} reads it so"
        )
        return codes
    settings.notify(f"read as {art}{sampling.remark}; without --cell-size, each pixel is a cell")
    return codes[sampling.rows][:, sampling.columns]
