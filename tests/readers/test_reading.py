"""Patterns as people save them."""

import io
import json
import struct
import zlib

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Color, PatternFill
from PIL import Image

from pats_exact import InputError, Pattern, read_pattern

ROWS = ["0111", "0010", "1100"]
BITS = np.array([list(map(int, row)) for row in ROWS], np.uint8)
CLEAN = Pattern(ROWS)
CSV = "0,1,1,1\n0,0,1,0\n1,1,0,0\n"


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def workbook(fill, sheets=1):
    book = openpyxl.Workbook()
    for sheet in [book.active, *(book.create_sheet() for _ in range(sheets - 1))]:
        for (row, column), bit in np.ndenumerate(BITS):
            fill(sheet.cell(row + 3, column + 2), int(bit))
    book.save(file := io.BytesIO())
    return file.getvalue()


def by_value(cell, bit):
    cell.value = bit


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def png(width, height, depth, kind, rows=b""):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, 0)
    parts = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts))


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(ROWS),
        "\n\n  \n" + "  \r\n".join(ROWS) + "\n\n\x1a",
        "\r".join("  " + row for row in ROWS),
        "\r\r\n".join(ROWS),
        *(CSV.replace(",", mark) for mark in (",", ";", "\t", " ", ", ", "   ", "\xa0")),
        CSV.replace("\n", ",\n"),
        CSV.replace("\n", ",\n", 1),
        ",,,,\n" + "".join(f",{line}" for line in CSV.splitlines(True)) + ",,,,\n",
        CSV.replace("1", '"1"').replace("0", '"0"'),
        "sep=;\n" + CSV.replace(",", ";"),
        *(CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        json.dumps(BITS.tolist()),
        json.dumps(ROWS).encode("utf-16"),
        npy(BITS),
        npy(np.asfortranarray(BITS)),
        workbook(by_value),
    ],
    ids=lambda content: ascii(content[:10]),
)
def test_every_spelling_gives_the_clean_pattern(read, content):
    assert read(content) == CLEAN


@pytest.mark.parametrize(
    ("zero", "one", "encoding"),
    [
        (".", "#", "utf-8"),
        ("░", "█", "utf-8"),
        ("░", "█", "cp437"),
        ("é", "ü", "utf-8"),
        ("·", "\xd7", "utf-8"),
        ("👍🏽", "👨‍👩‍👧", "utf-8"),
        ("🇫🇮", "❤️", "utf-16"),
    ],
)
def test_characters_as_they_are_seen(read, zero, one, encoding):
    rows = [[(zero, one)[bit] for bit in row] for row in BITS]
    assert read("\n".join(map("".join, rows)).encode(encoding)).rows == rows


def test_a_guessed_encoding_is_named_and_can_be_given(read):
    content = "éüü\nüéé\n".encode("cp1252")
    assert (read(content).width, "--encoding NAME" in read.remarks[0]) == (3, True)
    assert (read(content, encoding="cp1252").colours, read.remarks) == (("ü", "é"), [])


def test_quotes_protect_separators(read):
    assert read('a,"dark\nblue"\nb,a\n').rows == [["a", "dark\nblue"], ["b", "a"]]
    assert read('"a,b";c\n"say ""x""";"a,b"\n').rows == [["a,b", "c"], ['say "x"', "a,b"]]
    assert read('"a b" c\nc "a b"\n').rows == [["a b", "c"], ["c", "a b"]]


