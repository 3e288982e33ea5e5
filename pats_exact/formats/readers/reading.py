"""`read_pattern`: tells what kind of input it has been given, and hands it to that reader."""

import io
import os
import re
from pathlib import Path

import numpy as np

from pats_exact.choices import Notify, silent
from pats_exact.formats.files import PathLike, naming, parse_json, read_bytes
from pats_exact.formats.readers.settings import Settings
from pats_exact.formats.readers.table import settle_lookalikes
from pats_exact.formats.readers.text import read_text, split_characters
from pats_exact.formats.result_file import result_from
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.generators import generate
from pats_exact.model.pattern import Pattern, PatternLike, check_size
from pats_exact.model.result import Result

PatternSource = PatternLike | PathLike

_GENERATOR = re.compile(r"[a-z]{2,}:[^/\\]*")
IMAGE_SUFFIXES = {".png", ".gif", ".bmp", ".pbm", ".pgm", ".ppm", ".pnm", ".xbm", ".jpg", ".jpeg"}
_IMAGE_START = re.compile(
    rb"\x89PNG|GIF8[79]a|BM.{4}\0{4}|\xff\xd8\xff|II\*\0|MM\0\*|RIFF.{4}WEBP"
    rb"|P[1-6](\s|#[^\n]*\n)+\d+(\s|#[^\n]*\n)+\d+\s|(\s|/\*[^/]*/)*#define\s+\S*width",
    re.DOTALL,
)
_JSON_START = re.compile(rb'\s*(\[\s*(\[\s*[-\d"tfn]|")|\{\s*")')
_TABLE = ("skip_rows", "skip_columns", "empty", "merge_alike")


def read_pattern(
    source: PathLike,
    *,
    separator: str | None = None,
    encoding: str | None = None,
    skip_rows: int = 0,
    skip_columns: int = 0,
    empty: str | None = None,
    merge_alike: bool = False,
    as_is: bool = False,
    sheet: str | None = None,
    cell_size: int | None = None,
    colours: int | None = None,
    notify: Notify = silent,
) -> Pattern:
    """Read a file, `-` for standard input, or a generator such as `sierpinski:32`.

    An ambiguous file raises InputError, which names the option that settles it.
    """
    table = skip_rows, skip_columns, empty, merge_alike, as_is
    settings = Settings(separator, encoding, *table, sheet, cell_size, colours, notify)
    return pattern_in(source, settings)


def pattern_in(source: PathLike, settings: Settings) -> Pattern:
    """The pattern in any source, a result file included."""
    found = read_source(source, settings)
    return found.pattern if isinstance(found, Result) else found


def as_pattern(source: PatternSource, notify: Notify = silent) -> Pattern:
    """A pattern from whatever the API was handed."""
    if isinstance(source, str | os.PathLike):
        return read_pattern(source, notify=notify)
    return Pattern(source)


def read_source(source: PathLike, settings: Settings) -> Pattern | Result:
    """A pattern, or the whole result if that is what the file holds."""
    if isinstance(source, str) and _GENERATOR.fullmatch(source) and not os.path.exists(source):
        settings.allow_only("a generator", "colours")
        return generate(source, colours=settings.colours)
    with naming(source):
        data, suffix = read_bytes(source), Path(source).suffix.lower()
        if not data:
            raise InputError("the file is empty")
        if suffix in IMAGE_SUFFIXES or _IMAGE_START.match(data[:1024]):
            from pats_exact.formats.readers.images import read_image

            settings.allow_only("an image", "cell_size", "colours")
            return read_image(data, settings)
        if suffix == ".xlsx" or data.startswith(b"PK\3\4"):
            from pats_exact.formats.readers.spreadsheets import read_workbook

            settings.allow_only("a spreadsheet", "sheet", *_TABLE)
            return read_workbook(data, settings)
        if suffix == ".npy" or data.startswith(b"\x93NUMPY"):
            settings.allow_only("a numpy file")
            return _read_array(data)
        start = data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        if suffix == ".json" or (_JSON_START.match(start) and settings.separator is None):
            settings.allow_only("JSON", "merge_alike")
            return _read_json(data, settings)
        settings.allow_only("text", "separator", "encoding", *_TABLE)
        return read_text(data, settings)


def _read_array(data: bytes) -> Pattern:
    npy, file = np.lib.format, io.BytesIO(data)
    try:
        old = npy.read_magic(file) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        if kind.hasobject:
            raise InputError(
                "it holds pickled objects, which are never loaded; save numbers or text"
            )
        if len(shape) != 2:
            raise InputError(f"a pattern has 2 dimensions, and this array has {len(shape)}")
        check_size(shape[1], shape[0])
        if shape[0] * shape[1] * kind.itemsize > len(data):
            raise InputError("the numpy file is cut short")
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except Exception:  # a damaged header fails in many ways
        raise InputError("not a readable .npy file") from None
    return Pattern(array)


def _read_json(data: bytes, settings: Settings) -> Pattern | Result:
    value = parse_json(data)
    if isinstance(value, dict):
        try:
            return result_from(value)
        except CheckError as error:
            raise InputError(str(error)) from None
    if not isinstance(value, list):
        raise InputError("a JSON pattern is a list of rows")
    rows = [split_characters(row) if isinstance(row, str) else row for row in value]
    return settle_lookalikes(Pattern(rows), settings, lambda row: f"row {row + 1}")
