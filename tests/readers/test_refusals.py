"""What only looks like a grid, and what is too big to be one."""

import io
import json
import re
import tracemalloc

import numpy as np
import pytest

from pats_exact import InputError


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps({"width": 2, "palette": ["#000000", "#ffffff"], "cells": [0, 1] * 2}), "flat"),
        (json.dumps({"width": 3, "height": 2, "rows": ["01", "10"]}), "its width is 3"),
        (json.dumps(["#000000", "#ffffff"]), "flat list of colours"),
        (json.dumps({"width": 2, "height": 1, "layers": [{"data": [1, 2]}]}), "."),
        ("int a[1][6] = {{\n0, 1, 1,\n1, 0, 0\n}};", "flat list is one row"),
        ("0 1 ... 1\n1 0 ... 0\n", "shortened"),
    ],
)
def test_what_is_not_plainly_a_grid(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_the_flags_advised_for_a_printout_from_r_lead_to_its_cells(read):
    text = "     [,1] [,2] [,3]\n[1,]    1    0    0\n[2,]    0    1    1\n[3,]    1    1    0\n"
    with pytest.raises(InputError, match="--skip-rows 1"):
        read(text)
    assert read(text, skip_rows=1, skip_columns=1).rows == [[*"100"], [*"011"], [*"110"]]


@pytest.mark.parametrize(
    ("start", "line", "count", "end"),
    [
        ("", "01" * 1100 + "\n", 2200, ""),
        ("", "0,1\n", 2_000_000, ""),
        ("\\begin{pmatrix}\n", "0&1&" * 1099 + "0&1\\\\\n", 2200, "\\end{pmatrix}"),
        ("[", "[" + "0 1 " * 1100 + "]\n", 2200, "]"),
    ],
    ids=["text", "tall", "LaTeX", "numpy"],
)
def test_too_much_is_refused_cheaply_and_with_no_false_size(read, start, line, count, end):
    content = start + line * count + end
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit") as refusal:
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 20 * len(content)
    finally:
        tracemalloc.stop()
    assert set(re.findall(r"(?<!least )\b\d+x\d+", str(refusal.value))) <= {
        "2048x2048",
        "2200x2200",
    }


def test_gaps_in_aligned_text_are_empty_cells(read):
    text = "ab   ab\n   c ab\nab c\n"
    with pytest.raises(InputError, match="line 1, column 2 is empty"):
        read(text)
    assert read(text, empty="?").rows == [["ab", "?", "ab"], ["?", "c", "ab"], ["ab", "c", "?"]]
    assert read(" 1 10\n10  1\n").rows == [["1", "10"], ["10", "1"]]


@pytest.mark.parametrize(
    "text",
    [
        "+--+\n|ab|\n|bb|\n+--+\n",
        "╔══╗\n║ab║\n║bb║\n╚══╝\n",
        "+-----+\n| a b |\n| b b |\n+-----+\n",
        "┌───┬───┐\n│ a │ b │\n├───┼───┤\n│ b │ b │\n└───┴───┘\n",
    ],
)
def test_frames_and_box_lines_are_no_cells(read, text):
    assert read(text).rows == [["a", "b"], ["b", "b"]]


def test_a_maze_keeps_its_rim(read):
    assert read("+---+\n|.|.|\n|.-.|\n+---+\n").width == 5
    assert "frame" in read.remarks[0]


def test_wires_drawn_with_box_lines_stay_cells(read):
    assert read("─ │ ─\n. │ .\n").rows == [["─", "│", "─"], [".", "│", "."]]


def test_a_list_of_coordinates_is_named(read):
    cells = "".join(f"{x},{y},{(x + y) % 2}\n" for y in range(3) for x in range(3))
    with pytest.raises(InputError, match="coordinates"):
        read("X,Y,colour\n" + cells)
    assert read(cells).width == 3 and "coordinates" in read.remarks[0]
    assert read("x,y\ny,x\n").height == 2 and not read.remarks


def test_the_row_letters_of_a_plate_map_get_a_remark(read):
    assert read("A,A,B\nB,B,B\nC,B,A\n").width == 3 and "--skip-columns 1" in read.remarks[0]


def npy(rows):
    np.save(file := io.BytesIO(), np.array(rows))
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "[[null, 1.5], [1.5, NaN]]",
        "nan,1.5\n1.5,NA\n",
        "[[None, 1.5],\n [1.5, None]]",
        npy([[np.nan, 1.5], [1.5, np.nan]]),
    ],
    ids=["JSON", "CSV", "Python", "numpy"],
)
def test_missing_values_are_empty_cells(read, content):
    with pytest.raises(InputError, match="--empty LABEL"):
        read(content)
    assert read(content, empty="?").rows == [["?", "1.5"], ["1.5", "?"]]
    assert read(content, empty="1.5").colours == ("1.5",)


def test_a_last_column_of_its_own_words_gets_a_remark(read):
    assert read("red,green,red,Notes\n" + "green,red,red,done\n" * 3).width == 4
    assert "column 4 has only words of its own" in read.remarks[0]
