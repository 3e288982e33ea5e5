"""Matrices from scripts and papers, holes in tables, containers, and formats that are not read."""

import io
import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pats_exact import InputError, Pattern

CLEAN = Pattern(["0111", "0010", "1100"])


def joined(rows, cell=", ", row=",\n", around="[]"):
    return row.join(around[:1] + cell.join(each) + around[1:] for each in rows)


def quoted(rows, mark):
    return [[f"{mark}{cell}{mark}" for cell in row] for row in rows]


NOTATIONS = {
    "python": lambda rows: repr(rows),
    "script": lambda rows: f"import numpy as np\n\ngrid = np.array([  # north\n{joined(rows)},\n])",
    "tuples": lambda rows: f"({joined(quoted(rows, chr(34)), around='()')})",
    "numpy repr": lambda rows: repr(np.array(rows)),
    "numpy print": lambda rows: str(np.array(rows)),
    "c": lambda rows: (
        f"static const int p[][{len(rows[0])}] = {{\n{joined(rows, around='{}')} /* x */\n}};"
    ),
    "matlab": lambda rows: f"A = [{joined(rows, ' ', '; ', '')}];",
    "matlab lines": lambda rows: f"A = [ % rows\n{joined(rows, ', ', chr(10), '')}\n]",
    "mathematica": lambda rows: f"{{{joined(rows, ',', ',', '{}')}}} // MatrixForm",
    "sage": lambda rows: joined(rows, " ", "\n"),
    "sage call": lambda rows: f"matrix(GF(2), [{joined(rows)}])",
    "latex": lambda rows: "$$\\begin{bmatrix}" + joined(rows, "&", "\\\\", "") + "\\end{bmatrix}$$",
    "tabular": lambda rows: (
        "\\begin{tabular}{|*{9}{c}|}\\hline\n"
        + joined(rows, " & ", " \\\\ \\hline\n", "")
        + "\\\\\n\\end{tabular}"
    ),
    "markdown": lambda rows: joined(
        [[" "] * len(rows[0]), [":-:"] * len(rows[0]), *rows], " | ", "\n", "||"
    ),
    "bars": lambda rows: joined(rows, " | ", "\n", ""),
    "fenced": lambda rows: f"```python\n{rows!r}\n```",
}
PALETTES = (["0", "1"], ["b", "w", "r"], ["red", "white"], ["-1", "10", "2.5"])


@st.composite
def label_grids(draw):
    cell, width = st.sampled_from(draw(st.sampled_from(PALETTES))), draw(st.integers(2, 6))
    return draw(st.lists(st.lists(cell, min_size=width, max_size=width), min_size=2, max_size=6))


@pytest.mark.parametrize("notation", NOTATIONS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(label_grids())
def test_random_grids_are_read_back(read, notation, rows):
    assert read(NOTATIONS[notation](rows), as_is=True).rows == rows


@pytest.mark.parametrize(
    "text",
    [
        "rows = [\n  '0111',\n  '0010',  # a gap\n  '1100',\n]",
        '"0111",\n"0010",\n"1100"',
        "| a | b | c | d |\n|---|---|---|---|\n" + joined(CLEAN.rows, " | ", "\n", "||"),
        "0|1|1|1\n-|-|-|-\n0|0|1|0\n1|1|0|0",
        "0 & 1 & 1 & 1 \\\\\n0 & 0 & 1 & 0 \\\\\n1 & 1 & 0 & 0",
        repr([[np.int64(cell) for cell in row] for row in CLEAN.rows]),
        json.dumps({"width": 4, "grid": CLEAN.rows, "palette": ["#000", "#fff"]}),
    ],
)
def test_other_spellings(read, text):
    assert read(text) == CLEAN


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=200)
@given(st.lists(st.text("[]{}()|+-&\\#.", min_size=4, max_size=4), min_size=2, max_size=5))
def test_a_drawing_of_punctuation_is_a_drawing(read, rows):
    assert read("\n".join(rows), as_is=True) == Pattern(rows)


