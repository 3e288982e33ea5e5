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


def plot(size, axes, more=lambda page: None):
    """The cells at a size that does not divide, in a margin; with a frame, ticks and labels."""
    page = Image.new("L", (2 * size[0] + 90, size[1] + 70), 255)
    page.paste(Image.fromarray(ART).resize(size, Image.Resampling.NEAREST), (55, 25))
    if axes:
        pen, bottom = ImageDraw.Draw(page), 25 + size[1]
        pen.rectangle((55, 25, 55 + size[0], bottom), outline=0)
        pen.text((90, 5), "The pattern", fill=0)
        for column in range(0, 12, 2):
            x = 55 + (column + 0.5) * size[0] / 12
            pen.line((x, bottom, x, bottom + 4), fill=0)
            pen.text((x - 3, bottom + 8), str(column), fill=0)
    more(page)
    return png(page)


@pytest.mark.parametrize("axes", [False, True])
@pytest.mark.parametrize("size", [(277, 208), (397, 131), (121, 301)])
def test_the_cells_are_found_among_margins_and_axes(read, size, axes):
    assert read(plot(size, axes), grid=(12, 9)) == CLEAN


@pytest.mark.parametrize("grid", [(9, 12), (11, 9), (11, 8), (12, 10), (13, 9), (5000, 9)])
def test_a_wrong_grid_is_refused(read, grid):
    with pytest.raises(InputError, match="grid of cells was found"):
        read(plot((277, 208), axes=True), grid=grid)


def colour_bar(page):
    page.paste(Image.linear_gradient("L").resize((18, 208)), (355, 25))
    ImageDraw.Draw(page).rectangle((355, 25, 373, 233), outline=0)


def lines_and_letters(page):
    pen = ImageDraw.Draw(page)
    for column in range(12):
        x = 55 + (column + 0.5) * 277 / 12
        pen.line((x, 25, x, 233), fill=120)
        pen.text((x - 2, 31), "8", fill=90)


@pytest.mark.parametrize("more", [colour_bar, lines_and_letters])
def test_what_else_a_plot_shows_is_no_cell(read, more):
    assert read(plot((277, 208), True, more), grid=(12, 9)) == CLEAN


def test_two_panels_are_refused_with_advice_to_crop(read):
    picture = plot(
        (277, 208), True, lambda page: page.paste(page.crop((55, 25, 333, 234)), (360, 25))
    )
    with pytest.raises(InputError, match="crop") as refusal:
        read(picture, grid=(12, 9))
    assert "--as-is" not in str(refusal.value)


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
