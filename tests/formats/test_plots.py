"""`--grid`, and the pictures whose remarks lead to it."""

import io

import numpy as np
import pytest
from PIL import Image, ImageDraw

from pats_exact import InputError, Pattern

ART = np.random.RandomState(7).randint(2, size=(9, 12)).astype(np.uint8) * 200
CLEAN = Pattern(np.where(ART, "#c8c8c8", "#000000"))


def png(picture):
    picture.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def plot(size, axes):
    """The cells at a size that does not divide, in a margin; with a frame, ticks and labels."""
    page = Image.new("L", (size[0] + 90, size[1] + 70), 255)
    page.paste(Image.fromarray(ART).resize(size, Image.Resampling.NEAREST), (55, 25))
    if axes:
        pen, bottom = ImageDraw.Draw(page), 25 + size[1]
        pen.rectangle((55, 25, 55 + size[0], bottom), outline=0)
        pen.text((90, 5), "The pattern", fill=0)
        for column in range(0, 12, 2):
            x = 55 + (column + 0.5) * size[0] / 12
            pen.line((x, bottom, x, bottom + 4), fill=0)
            pen.text((x - 3, bottom + 8), str(column), fill=0)
    return png(page)


@pytest.mark.parametrize("axes", [False, True])
@pytest.mark.parametrize("size", [(277, 208), (397, 131), (121, 301)])
def test_the_cells_are_found_among_margins_and_axes(read, size, axes):
    assert read(plot(size, axes), grid=(12, 9)) == CLEAN


@pytest.mark.parametrize("grid", [(9, 12), (11, 9), (12, 10), (5000, 9)])
def test_a_wrong_grid_is_refused(read, grid):
    with pytest.raises(InputError, match="grid of cells was found"):
        read(plot((277, 208), axes=True), grid=grid)


def test_oblong_cells_get_the_flag_that_reads_them(read):
    picture = png(Image.fromarray(np.kron(ART, np.ones((4, 8), np.uint8))))
    read(picture)
    assert "--grid 12x9" in read.remarks[0]
    assert read(picture, grid=(12, 9)) == CLEAN


def test_colours_that_differ_by_a_bit_get_the_flag_that_joins_them(read):
    pixels = ART.copy()
    pixels[0, :2] ^= 1
    read(picture := png(Image.fromarray(pixels)))
    assert "--colours 2" in read.remarks[0]
    assert read(picture, colours=2) == CLEAN