@pytest.mark.parametrize("gap", [" ", ",", ";", "\t"])
def test_a_css_colour_is_one_cell(read, gap):
    rows = [["rgb(1, 2, 3)", "rgba(0,0,0,0.5)"], ["rgba(0,0,0,0.5)", "rgb(1, 2, 3)"]]
    assert read(joined(rows, gap, "\n", "")).rows == rows


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[[0, 1],\n [1, 0, 1],\n [1, 1],]", "line 2 has 3 cells"),
        ("np.array([[0, 1], [1, 1]]).T", "followed by"),
        ("[0 1; 1 1]'", "followed by"),
        ("np.flipud([[0, 1],\n[1, 1]])", "brackets"),
        ("[[0 1 ... 1]\n [1 1 ... 0]]", "leaves cells out"),
        ("int p[3][2] = {{0, 1}, {1, 1}};", "declared as"),
        ("[[(0, 0, 0), (9, 9, 9)]]", "2 dimensions"),
        ("[[0, 1],\n [1, 0", "brackets do not pair"),
        ("a = " + "[" * 5000, "nested too deep"),
        ("\\begin{matrix} 0 & \\cdots \\\\ 1 & 0 \\end{matrix}", "cdots"),
        ("0,1\n1,#DIV/0!", "line 2, column 2 holds '#DIV/0!'"),
        ("rot;blau\n#WERT!;rot", "line 2, column 1"),
        ("0 1\nnan 1", "'nan'"),
        ("[[0, None], [1, 0]]", "'None'"),
        ("x = 3, y = 2, rule = B3/S23\nobo$2o!", "RLE"),
        ("!Name: Block\nOO.\nOO.", "Life"),
        ('/* XPM */\nstatic char *a[] = {\n"1 1 1 1"};', "XPM"),
        ("rows\n1,1\n2\n\ncolumns\n1\n2", "nonogram"),
        ('<?xml version="1.0"?>\n<svg/>', "SVG"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        ('{"a": [[0]], "b": [[1]]}', "--sheet"),
    ],
    ids=lambda value: ascii(value[:16]),
)
def test_refusals(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_words_that_only_look_like_holes_are_colours(read):
    assert read("none,red\nred,#FF0000").rows == [["none", "red"], ["red", "#FF0000"]]
    assert read("0,1\n#N/A,1", as_is=True).rows[1] == ["#N/A", "1"]


@pytest.mark.parametrize(
    ("text", "flag"),
    [("0,1,2\n2,2,0\n1,0,0", "--skip-rows 1"), ("0,2,1\n1,0,0\n2,1,1", "--skip-columns 1")],
)
def test_a_heading_made_of_colours_is_remarked_on(read, text, flag):
    assert read(text).grid.shape == (3, 3)
    assert flag in read.remarks[0]


def test_trimmed_lines_are_padded(read):
    assert read("# #\n#\n ##", separator="none") == Pattern(["# #", "#  ", " ##"])
    assert "trailing spaces" in read.remarks[0]


def test_other_code_pages(read):
    rows = [["красный", "синий", "синий"], ["синий", "красный", "белый"]] * 2
    assert read(joined(rows, ";", "\n", "").encode("cp1251")).rows == rows
    assert "Windows-1251" in read.remarks[0]


def test_numpy_archives(read):
    def saved(**arrays):
        np.savez_compressed(file := io.BytesIO(), **arrays)
        return file.getvalue()

    grid = np.array(CLEAN.rows, int)
    assert read(saved(a=grid)) == read(saved(a=grid.T, b=grid), sheet="b") == CLEAN
    with pytest.raises(InputError, match="'a', 'b'; choose"):
        read(saved(a=grid, b=grid))
    with pytest.raises(InputError, match="over the limit"):
        read(saved(a=np.zeros((3000, 3000), bool)))


def test_notes_above_a_grid_are_not_taken_for_rows(read):
    text = "# Exported: 2020-03-01\n# Source: lab\nb\tw\tb\nw\tw\tb\n"
    with pytest.raises(InputError, match=r"line 1 to line 2 look like notes.*--skip-rows 2"):
        read(text)
    assert read(text, skip_rows=2).rows == [["b", "w", "b"], ["w", "w", "b"]]
    assert read("sky,sun,sky\nsky,cloud,sky\nsea,sand,sea\nsea,sea,sea\n").height == 4


def test_a_column_of_remarks_is_pointed_out(read):
    assert read("b,w,Remarks\nw,w,checked\nw,b,checked\n").width == 3
    assert "column 3 has only words of its own" in read.remarks[0]
    assert read("b,w,border\nw,w,border\nw,b,border\n").width == 3
    assert read.remarks == []


def test_infinity_in_json_is_a_hole(read):
    with pytest.raises(InputError, match="row 2, column 1: -inf is not a colour"):
        read("[[0, 1], [-Infinity, 0]]", "p.json")
