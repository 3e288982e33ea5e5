"""Tables of tiles, as workbooks and under other headings."""

import openpyxl
import pytest

from pats_exact import InputError, export, solve
from pats_exact.model.names import design_of
from pats_exact.readers.designs.reading import read_design

ROWS = [["a", 1, 2, 3, 4], ["b", "x", "y", 1.0, 2]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("headings", ["Top Right Bottom Left", "up right down left", "N E S W"])
def test_headings_in_text_and_in_a_workbook(tmp_path, headings):
    rows = [["My tiles"], [], ["name", *headings.split()], *ROWS]
    (text := tmp_path / "d.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    book = workbook(tmp_path / "d.xlsx", notes=[["left", "over"]], tiles=[[None, *r] for r in rows])
    for path in (text, book):
        tiles = [tile[:2] for tile in read_design(path).tiles]
        assert tiles == [("a", ("1", "2", "3", "4")), ("b", ("x", "y", "1", "2"))]


@pytest.mark.parametrize("headings", ["name a b c d", "name top right bottom lft"])
def test_a_refused_table_is_told_the_columns(tmp_path, headings):
    (text := tmp_path / "d.csv").write_text(headings + "\na 1 2 3 4\n")
    for path in (text, workbook(tmp_path / "d.xlsx", tiles=[headings.split(), *ROWS])):
        with pytest.raises(InputError, match="needs the columns north, east, south and west"):
            read_design(path)


def test_two_tables_in_a_workbook_are_refused(tmp_path):
    rows = [["name", "n", "e", "s", "w"], *ROWS]
    with pytest.raises(InputError, match="'old', 'new' each have"):
        read_design(workbook(tmp_path / "d.xlsx", old=rows, new=rows))


@pytest.mark.parametrize(
    ("name", "kind"),
    [("o.xlsx", "order"), ("t.json", "rgrow"), ("t.tds", "tas"), ("t.tiles", "xgrow")],
)
def test_an_export_is_read_back_with_its_names_and_its_seed(tmp_path, name, kind):
    export(result := solve("random:5x4,colours=3"), tmp_path / name, kind)
    ours, read = design_of(result, ""), read_design(tmp_path / name)
    assert [(*t[:2], t.labels[0]) for t in read.tiles] == [(*t[:2], *t.labels) for t in ours.tiles]
    assert read.seed == ours.seed
