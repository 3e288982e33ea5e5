"""What only looks like a grid, and what is too big to be one."""

import json
import re
import tracemalloc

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
        ('a,"dark\nblue"\nb,a\n', "line break"),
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
