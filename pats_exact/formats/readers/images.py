"""Reads pictures through Pillow: a pixel, or a square of pixels, to a cell."""

import io
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from pats_exact.formats.readers.settings import MAX_REDUCED_COLOURS, Settings
from pats_exact.model.errors import InputError
from pats_exact.model.grids import Cells
from pats_exact.model.pattern import Pattern, check_size

TRANSPARENT = "transparent"
_FORMATS = ("PNG", "GIF", "BMP", "PPM", "XBM", "JPEG", "TIFF", "WEBP")
_MAX_PIXELS = 2**25
_MANY_COLOURS = 32
_FULL = 0xFFFF
_WIDEN = 0x101  # from 8 bits to 16
# Pillow keeps only the high byte of 16-bit colour. These raw modes give the bytes it drops.
_LOW_BYTES = {"RGB;16B": "RGB;16L", "RGBA;16B": "RGBA;16L", "LA;16B": "RGBA"}
_XBM = re.compile(
    rb"(?:\s|/\*[^/]*/)*#define\s+\S*width\s+(\d+)\s+#define\s+\S*height\s+(\d+)[^{]*char[^{]*{"
)

Pixels = NDArray[np.uint16]
"""Red, green, blue and alpha of each pixel, at 16 bits, top row first."""


def read_image(data: bytes, settings: Settings) -> Pattern:
    try:
        with warnings.catch_warnings(action="ignore"):
            pixels = _pixels(data, settings)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError("the image is far over the limit of 2048x2048 cells") from None
    except Exception:  # each decoder has errors of its own
        raise InputError("not a readable image: it is damaged, or of another format") from None
    pixels[pixels[..., 3] == 0] = 0
    codes = np.ascontiguousarray(pixels).view(np.uint64)[..., 0]
    cells = _cells(codes, settings)
    if settings.colours:
        cells = _reduced(cells, settings.colours)
    values, grid, uses = np.unique(cells[::-1], return_inverse=True, return_counts=True)
    if not (settings.colours or settings.as_is):
        _refuse_shading(uses)
    return Pattern._from_grid(grid.reshape(cells.shape), _labels(values))


def _open(data: bytes) -> Any:
    if xbm := _XBM.match(data):  # C source may be laid out freely, and Pillow knows one layout
        header = b"#define p_width %b\n#define p_height %b\nstatic char p_bits[] = {\n"
        data = header % xbm.groups() + data[xbm.end() :]
    return Image.open(io.BytesIO(data), formats=_FORMATS)


