"""Sheets as people paint them."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Border, Color, Font, GradientFill, PatternFill, Side

from pats_exact import InputError, Pattern

RED, BLUE = (PatternFill("solid", fgColor=digits) for digits in ("FF0000", "0000FF"))
LABELS = {"r": "#ff0000", "b": "#0000ff", "k": "#000000", "w": "#ffffff", ".": "."}


def expected(*rows):
    return Pattern([[LABELS[cell] for cell in row] for row in rows])


def painted(*rows, change=lambda sheet: None, **fills):
    book = openpyxl.Workbook()
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row, 1):
            if cell != ".":
                book.active.cell(number, column).fill = {"r": RED, "b": BLUE, **fills}[cell]
    change(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def rewritten(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    return zipped({name: content.replace(old, new) for name, content in members.items()})


def test_fills_of_whole_rows_and_columns(read):
    def paint(sheet):
        sheet.row_dimensions[3].fill, sheet.column_dimensions["B"].fill = BLUE, RED

    assert read(painted("r.b", "b.b", change=paint)) == expected("rrb", "brb", "bbb")


def test_a_merged_block_covers_its_cells_but_a_title_is_no_row(read):
    assert read(painted("rb.", "r..", change=lambda s: s.merge_cells("B1:C2"))) == expected(
        "rbb", "rbb"
    )

    def title(sheet):
        sheet["A1"] = "My pattern"
        sheet.merge_cells("A1:B1")

    with pytest.raises(InputError, match="--skip-rows 1"):
        read(painted("..", "rb", "br", change=title))
    with pytest.raises(InputError, match="over the limit"):
        read(
            rewritten(
                painted("r.", change=lambda s: s.merge_cells("A1:B1")), b'A1:B1"', b'A1:XFD99999"'
            )
        )


def test_borders_mark_out_the_canvas(read):
    def rule(sheet):
        for cell in (cell for row in sheet["A1:C3"] for cell in row):
            cell.border = Border(*[Side("thin")] * 4)

    data = painted("...", ".r.", change=rule)
    assert read(data, empty=".") == expected("...", ".r.", "...")
    assert read(data, empty=".", as_is=True) == read(data) == expected("r")
    assert "borders" in read.remarks[0]


def test_conditional_fills_are_refused_unless_values_say_it_all(read):
    def condition(sheet):
        sheet.conditional_formatting.add("A1:B1", FormulaRule(["A1>0"], fill=BLUE))

    def with_values(sheet):
        condition(sheet)
        sheet.append([0, 1])

    for rows in (["rr"], []):
        with pytest.raises(InputError, match="conditional format may paint cell A1"):
            read(painted(*rows, change=condition))
    assert read(painted(change=with_values)) == Pattern(["01"])


def test_textures_are_colours_of_their_own(read):
    fills = {
        "h": PatternFill("lightUp", fgColor="FF0000"),
        "g": GradientFill(stop=("FFFFFF", "FF0000")),
    }
    assert read(painted("rhg", "ghr", **fills)).grid.tolist() == [[0, 1, 2], [2, 1, 0]]


def test_one_colour_stored_in_several_ways(read):
    def solid(**colour):
        return PatternFill("solid", fgColor=Color(**colour))

    ways = {
        "k": solid(indexed=64),
        "w": solid(indexed=65),
        "t": solid(theme=0),
        "i": solid(indexed=2),
    }
    data = painted("kwti", **ways)
    assert read(data) == expected("kwwr")
    tints = {"t": solid(theme=4, tint=0.6), "u": solid(rgb="FFB8CCE4")}
    assert read(painted("tur", **tints)).rows == [["#b8cce4", "#b8cce4", "#ff0000"]]
    assert read(painted("w.r", **ways), empty="white").rows == [["white", "white", "#ff0000"]]
    assert read(rewritten(data, b'"00FF0000"', b'"000000FF"')) == expected(
        "kwwb"
    )  # an edited palette


def test_strict_open_xml(read):
    namespaces = (
        b"schemas.openxmlformats.org/spreadsheetml/2006/main",
        b"purl.oclc.org/ooxml/spreadsheetml/main",
    )
    assert read(rewritten(painted("rb"), *namespaces)) == expected("rb")


def ods(rows, columns=""):
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table-cell">{looks}</style:style>'
        for name, looks in (
            ("r", '<style:table-cell-properties fo:background-color="#ff0000"/>'),
            ("b", '<style:table-cell-properties fo:background-color="#0000ff"/>'),
            ("ink", '<style:text-properties fo:color="#ff0000"/>'),
        )
    )
    kinds = {name: name for name in ("office", "style", "table", "text")} | {
        "fo": "xsl-fo-compatible"
    }
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{kind}:1.0"'
        for name, kind in kinds.items()
    )
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{styles}"
        "</office:automatic-styles><office:body><office:spreadsheet>"
        f'<table:table table:name="A">{columns}{"".join(rows)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    )


def row(*cells, times=1, shown="visible"):
    marks = f'table:number-rows-repeated="{times}" table:visibility="{shown}"'
    return f"<table:table-row {marks}>{''.join(cells)}</table:table-row>"


def run(count, style="", text="", value=""):
    marks = f'table:number-columns-repeated="{count}"'
    marks += f' table:style-name="{style}"' if style else ""
    marks += f' office:value="{value}"' if value else ""
    inside = f"<text:p>{text}</text:p>" if text else ""
    return f"<table:table-cell {marks}>{inside}</table:table-cell>"


def test_opendocument(read):
    rest = row(run(1024), times=2**20 - 3)
    rows = [row(run(2, "r"), run(1, "b"), run(1021), times=2), row(run(1024, "b")), rest]
    assert read(ods(rows)) == expected("rrb", "rrb", "bbb")
    column = '<table:table-column/><table:table-column table:default-cell-style-name="b"/>'
    assert read(ods([row(run(1, "r"), run(1023), times=3), rest], column)) == expected(
        "rb", "rb", "rb"
    )
    values = row(run(1, text="1.00", value="1"), run(2, text="a<text:s/>b"))
    assert read(ods([values])).rows == [["1", "a b", "a b"]]


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (ods([row(run(5000, text="x"), times=5000)]), "over the limit"),
        (zipped({"xl/big.xml": b" " * (2**26 + 1)}), "over the limit of 64 MB"),
        (zipped({"notes.txt": "hello"}), "zip archive is not"),
    ],
    ids=["cells", "bytes", "other"],
)
def test_limits_hold(read, data, complaint):
    with pytest.raises(InputError, match=complaint):
        read(data)


def test_hidden_lines_and_font_colours_get_a_remark(read):
    def change(sheet):
        sheet["A1"] = sheet["A2"] = "o"
        sheet["A2"].font = Font(color="FF0000")
        sheet.column_dimensions["B"].hidden = sheet.row_dimensions[9].hidden = True

    assert read(painted(".r", ".b", change=change)).width == 2
    assert "hidden rows or columns, as at B1" in read.remarks[0] and "font" in read.remarks[1]
    read(painted("r", "b", change=lambda sheet: sheet.column_dimensions.group("C", hidden=True)))
    assert not read.remarks


def test_the_same_in_an_open_document(read):
    read(ods([row(run(1, "ink", "o")), row(run(1, text="o"), shown="collapse")]))
    assert "as at A2" in read.remarks[0] and "font" in read.remarks[1]
