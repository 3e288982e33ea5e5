"""Writes patterns, in the format that the file's name asks for."""

import csv
import io
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example
from pats_exact.readers.reading import read_source
from pats_exact.readers.settings import Settings
from pats_exact.storage.files import PathLike, write_file
from pats_exact.writers.palette import palette_of_pattern

_WRITTEN = "patterns are written as text, .csv, .json, .npy or .png"
_DOCUMENTS = {".xlsx", ".xls", ".ods", ".docx", ".npz", ".mat", ".svg", ".html", ".zip", ".gz"}
_DELIMITERS = {"csv": ",", "tsv": "\t"}


def pattern_text(pattern: Pattern, kind: str = "txt") -> str:
    """The rows as `json`, `csv` or `tsv`, or else as plain text, which suits simple labels only."""
    if kind == "json":
        return "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in pattern.rows) + "\n]\n"
    short = all(len(label) == 1 for label in pattern.colours)
    if short and kind not in _DELIMITERS:
        return "".join("".join(row) + "\n" for row in pattern.rows)
    # Quotes keep a lone long label from being read as a row of characters.
    quoting: Any = csv.QUOTE_ALL if pattern.width == 1 and not short else csv.QUOTE_MINIMAL
    text, delimiter = io.StringIO(), _DELIMITERS.get(kind, " ")
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    writer.writerows(pattern.rows)
    return text.getvalue()


def check_pattern_name(path: PathLike) -> None:
    """Refuse a name that promises a kind of picture or document that is not written."""
    from PIL import Image

    suffix = Path(path).suffix.lower()
    if suffix != ".png" and suffix in {*_DOCUMENTS, *Image.registered_extensions()}:
        raise InputError(f"{path}: {_WRITTEN}")


def write_pattern(pattern: Pattern, path: PathLike) -> None:
    check_pattern_name(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".npy":
        write_file(path, _array_file(pattern))
    elif suffix == ".png":
        write_file(path, _picture_file(pattern))
    else:
        text = pattern_text(pattern, suffix[1:])
        if not all(label.isalnum() for label in pattern.colours) and suffix != ".json":
            _check_reading(text, pattern, path)
        write_file(path, text)


def _check_reading(text: str, pattern: Pattern, path: PathLike) -> None:
    """A space or a quote among the labels may make the text ambiguous."""
    is_bare = len(text.partition("\n")[0]) == pattern.width
    for separator in (None, "none") if is_bare else (None,):
        with suppress(InputError):
            found = read_source(
                io.BytesIO(text.encode()), Settings(separator=separator, as_is=True)
            )
            if found == [Example(pattern)]:
                return
    raise InputError(f"{path}: as text, these labels would be read back wrongly; write .json")


def _array_file(pattern: Pattern) -> bytes:
    """Of numbers if every label is one as Python would write it, and otherwise of text."""
    labels, file = np.array(pattern.colours), io.BytesIO()
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,3}", label) for label in pattern.colours):
        labels = labels.astype(np.int16)
    np.save(file, labels[pattern.grid[::-1]])
    return file.getvalue()


def _picture_file(pattern: Pattern) -> bytes:
    from PIL import Image

    shown, file = palette_of_pattern(pattern), io.BytesIO()
    colours = np.array([shown[label] for label in pattern.colours], np.uint8)
    Image.fromarray(colours[pattern.grid[::-1]]).save(file, "PNG")
    return file.getvalue()