def _pixels(data: bytes, settings: Settings) -> Pixels:
    image, size = _open(data), settings.cell_size or 1
    try:
        check_size(-(-image.width // size), -(-image.height // size))
    except InputError as error:
        raise InputError(f"{error}; --cell-size N reads enlarged pixel art") from None
    if image.width * image.height > _MAX_PIXELS:
        raise InputError(f"the image is over the limit of {_MAX_PIXELS:,} pixels")
    if getattr(image, "n_frames", 1) > 1:
        raise InputError(f"the image has {image.n_frames} frames; save the pattern's frame alone")
    if image.mode == "F":
        raise InputError("its pixels are floating-point numbers; save it as PNG or .npy")
    layout = image.tile[0].args if image.tile else None
    if image.format == "PNG" and layout in _LOW_BYTES:
        return _deep_colour(data, layout)
    if (
        image.format == "PPM"
        and image.mode == "RGB"
        and isinstance(layout, tuple)
        and layout[-1] > 255
    ):
        raise InputError("16-bit PPM would lose its low bits; save it as PNG")
    if image.mode.startswith("I"):
        grey = np.asarray(ImageOps.exif_transpose(image))
        if grey.min() < 0 or grey.max() > _FULL:
            raise InputError("its pixels have more than 16 bits; save it as PNG or .npy")
        alpha = np.where(grey == image.info.get("transparency", -1), 0, _FULL)
        return np.dstack([grey, grey, grey, alpha]).astype(np.uint16)
    if image.format == "XBM":  # a set bit is ink, which Pillow shows as white
        image = ImageOps.invert(image.convert("L"))
    return np.array(ImageOps.exif_transpose(image).convert("RGBA"), np.uint16) * np.uint16(_WIDEN)


def _deep_colour(data: bytes, layout: str) -> Pixels:
    first, second = _open(data), _open(data)
    second.tile = [second.tile[0]._replace(args=_LOW_BYTES[layout])]
    high, low = (np.array(ImageOps.exif_transpose(each), np.uint16) for each in (first, second))
    pixels = high << 8 | (low[..., [1, 1, 1, 3]] if layout == "LA;16B" else low)
    if pixels.shape[2] == 3:
        hidden = (pixels == first.info.get("transparency", -1)).all(axis=2)
        pixels = np.dstack([pixels, np.where(hidden, 0, _FULL)])
    return pixels.astype(np.uint16)


def _cells(codes: Cells, settings: Settings) -> Cells:
    """One pixel from each square of `cell_size`."""
    height, width = codes.shape
    size = settings.cell_size
    if size is None:
        changes = [np.flatnonzero((c[1:] != c[:-1]).any(axis=1)) + 1 for c in (codes, codes.T)]
        step = int(np.gcd.reduce(np.concatenate([*changes, codes.shape])))
        if step > 1 and any(len(each) for each in changes):
            settings.notify(
                f"this looks like {width // step}x{height // step} pixel art enlarged {step} times;"
                f" --cell-size {step} reads it so"
            )
        return codes
    if height % size or width % size:
        raise InputError(f"{width}x{height} pixels do not divide into cells of {size}")
    squares = codes.reshape(height // size, size, width // size, size)
    centres = squares[:, size // 2, :, size // 2]
    mixed = np.argwhere((squares != centres[:, None, :, None]).any(axis=(1, 3)))
    if len(mixed) and not (settings.as_is or settings.colours):
        row, column = mixed[0] + 1
        raise InputError(
            f"the cell in row {row}, column {column} has more than one colour;"
            " check --cell-size, or pass --as-is to take each cell's centre"
        )
    return centres


def _refuse_shading(uses: Cells) -> None:
    """Photos have many colours. Anti-aliasing adds a tail of shades that few pixels have."""
    rarer_half = np.sort(uses)[: len(uses) // 2].sum()
    if len(uses) > _MANY_COLOURS or (len(uses) > 8 and 10 * rarer_half < uses.sum()):
        raise InputError(
            f"it has {len(uses):,} colours, like a photo or an anti-aliased picture;"
            " pass --colours K to reduce them, or --as-is to keep them all"
        )


def _channels(codes: Cells) -> Pixels:
    return np.ascontiguousarray(codes)[..., None].view(np.uint16)


def _reduced(cells: Cells, most: int) -> Cells:
    """At most `most` colours, each the commonest of those that it stands for."""
    values, inverse, uses = np.unique(cells.ravel(), return_inverse=True, return_counts=True)
    if len(values) <= most:
        return cells
    if most > MAX_REDUCED_COLOURS:
        raise InputError(f"--colours can be at most {MAX_REDUCED_COLOURS}")
    channels = _channels(values).astype(np.float32)
    # Mostly transparent pixels become one colour; the rest are clustered without dithering.
    clear = (channels[:, 3] < _FULL / 2) & (most > 1)
    groups = np.zeros(len(values), np.int64)
    if not clear.all():
        solid = channels[~clear, :3]
        shades = np.rint((solid - solid.min()) * 255 / max(1, np.ptp(solid))).astype(np.uint8)
        strip = Image.fromarray(np.repeat(shades, uses[~clear], axis=0)[None])
        clusters = strip.quantize(most - int(clear.any()), Image.Quantize.MAXCOVERAGE, kmeans=1)
        groups[~clear] = 1 + np.asarray(clusters, np.int64)[0, np.cumsum(uses[~clear]) - 1]
    leaders = np.zeros(groups.max() + 1, values.dtype)
    for group in np.unique(groups[~clear]):
        leaders[group] = values[np.argmax(uses * (groups == group))]
    return leaders[groups[inverse]].reshape(cells.shape)


def _labels(values: Cells) -> list[str]:
    """`#rrggbb`, with alpha if it is partial, and with 16 bits if 8 would confuse two colours."""
    for digits, shift in ((2, 8), (4, 0)):
        labels = [
            "#" + "".join(f"{c >> shift:0{digits}x}" for c in pixel[: 3 + (pixel[3] < _FULL)])
            if pixel[3]
            else TRANSPARENT
            for pixel in _channels(values).tolist()
        ]
        if len(set(labels)) == len(labels):
            break
    return labels
