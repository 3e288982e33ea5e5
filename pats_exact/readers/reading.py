"""`read_pattern`: tells what kind of input it has been given, and hands it to that reader."""

import os
import re
from pathlib import Path

from pats_exact.choices import Notify, silent
from pats_exact.errors import InputError, doubting
from pats_exact.model.generators import generate
from pats_exact.model.pattern import Pattern, PatternLike
from pats_exact.model.result import Result
from pats_exact.readers.archives import opened, sheets_in
from pats_exact.readers.arrays import json_tables, read_npy, read_npz, result_in_json
from pats_exact.readers.foreign import refuse_foreign_bytes
from pats_exact.readers.grids import as_examples, examples_in
from pats_exact.readers.objects import Found, read_object
from pats_exact.readers.settings import Settings
from pats_exact.readers.text import text_table
from pats_exact.storage.files import PathLike, naming, parse_json, read_bytes

PatternSource = PatternLike | PathLike

_GENERATOR = re.compile(r"[a-z]{2,}:[^/\\]*")
_IMAGE_SUFFIXES = {".png", ".gif", ".bmp", ".pbm", ".pgm", ".ppm", ".pnm", ".xbm", ".jpg", ".jpeg"}
_IMAGE_START = re.compile(
    rb"\x89PNG|GIF8[79]a|BM.{4}\0{4}|\xff\xd8\xff|II\*\0|MM\0\*|RIFF.{4}WEBP"
    rb"|P[1-6](\s|#[^\n]*\n)+\d+(\s|#[^\n]*\n)+\d+\s|(?:\s|//[^\n]*\n|/\*(?:(?!\*/).)*\*/)*#\s*define\s+\S*(?:width|height)",
    re.DOTALL,
)
_JSON_START = re.compile(rb'\s*((\[\s*){2,3}[-\d"tfn]|\[\s*"|(\[\s*)?\{\s*")')
_ARCHIVES = {".xlsx": ".xlsx workbook", ".ods": ".ods workbook", ".npz": ".npz file"}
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
    grid: tuple[int, int] | None = None,
    notify: Notify = silent,
) -> Pattern:
    """Read a file, `-` for standard input, or a generator such as `sierpinski:32`.

    An ambiguous file raises InputError, which names the option that settles it. A lesser doubt
    goes to `notify`, or else becomes an InputWarning.
    """
    settings = Settings(
        separator=separator,
        encoding=encoding,
        skip_rows=skip_rows,
        skip_columns=skip_columns,
        empty=empty,
        merge_alike=merge_alike,
        as_is=as_is,
        sheet=sheet,
        cell_size=cell_size,
        colours=colours,
        grid=grid,
        notify=doubting(notify),
    )
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"read_pattern takes a path or a generator, not {type(source).__name__}")
    found = read_source(source, settings)
    return found.pattern if isinstance(found, Result) else found[0].pattern


def is_generator(text: str) -> bool:
    return bool(_GENERATOR.fullmatch(text)) and not os.path.exists(text)


def read_source(source: Result | PatternSource, settings: Settings) -> Found:
    """What a file, a generator or an object holds. Text of several lines is no path."""
    if isinstance(source, str) and is_generator(source):
        settings.allow_only("a generator", "colours")
        return as_examples([generate(source, colours=settings.colours)], settings)
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source.strip()):
        with naming(source):
            return _read_data(read_bytes(source), settings, Path(source).suffix.lower())
    return read_object(source, settings, _read_data)


def _read_data(data: bytes, settings: Settings, suffix: str = "") -> Found:
    if not data:
        raise InputError("the file is empty")
    refuse_foreign_bytes(data)
    if suffix in _IMAGE_SUFFIXES or _IMAGE_START.match(data[:1024]):
        from pats_exact.readers.pictures.images import read_image

        settings.allow_only("an image", "cell_size", "colours", "grid")
        return as_examples([read_image(data, settings)], settings)
    if suffix in _ARCHIVES or data.startswith(b"PK\3\4"):
        return _read_archive(data, _ARCHIVES.get(suffix, _ARCHIVES[".xlsx"]), settings)
    if suffix == ".npy" or data.startswith(b"\x93NUMPY"):
        settings.allow_only("a numpy file", "empty")
        return as_examples([read_npy(data, settings)], settings)
    start = data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if suffix == ".json" or (_JSON_START.match(start) and settings.separator is None):
        try:
            value = parse_json(data)
        except InputError:
            if suffix == ".json" or re.match(rb'\s*\{\s*"[^"]*"\s*:', start):
                raise
        else:  # otherwise it may be a list in another language
            keyed = ["sheet"] if isinstance(value, dict) else []
            settings.allow_only("JSON", "merge_alike", "empty", *keyed)
            return result_in_json(value) or examples_in(json_tables(value, settings), settings)
    settings.allow_only("text", "separator", "encoding", *_TABLE)
    return examples_in([text_table(data, settings, suffix)], settings)


def _read_archive(data: bytes, kind: str, settings: Settings) -> Found:
    with opened(data, kind) as archive:
        names = archive.namelist()
        if names and all(name.endswith(".npy") for name in names):
            settings.allow_only("a numpy file", "sheet", "empty")
            return as_examples(read_npz(archive, settings), settings)
        from pats_exact.readers.sheets.canvas import picture_tables

        settings.allow_only("a spreadsheet", "sheet", *_TABLE)
        sheets = sheets_in(archive)
    return examples_in(picture_tables(sheets, settings), settings)
