"""What a lab acts on: the order's list to buy, its marks, and a PDF that opens."""

import io

import openpyxl
import pytest
from pypdf import PdfReader

from pats_exact import Pattern, export, generate, solve
from pats_exact.writers.description import described
from pats_exact.writers.figures.canvas import Canvas


def test_with_a_stock_the_first_sheet_has_just_the_new_tiles(tmp_path):
    rows, brief = generate("sierpinski:12").rows, {"max_merges": 20_000, "workers": 1}
    rows[2][-1] = "1"
    result = solve(Pattern(rows), stock=solve("sierpinski:12"), **brief)
    [path] = export(result, tmp_path / "order.xlsx", "order")
    book = openpyxl.load_workbook(path)
    (heading, *new), (same, *every) = book.worksheets[0].values, book["tiles"].values
    assert (book.sheetnames[0], heading) == ("to buy", same)
    assert new == [row for row in every if row[-1].startswith("new")]
    assert len(new) == result.stock.new > 0
    assert set(described(result)) <= set(book["about"].values)
    assert solve(Pattern(rows), stock=path, **brief).stock.new == 0


def test_a_tile_that_binds_to_itself_is_marked(tmp_path):
    result = solve("counter:8")
    [path] = export(result, tmp_path / "order.xlsx", "order")
    heading, *rows = openpyxl.load_workbook(path)["tiles"].values
    marks = [row[heading.index("binds to itself")] or "" for row in rows]
    assert any(marks)
    for tile, mark in zip(result.tiles, marks, strict=True):
        assert ("north-south" in mark) == (tile.north == tile.south)
        assert ("east-west" in mark) == (tile.east == tile.west)


@pytest.mark.parametrize(("height", "points"), [(700, 700), (15_336, 14_400), (99_999.7, 14_400)])
def test_no_pdf_page_is_larger_than_readers_allow(height, points):
    canvas = Canvas()
    canvas.width, canvas.height = height / 2, height
    [page] = PdfReader(io.BytesIO(canvas.pdf())).pages
    assert (page.mediabox.width, page.mediabox.height) == (points / 2, points)
