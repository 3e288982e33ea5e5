"""Two kinds of bitmap that Pillow would misread or refuse as people save them."""

import re
import struct
from collections.abc import Callable

import numpy as np
from PIL import Image

from pats_exact.errors import InputError
from pats_exact.readers.settings import Settings

SizeCheck = Callable[[int, int], None]

_PLAIN, _MASKS, _ALPHA_MASKS = 0, 3, 6  # a BMP's kinds of compression
_USUAL_MASKS = (0xFF0000, 0xFF00, 0xFF, 0xFF000000)


def bmp_of_words(data: bytes, check: SizeCheck, settings: Settings) -> Image.Image | None:
    """A BMP of 32 bits a pixel. Pillow drops its alpha, and knows few orders of its channels."""
    if not data.startswith(b"BM") or len(data) < 54:
        return None
    start, header, width, height, _, depth, kind = struct.unpack_from("<IIiiHHI", data, 10)
    if header < 40 or depth != 32 or kind not in (_PLAIN, _MASKS, _ALPHA_MASKS):
        return None
    check(width, abs(height))
    count = 4 if header >= 56 or kind == _ALPHA_MASKS else 3
    masks = _USUAL_MASKS if kind == _PLAIN else struct.unpack_from(f"<{count}I", data, 54)
    words = np.frombuffer(data, "<u4", width * abs(height), start).astype(np.int64)
    words = words.reshape(-1, width)[:: -1 if height > 0 else 1]
    channels = [(words & mask) * 255 // mask for mask in masks if mask]
    # Most programs leave the fourth byte zero, and mean nothing by it.
    if len(channels) == 4 and (not channels[3].any() or (settings.as_is and kind == _PLAIN)):
        channels.pop()
    elif len(channels) == 4 and kind == _PLAIN and channels[3].min() < 255:
        settings.notify("read the BMP's fourth byte as alpha; --as-is ignores it")
    return Image.fromarray(np.dstack(channels).astype(np.uint8))


def xbm(data: bytes, check: SizeCheck) -> Image.Image | None:
    """An X bitmap is C source. Pillow takes one layout of it, and misreads `0x5` for `0x05`."""
    if b"\0" in data[:1024] or b"define" not in data[:1024]:
        return None
    head, _, body = re.sub(rb"(?s)/\*.*?\*/|//[^\n]*", b" ", data).partition(b"{")
    size = dict(re.findall(rb"define\s+\S*?(width|height)\s+(\w+)", head))
    width, height = int(size[b"width"], 0), int(size[b"height"], 0)
    check(width, height)
    word = 2 if b"short" in head.split() else 1
    numbers = [int(each, 0) for each in re.findall(rb"\w+", body.partition(b"}")[0])]
    stride = -(-width // (8 * word))
    if len(numbers) != (due := stride * height):
        raise InputError(f"this XBM has {len(numbers):,} numbers, where its size calls for {due:,}")
    packed = np.array(numbers, f"<u{word}").tobytes()
    return Image.frombytes("1", (width, height), packed, "raw", "1;IR", stride * word)
