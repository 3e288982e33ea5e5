"""Tables of tiles, as workbooks and under other headings."""

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

from pats_exact import InputError, Pattern, export, grow, read_pattern, solve
from pats_exact.model.names import design_of
from pats_exact.readers.designs.reading import read_design
from pats_exact.writers.patterns import write_pattern

EXPORTS = {"t.csv": "csv", "o.xlsx": "order", "t.json": "rgrow", "t.yaml": "rgrow"}
EXPORTS |= {"t.tds": "tas", "t.tiles": "xgrow"}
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
    with pytest.raises(InputError, match="'old' and sheet 'new' each have"):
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


CLEAN = """tile,colour,north,east,south,west
t0,1,v1,h0,v0,h0
t1,1,v0,h1,v1,h0
t2,0,v1,h0,v1,h1
t3,0,v0,h1,v0,h1
"""
HEADINGS, *LINES = CLEAN.splitlines(keepends=True)


def design_in(tmp_path, text):
    (tmp_path / "d.csv").write_bytes(text.encode())
    return read_design(tmp_path / "d.csv")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n").replace("t1,1,", "t1,1 ,"),
        "My tiles, May\n\n" + HEADINGS.upper() + "".join(LINES),
        CLEAN + HEADINGS + LINES[1] + LINES[0].replace("t0", "old"),
        CLEAN + "\nOrdered on 3 May, by post, two plates\nchecked\nTotal,4,,,,\n",
        CLEAN.replace("\n", ',Label,"a\nnote",n\n'),
    ],
)
def test_a_table_that_means_the_same_reads_the_same(tmp_path, text):
    assert design_in(tmp_path, text) == design_in(tmp_path, CLEAN)


@pytest.mark.parametrize("form", [",{}.0,", ",{}.000E+00,"])
def test_a_colour_may_be_written_as_a_float(tmp_path, form):
    text = CLEAN.replace(",1,", form.format(1)).replace(",0,", form.format(0), 1)
    assert [tile.labels[0] for tile in design_in(tmp_path, text).tiles] == ["1", "1", "0", "0"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (CLEAN.replace("t2,0,v1", "t2,0,NA"), "line 4 holds 'NA', which is read as a name"),
        (CLEAN.replace("h0,v0,h0", "h0,V0,h0"), "line 2 spells 'v0' as 'V0'"),
        (CLEAN + "t1,0,v2,h0,v2,h0\n", "line 3 and line 6 are different tiles with the name 't1'"),
    ],
)
def test_a_doubt_names_its_place(tmp_path, text, doubt):
    assert doubt in design_in(tmp_path, text).doubts[0]


@pytest.fixture
def order(tmp_path):
    """Gives the design in a program's order, after an edit."""
    result = solve(examples=[[["s", "0", "1", "1"], ["+", "11", "1", "0"]]], drawn_seed=True)

    def edited(edit):
        export(result, path := tmp_path / "o.xlsx", "order")
        book = openpyxl.load_workbook(path)
        edit(book)
        book.save(path)
        return read_design(path)

    return edited


def test_an_orders_sheets_may_be_sorted_renamed_and_titled(order):
    def edit(book):
        for name in ("seed", "labels"):
            heading, *rows = book[name].values
            del book[name]
            sheet = book.create_sheet(name.upper())
            for row in (["A title"], [each.title() for each in heading], *rows[::-1], rows[0]):
                sheet.append(row)

    assert order(edit) == order(lambda book: None)
    assert order(edit).seed_labels[0].keys() == {"11", "1", "0"}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda book: setattr(book["tiles"]["A3"], "font", Font(strike=True)), "row 3 is struck"),
        (lambda book: setattr(book["tiles"].row_dimensions[2], "hidden", True), "row 2 is hidden"),
        (lambda book: book["seed"].delete_rows(3), "lacks position 2"),
        (lambda book: book["seed"].append(["south", 1, "", "x"]), "position '1' a second glue"),
        (lambda book: book["tiles"].append(["x", 0, "#REF!", "a", "b", "c"]), "failed formula"),
    ],
)
def test_an_order_that_is_ambiguous_is_refused(order, edit, cause):
    with pytest.raises(InputError, match=cause):
        order(edit)


def test_words_for_grow(order, tmp_path):
    order(lambda book: None)
    for word in ("11,1,0", "11 1 0", "11, 1, 0"):
        assert grow(tmp_path / "o.xlsx", south=word, west="s").rows == [["0", "1", "1"]]
    with pytest.raises(InputError, match=r"is itself a label.*comma"):
        grow(tmp_path / "o.xlsx", south="11")
    assert grow(tmp_path / "o.xlsx", south="11,").rows == [["0"]]


ODD = ["1", "1.0", "01", " ", "", "'a", '"a"', "=1", "#N/A", "a (unused)", "e\u0301", "x" * 300]
ODD += ["_x0041_", "_x005F_", "a\r\nb", "Total", "north", "-", "%41", "\u200b", "a\xa0b", "\\n"]
LABELS = st.sampled_from(ODD) | st.text(st.characters(codec="utf-8"), max_size=4)


@settings(max_examples=60)
@given(st.lists(LABELS, min_size=2, max_size=4, unique=True))
def test_whatever_is_exported_reads_back_unchanged(tmp_path_factory, labels):
    folder, question = tmp_path_factory.mktemp("back"), {"drawn_seed": True, "max_merges": 0}
    picture = Pattern([[labels[0], *labels], ["+", *labels[::-1]]])
    result = solve(picture, **question, notify=list)
    ours = design_of(result, "")
    for name, kind in EXPORTS.items():
        export(result, folder / name, kind)
        read = read_design(folder / name)
        assert [(*t[:2], t.labels[0]) for t in read.tiles] == [
            (*t[:2], *t.labels) for t in ours.tiles
        ]
    grown = grow(folder / "o.xlsx", south=labels[::-1], west=labels[:1])
    assert grown.pattern == result.pattern


@given(st.lists(LABELS, min_size=1, max_size=3, unique=True), st.sampled_from([".txt", ".csv"]))
def test_a_pattern_is_written_so_that_it_reads_back_or_not_at_all(tmp_path_factory, labels, suffix):
    path, pattern = tmp_path_factory.mktemp("back") / f"p{suffix}", Pattern([labels, labels[::-1]])
    try:
        write_pattern(pattern, path)
    except InputError:
        write_pattern(pattern, path := path.with_suffix(".json"))
    is_drawing = path.suffix == ".txt" and all(len(label) == 1 for label in labels)
    assert read_pattern(path, as_is=True, separator="none" if is_drawing else None) == pattern
