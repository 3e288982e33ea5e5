"""`show`, and the preview that `solve` gives on a terminal."""

import io
import sys
from pathlib import Path

import pytest


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def colour_terminal(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in {"TERM": "xterm", "WT_SESSION": "1", "COLUMNS": "40"}.items():
        monkeypatch.setenv(name, value)


def test_the_grid_is_shown_as_it_was_read_with_its_counts(cli):
    Path("p.csv").write_text("title\nred,?,red\nb,b,red\n")
    lines = cli("show", "p.csv", "--skip-rows", 1, "--dont-care", "?").out.splitlines()
    assert "3x2 pattern with 2 colours" in lines[0]
    assert lines[1:3] == ["red ?   red", "b   b   red"]
    assert lines[4:] == ["'red': 3 cells", "'b': 2 cells", "'?': 1 cell (don't-care)"]


def test_a_big_pattern_is_shown_by_its_corners(cli):
    rows = [["."] * 300 for _ in range(100)]
    rows[0][0], rows[0][-1], rows[-1][0], rows[-1][-1] = "abcd"
    Path("p.txt").write_text("\n".join(map("".join, rows)))
    _, remark, *grid = cli("show", "p.txt").out.partition("\n\n")[0].splitlines()
    assert "corners" in remark and len(grid) < 50
    assert grid[0][0] + grid[0][-1] + grid[-1][0] + grid[-1][-1] == "abcd"


def test_examples_are_shown_even_if_they_contradict_each_other(cli):
    Path("p.txt").write_text("wa\n.s\n\nwb\n.s\n")
    run = cli("show", "p.txt", "--examples", "--drawn-seed")
    assert run.status == 0 and "w a\n  s\n" in run.out and "w b\n  s\n" in run.out


def test_colour_is_for_terminals_and_labels_cannot_control_one(cli, monkeypatch):
    Path("p.json").write_text('[["red", "\\u001b[2J"]]')
    assert "\x1b" not in cli("show", "p.json").out
    monkeypatch.setattr(sys, "stdout", screen := Terminal())
    cli("show", "p.json")
    assert "48;5;196m" in screen.getvalue() and "\x1b[2J" not in screen.getvalue()


def test_solve_shows_the_reading_on_a_terminal_only(cli, monkeypatch):
    assert "cells" not in cli("solve", "sierpinski:4").err
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    cli("solve", "sierpinski:4", "--quiet")
    assert not screen.getvalue()
    cli("solve", "sierpinski:4")
    assert "'1': 9 cells" in screen.getvalue()