@pytest.mark.parametrize(
    ("content", "complaint", "settled"),
    [
        ("My pattern\n" + "\n".join(ROWS), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        ("Plan\n" + "\n".join(ROWS), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        ("Title,,,\n\n" + CSV, "line 1.*--skip-rows 2", {"skip_rows": 2}),
        ("a,b,c,d\n" + CSV, "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        ("0,1,2,3\n" + CSV, "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        ("1,0,1,1,1\n2,0,0,1,0\n3,1,1,0,0", "column 1.*--skip-columns 1", {"skip_columns": 1}),
        (
            ",0,1,2,3\n0,0,1,1,1\n1,0,0,1,0\n2,1,1,0,0",
            "--skip-rows 1.*--skip-columns 1",
            {"skip_rows": 1, "skip_columns": 1},
        ),
        (CSV.replace("0", ""), "line 1, column 1 is empty; --empty", {"empty": "0"}),
        (CSV.replace("1,0\n", "1.0,0\n"), "line 2 has '1.0'.*--merge-alike", {"merge_alike": True}),
    ],
)
def test_ambiguity_is_named_with_the_flag_that_settles_it(read, content, complaint, settled):
    with pytest.raises(InputError, match=complaint):
        read(content)
    assert read(content, **settled) == CLEAN


def test_lookalikes_can_be_kept_apart(read):
    with pytest.raises(InputError, match="line 2 has 'Red' and line 1 has 'red'"):
        read("red,red\nRed,blue\n")
    assert len(read("red,red\nRed,blue\n", as_is=True).colours) == 3


@pytest.mark.parametrize("text", ["## #\n# ##", "#  #\n#  #", " ## \n####", "#,,#\n,##,"])
def test_a_space_or_comma_as_a_colour_is_never_guessed(read, text):
    with pytest.raises(InputError, match="--separator none"):
        read(text)
    assert read(text, separator="none") == Pattern(text.split("\n"))


@pytest.mark.parametrize("kind", ["PNG", "GIF", "BMP", "PPM"])
@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB"])
def test_images_are_the_same_way_up(read, kind, mode):
    image = Image.fromarray(255 - 255 * BITS).convert(
        "RGB" if (kind, mode) == ("PPM", "P") else mode
    )
    assert read(saved(image, kind)) == Pattern(np.where(BITS, "#000000", "#ffffff"))


def test_a_set_bit_is_black_in_pbm_and_xbm(read):
    xbm = "#define p_width 4\n#define p_height 3\nstatic char p_bits[] = {0x0e, 0x04, 0x03};\n"
    expected = Pattern(np.where(BITS, "#000000", "#ffffff"))
    assert read("P1\n# drawn by hand\n4 3\n" + "\n".join(ROWS)) == read(xbm) == expected


def test_alpha(read):
    pixels = np.array([[[9, 9, 9, 0], [1, 2, 3, 0], [255, 0, 0, 255], [255, 0, 0, 128]]], np.uint8)
    labels = ["transparent", "transparent", "#ff0000", "#ff000080"]
    assert read(saved(Image.fromarray(pixels), "PNG")).rows == [labels]


def test_sixteen_bits_lose_no_distinction(read):
    deep = BITS.astype(np.uint16)
    assert set(read(saved(Image.fromarray(deep * 65535), "PNG")).colours) == {"#000000", "#ffffff"}
    assert np.array_equal(read(saved(Image.fromarray(deep), "PNG")).grid, CLEAN.grid)
    rgb = png(2, 1, 16, 2, b"\0" + struct.pack(">6H", 1, 2, 3, 1, 2, 4))
    assert read(rgb).rows == [["#000100020003", "#000100020004"]]
    grey_and_alpha = png(2, 1, 16, 4, b"\0" + struct.pack(">4H", 1, 65535, 2, 65535))
    assert read(grey_and_alpha).rows == [["#000100010001", "#000200020002"]]


def test_enlarged_pixel_art(read):
    content, remarks = (
        saved(Image.fromarray(np.kron(BITS, np.full((6, 6), 255, np.uint8))), "PNG"),
        [],
    )
    assert read(content, notify=remarks.append).width == 24
    assert "--cell-size 6" in remarks[0]
    assert np.array_equal(read(content, cell_size=6).grid, CLEAN.grid)
    with pytest.raises(InputError, match="do not divide"):
        read(content, cell_size=5)


def test_a_shaded_picture_is_reduced_on_request(read):
    sharp = np.kron(BITS, np.ones((4, 4), int))
    noisy = 200 * sharp + np.random.RandomState(0).randint(30, size=sharp.shape)
    content = saved(Image.fromarray(noisy.astype(np.uint8)), "PNG")
    with pytest.raises(InputError, match=f"{len(np.unique(noisy))} colours.*--colours K"):
        read(content)
    assert np.array_equal(read(content, colours=2).grid, Pattern(sharp).grid)


def test_fills_where_cells_are_empty(read):
    def paint(cell, bit):
        cell.fill = PatternFill("solid", fgColor="FF0000" if bit else Color(theme=0, tint=-0.5))

    def paint_ones(cell, bit):
        if bit:
            paint(cell, bit)

    assert read(workbook(paint)) == Pattern(np.where(BITS, "#ff0000", "#808080"))
    assert read(workbook(paint_ones), empty="white") == Pattern(np.where(BITS, "#ff0000", "white"))
    assert read(workbook(by_value, sheets=2), sheet="Sheet1") == CLEAN


FRAMES = {"save_all": True, "append_images": [Image.new("L", (2, 2), 9)]}


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (png(3000, 3000, 8, 0), "over the limit"),
        (png(90_000, 90_000, 8, 0), "over the limit"),
        (png(4, 4, 8, 0)[:40], "not a readable image"),
        (saved(Image.new("L", (2, 2)), "GIF", **FRAMES), "2 frames"),
        (npy(np.array([[{}]])), "pickled"),
        (npy(np.zeros((2, 2, 2))), "2 dimensions"),
        (npy(BITS)[:-3], "npy"),
        (workbook(by_value, sheets=2), "--sheet"),
        (workbook(lambda cell, bit: by_value(cell, "=1+1")), "B3 is a formula"),
        (workbook(by_value)[:200], "not a readable .xlsx"),
        ("[[0, 1], [1, null]]", "row 2, column 2"),
        ("0,1\n" * 99 + "\x1b[1m1,0", "line 100 has the control code"),
        (bytes(range(9)), "binary"),
        ("1,0\n1e0,1", "--merge-alike"),
        ("1,0\n\uff11,1", "--merge-alike"),
        ("01\n\n10\n", "line 2 is blank"),
        ('a,"b\nc,d\n', "line 1: a quoted cell"),
        ("0" * 20_000, "over the limit"),
    ],
    ids=lambda value: ascii(value[:10]),  # a zip file has the time of day from byte 10 on
)
def test_refusals(read, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


@settings(max_examples=400)
@given(st.binary(max_size=30) | st.text('01a ,;\t\n\r"é[]', max_size=30).map(str.encode))
def test_any_bytes_give_a_pattern_or_one_line(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_bytes(content)
    try:
        assert all(read_pattern(path, notify=print).colours)
    except InputError as error:
        assert "\n" not in str(error)
