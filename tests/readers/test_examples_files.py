"""Files of examples that mean the same read the same."""

import io
import json

import numpy as np
import openpyxl
import pytest

from pats_exact import InputError
from pats_exact.readers.examples import read_given
from pats_exact.readers.settings import Settings

CLEAN = "s,0,1,1\n+,a,b,b\n\ns,1,0,0\n+,b,a,a\n"
PICTURES = [[line.split(",") for line in part.split()] for part in CLEAN.split("\n\n")]


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([int(cell) if cell.isdecimal() else cell or None for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


def npz():
    np.savez(file := io.BytesIO(), *map(np.array, PICTURES))
    return file.getvalue()


def examples(content, remarks=None, drawn_seed=True, **reading):
    file = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    notify = (remarks if remarks is not None else []).append
    return read_given(file, True, Settings(drawn_seed=drawn_seed, notify=notify, **reading))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ""),
        CLEAN.replace("\n\n", "\n,,,\n,,,\n"),
        CLEAN.replace("\n\n", '\n"","","",""\n'),
        CLEAN.replace("\n\n", "\n----\n").replace(",", ""),
        *(CLEAN.replace("+", " ").replace(",", gap) for gap in ("", " ", ",", "\t")),
        CLEAN.replace("+", ""),
        json.dumps(PICTURES),
        json.dumps({"title": "copy", "examples": [list(map("".join, each)) for each in PICTURES]}),
        json.dumps({"examples": [{"pattern": each} for each in PICTURES]}),
        json.dumps(dict(zip("ab", PICTURES, strict=True))),
        "\n\n".join(map(repr, PICTURES)),
        workbook([*PICTURES[0], [], *PICTURES[1]]),
        workbook(*PICTURES),
        npz(),
    ],
    ids=lambda content: ascii(content[:10]),
)
def test_every_spelling_gives_the_clean_examples(content):
    assert examples(content) == examples(CLEAN)


def headed(*headers):
    parts = zip(headers, CLEAN.split("\n\n"), strict=True)
    return "\n\n".join(f"{header}\n{part}".lstrip() for header, part in parts)


@pytest.mark.parametrize(
    ("content", "complaint", "settled"),
    [
        ("Copy test,,,\n,,,\n" + CLEAN, "line 1 .*--skip-rows 2", {"skip_rows": 2}),
        (headed("carry,b0,b1,b2", ""), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        (headed(*["carry,b0,b1,b2"] * 2), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        (headed(*["0,1,2,3"] * 2), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        (headed("Example 1", "Example 2"), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        (headed("first", "second"), "line 1 .*--skip-rows 1", {"skip_rows": 1}),
        (
            CLEAN.replace("s,1,0", "s,1.0,0"),
            "line 4 has '1.0'.*--merge-alike",
            {"merge_alike": True},
        ),
        (CLEAN.replace("+,b,a,a", "+,B,a,a"), "line 5 has 'B'.* one label", {"merge_alike": True}),
    ],
)
def test_a_doubt_holds_across_examples_and_names_its_flag(content, complaint, settled):
    with pytest.raises(InputError, match=complaint):
        examples(content)
    assert examples(content, **settled) == examples(CLEAN)


def test_a_title_or_a_note_is_no_example():
    for content, line in (("Copy test\n\n011\n100\n", 1), ("011\n100\n\nchecked\n", 4)):
        with pytest.raises(InputError, match=f"line {line} looks like"):
            examples(content, drawn_seed=False)


def test_the_arms_and_the_colours_are_three_alphabets():
    (example,) = examples("A,a,a\n+,A,A\n")
    assert (example.pattern.colours, example.south, example.west) == (("a",), ("A", "A"), ("A",))


def test_finding_one_example_is_said(cli, tmp_path):
    (tmp_path / "p.txt").write_text("s01\n+ab\n")
    assert "only one pattern" in cli("show", "p.txt", "--examples", "--drawn-seed").err


def test_too_many_cells_are_refused_before_all_are_read(monkeypatch):
    monkeypatch.setattr("pats_exact.model.question.MAX_CELLS", 5)
    with pytest.raises(InputError, match="over the limit"):
        examples(CLEAN + "\nnot,a\nrectangle\n")
