"""Writes patterns, in the format that the file's name asks for."""

import csv
import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.pattern import Pattern
from pats_exact.readers.reading import IMAGE_SUFFIXES
from pats_exact.storage.files import PathLike, write_file

_UNWRITTEN = IMAGE_SUFFIXES - {".png"} | {".xlsx", ".ods", ".npz", ".svg"}


def pattern_text(pattern: Pattern, kind: str = "txt") -> str:
    """The rows as `json`, as `csv`, or else as plain text, which suits simple labels only."""
    if kind == "json":
        return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in pattern.rows) + "\n]\n"
    short = all(len(label) == 1 for label in pattern.colours)
    if short and kind != "csv":
        return "".join("".join(row) + "\n" for row in pattern.rows)
    # Quotes keep a lone long label from being read as a row of characters.
    quoting: Any = csv.QUOTE_ALL if pattern.width == 1 and not short else csv.QUOTE_MINIMAL
    text = io.StringIO()
    csv.writer(
        text, delimiter="," if kind == "csv" else " ", lineterminator="\n", quoting=quoting
    ).writerows(pattern.rows)
    return text.getvalue()


def write_pattern(pattern: Pattern, path: PathLike) -> None:
    """Write a generated pattern as `.png`, `.npy`, `.json`, `.csv` or text."""
    suffix, buffer = Path(path).suffix.lower(), io.BytesIO()
    if suffix in _UNWRITTEN:
        raise InputError(f"{path}: patterns are written as text, .csv, .json, .npy or .png")
    if suffix == ".npy":
        np.save(buffer, np.array(pattern.colours).astype(np.int16)[pattern.grid[::-1]])
    elif suffix == ".png":
        from PIL import Image

        from pats_exact.writers.palette import palette_of_pattern

        shown = palette_of_pattern(pattern)
        colours = np.array([shown[label] for label in pattern.colours], np.uint8)
        Image.fromarray(colours[pattern.grid[::-1]]).save(buffer, "PNG")
    write_file(path, buffer.getvalue() or pattern_text(pattern, suffix[1:]))
