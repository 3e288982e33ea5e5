"""Images as editors, cameras and optimisers write them."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from pats_exact import InputError, Pattern

ART = np.random.RandomState(4).randint(2, size=(5, 7)).astype(np.uint8) * 255
CLEAN = Pattern(np.where(ART, "#ffffff", "#000000"))


def saved(pixels, kind="PNG", **options):
    Image.fromarray(pixels).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def enlarged(size):
    return np.kron(ART, np.ones((size, size), np.uint8))


def with_lines(size, closed):
    pixels = np.pad(enlarged(size), (0, int(closed)), constant_values=128)
    pixels[::size], pixels[:, ::size] = 128, 128
    return pixels


@pytest.mark.parametrize(
    ("pixels", "size", "remark"),
    [
        (with_lines(8, closed=True), 8, "grid lines"),
        (with_lines(10, closed=False), 10, "grid lines"),
        (
            np.pad(with_lines(9, closed=True), 13, constant_values=50),
            9,
            "grid lines inside a margin",
        ),
        (np.pad(enlarged(6), ((3, 4), (5, 1)), constant_values=50), 6, "margin"),
        (np.pad(enlarged(12), 4, constant_values=50), 12, "margin"),
        (np.asarray(Image.fromarray(ART).resize((50, 36), Image.NEAREST)), 7, "unevenly"),
        (np.asarray(Image.fromarray(ART).resize((100, 72), Image.NEAREST)), 14, "unevenly"),
    ],
)
def test_enlarged_art_is_remarked_on_and_then_read(read, pixels, size, remark):
    assert read(saved(pixels)).grid.shape == pixels.shape
    assert f"{remark}; --cell-size {size} reads it so" in read.remarks[0]
    assert read(saved(pixels), cell_size=size) == CLEAN


def test_plain_art_gets_no_remark(read):
    assert (read(saved(ART)), read.remarks) == (CLEAN, [])


@pytest.mark.parametrize("kind", ["JPEG", "WEBP"])
def test_shades_from_lossy_compression_are_not_colours(read, kind):
    with pytest.raises(InputError, match="lossy compression"):
        read(saved(ART, kind, quality=85))
    assert np.array_equal(read(saved(ART, kind, quality=85), colours=2).grid, CLEAN.grid)


def test_a_cameras_preview_is_no_second_frame(read):
    frames = {"save_all": True, "append_images": [Image.fromarray(ART)], "quality": 100}
    assert read(saved(enlarged(8), "MPO", **frames), cell_size=8) == CLEAN


def bmp(words, *masks):
    extra = struct.pack(f"<{len(masks)}I", *masks)
    header = struct.pack(
        "<2s8xIIiiHHI20x", b"BM", 54 + len(extra), 40, len(words), 1, 1, 32, 3 * bool(masks)
    )
    return header + extra + struct.pack(f"<{len(words)}I", *words)


def test_bmp_alpha_and_masks(read):
    assert read(bmp([0xFF000000, 0])).rows == [["#000000", "transparent"]]
    assert read(bmp([0x123456, 0])).rows == [["#123456", "#000000"]]
    assert read(bmp([0x563412], 0xFF, 0xFF00, 0xFF0000)).rows == [["#123456"]]


@pytest.mark.parametrize(
    ("depth", "packed", "grey"), [(2, 0b01110000, "#555555"), (4, 0x23, "#222222")]
)
def test_transparency_in_a_shallow_png(read, depth, packed, grey):
    header = b"IHDR" + struct.pack(">IIBBBBB", 2, 1, depth, 0, 0, 0, 0)
    chunks = (header, b"tRNS\0\3", b"IDAT" + zlib.compress(bytes([0, packed])), b"IEND")
    body = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    assert read(b"\x89PNG\r\n\x1a\n" + b"".join(body)).rows == [[grey, "transparent"]]


@pytest.mark.parametrize("deflated", [False, True])
def test_sixteen_bit_colour_in_a_tiff(read, deflated):
    pixels = struct.pack("<6H", 1, 2, 3, 1, 2, 4)
    pixels = zlib.compress(pixels) if deflated else pixels
    tags = {
        256: 2,
        257: 1,
        258: 16,
        259: 1 + 7 * deflated,
        262: 2,
        273: 110,
        277: 3,
        279: len(pixels),
    }
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    data = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + pixels
    assert read(data).rows == [["#000100020003", "#000100020004"]]


@pytest.mark.parametrize(
    "body",
    [
        "static unsigned char p_bits[] = {0X05, 0X02};",
        "#define p_x_hot 1\n#define p_y_hot 0\nstatic char p_bits[] = { 0x5 /* 0xff */, 2, };",
        "static short p_bits[] = {0x0005, 0x0002};",
    ],
)
def test_spellings_of_xbm(read, body):
    head = "/* a/b */\n#define p_width 3 // cells\n#define p_height 2\n"
    assert read(head + body) == Pattern(np.where([[1, 0, 1], [0, 1, 0]], "#000000", "#ffffff"))
    with pytest.raises(InputError, match="calls for 3"):
        read(head.replace("height 2", "height 3") + body)
