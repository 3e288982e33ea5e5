"""From an image file to its pixels: through Pillow, but losing nothing that the file holds."""

import io
import re
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from pats_exact.errors import InputError
from pats_exact.model.pattern import check_size
from pats_exact.readers.pictures.bitmaps import bmp_of_words, xbm
from pats_exact.readers.settings import Settings

FULL = 0xFFFF
_FORMATS = ("PNG", "GIF", "BMP", "PPM", "JPEG", "TIFF", "WEBP")
_MAX_PIXELS = 2**25
_WIDEN = 0x101  # from 8 bits to 16
_DEEP_LAYOUT = re.compile(r"(RGB[AX]?|LA);16([BLN])")
_GREY_LEVELS = {"L;2": 3, "L;4": 15}

Pixels = NDArray[np.uint16]
"""Red, green, blue and alpha of each pixel, at 16 bits, top row first."""


def decode(data: bytes, settings: Settings) -> tuple[Pixels, bool]:
    """The pixels, and whether they went through lossy compression."""

    def check(width: int, height: int) -> None:
        size = settings.cell_size or 1
        try:
            check_size(*(settings.grid or (-(-width // size), -(-height // size))))
        except InputError as error:
            raise InputError(f"{error}; --cell-size N or --grid WxH reads enlarged cells") from None
        if width * height > _MAX_PIXELS:
            raise InputError(f"the image is over the limit of {_MAX_PIXELS:,} pixels")

    if (bitmap := bmp_of_words(data, check, settings) or xbm(data, check)) is not None:
        return _widened(bitmap), False
    image = _open(data)
    check(*image.size)
    # A camera's JPEG carries its preview as a second frame.
    if image.format != "MPO" and getattr(image, "n_frames", 1) > 1:
        raise InputError(f"the image has {image.n_frames} frames; save the pattern's frame alone")
    lossy = image.format in ("JPEG", "MPO") or "jpeg" in str(image.info.get("compression"))
    return _pixels(image, data), lossy or (image.format == "WEBP" and _is_lossy_webp(data))


def _open(data: bytes) -> Any:
    return Image.open(io.BytesIO(data), formats=_FORMATS)


def _is_lossy_webp(data: bytes) -> bool:
    at = 12
    while (chunk := data[at : at + 4]) not in (b"VP8 ", b"VP8L", b""):
        at += 8 + (int.from_bytes(data[at + 4 : at + 8], "little") + 1 & ~1)
    return chunk == b"VP8 "


def _layout(tile: Any) -> str:
    return str(tile.args[0] if isinstance(tile.args, tuple) else tile.args)


def _pixels(image: Any, data: bytes) -> Pixels:
    if image.mode == "F":
        raise InputError("its pixels are floating-point numbers; save it as PNG or .npy")
    sampling = _layout(image.tile[0]) if image.tile else ""
    if image.mode == "P":
        size = len(image.getpalette()) // 3
        beyond = np.flatnonzero(image.histogram()[size:]) + size
        if strays := set(beyond.tolist()) - {image.info.get("transparency")}:
            raise InputError(f"a pixel has the index {min(strays)}, which its palette lacks")
    if _DEEP_LAYOUT.fullmatch(sampling):
        return _deep_colour(data)
    arguments = image.tile[0].args if image.format == "PPM" else None
    deep = isinstance(arguments, tuple) and arguments[-1] > 255
    deep |= image.format == "TIFF" and max(image.tag_v2.get(258, (1,))) > 8
    if deep and not image.mode.startswith("I"):
        raise InputError(f"this 16-bit {image.format} would lose its low bits; save it as PNG")
    if image.mode.startswith("I"):
        grey = np.asarray(ImageOps.exif_transpose(image))
        if grey.min() < 0 or grey.max() > FULL:
            raise InputError("its pixels have more than 16 bits; save it as PNG or .npy")
        alpha = np.where(grey == image.info.get("transparency", -1), 0, FULL)
        return np.dstack([grey, grey, grey, alpha]).astype(np.uint16)
    # Pillow stretches low-depth greys to 8 bits, but not the one that is transparent.
    if sampling in _GREY_LEVELS and image.info.get("transparency", 256) <= _GREY_LEVELS[sampling]:
        image.info["transparency"] *= 255 // _GREY_LEVELS[sampling]
    return _widened(ImageOps.exif_transpose(image))


def _widened(image: Image.Image) -> Pixels:
    return np.array(image.convert("RGBA"), np.uint16) * np.uint16(_WIDEN)


def _deep_colour(data: bytes) -> Pixels:
    """Pillow keeps the high bytes alone. Read in the other byte order, it keeps the low ones."""
    first, second = _open(data), _open(data)
    channels, order = _layout(first.tile[0]).split(";16")
    little = order == "L" or (order == "N" and sys.byteorder == "little")
    other = "RGBA" if channels == "LA" else f"{channels};16{'B' if little else 'L'}"
    second.tile = [
        tile._replace(args=(other, *tile.args[1:]) if isinstance(tile.args, tuple) else other)
        for tile in second.tile
    ]
    high, low = (np.array(ImageOps.exif_transpose(each), np.uint16) for each in (first, second))
    pixels = high << 8 | (low[..., [1, 1, 1, 3]] if channels == "LA" else low)
    if channels not in ("RGBA", "LA"):
        hidden = (pixels == first.info.get("transparency", -1)).all(axis=2)
        pixels = np.dstack([pixels[..., :3], np.where(hidden, 0, FULL)])
    return pixels.astype(np.uint16)
