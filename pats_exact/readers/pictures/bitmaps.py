"""Two simple formats of which Pillow knows only some forms: BMP with channel masks, and XBM."""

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
_C_COMMENT = re.compile(rb"/\*.*?\*/|//[^\n]*", re.DOTALL)
_DEFINE = re.compile(rb"#\s*define\s+\S*?(width|height)\s+(\w+)")


def masked_bmp(data: bytes, check: SizeCheck, settings: Settings) -> Image.Image | None:
    """A BMP whose pixels are 32-bit words, or 16-bit ones with masks."""
    if not data.startswith(b"BM") or len(data) < 54:
        return None
    start, header, width, height, _, depth, kind = struct.unpack_from("<IIiiHHI", data, 10)
    masked = kind in (_MASKS, _ALPHA_MASKS) and depth in (16, 32)
    if header < 40 or not (masked or (kind, depth) == (_PLAIN, 32)):
        return None
    check(width, abs(height))
    count = 4 if header >= 56 or kind == _ALPHA_MASKS else 3
    masks = struct.unpack_from(f"<{count}I", data, 54) if masked else _USUAL_MASKS
    stride = -(-width * depth // 32) * 32 // depth
    words = np.frombuffer(data, f"<u{depth // 8}", stride * abs(height), start).astype(np.int64)
    words = words.reshape(-1, stride)[:: -1 if height > 0 else 1, :width]
    channels = [(words & mask) * 255 // mask for mask in masks if mask]
    # Most programs leave the fourth byte zero, and mean nothing by it.
    if len(channels) == 4 and (not channels[3].any() or (settings.as_is and not masked)):
        channels.pop()
    elif len(channels) == 4 and not masked and channels[3].min() < 255:
        settings.notify("read the BMP's fourth byte as alpha; --as-is ignores it")
    return Image.fromarray(np.dstack(channels).astype(np.uint8))


def xbm(data: bytes, check: SizeCheck) -> Image.Image | None:
    """An X bitmap, which is C source and may be spelt in any way that C allows."""
    if b"\0" in data[:1024] or b"define" not in data[:1024]:
        return None
    head, brace, body = _C_COMMENT.sub(b" ", data).partition(b"{")
    size = {name: _c_number(value) for name, value in _DEFINE.findall(head)}
    if len(size) < 2 or not brace:
        return None
    width, height, word = size[b"width"], size[b"height"], 2 if b"short" in head.split() else 1
    check(width, height)
    numbers = [_c_number(token) for token in body.partition(b"}")[0].replace(b",", b" ").split()]
    due = -(-width // (8 * word)) * height
    if len(numbers) != due:
        raise InputError(f"this XBM has {len(numbers):,} numbers, where its size calls for {due:,}")
    packed = np.array(numbers).astype(f"<u{word}").view(np.uint8).reshape(height, -1)
    return Image.fromarray(np.unpackbits(packed, axis=1, bitorder="little")[:, :width] == 0)


def _c_number(token: bytes) -> int:
    digits = token.rstrip(b"uUlL")
    return int(digits, 8 if digits.isdigit() and digits.startswith(b"0") else 0)
