"""Reads numpy files and JSON."""

import io
import math
import re
from collections.abc import Iterator
from itertools import chain, count
from typing import Any
from zipfile import ZipFile

import numpy as np

from pats_exact.errors import CheckError, InputError
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.result import Result
from pats_exact.readers.foreign import refuse_foreign_json
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import Kind, Row, Table, split_characters
from pats_exact.storage.result_file import result_from

_USUAL_KEYS = ("examples", "pattern", "grid", "rows", "cells", "pixels", "matrix", "data")


def read_npy(data: bytes, settings: Settings) -> Pattern:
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
    if kind.kind != "f" or not np.isnan(array).any():
        return Pattern(array)
    values, indices = np.unique(array[::-1], return_inverse=True)
    label = _empty_label(settings, "the array has cells with no value (NaN)")
    labels, numbers = np.unique([*map(str, values[:-1].tolist()), label], return_inverse=True)
    return Pattern._from_grid(numbers[indices.reshape(shape)], labels.tolist())


def _empty_label(settings: Settings, finding: str) -> str:
    if settings.empty is None:
        raise InputError(f"{finding}; --empty LABEL gives such cells a colour")
    return settings.empty


def read_npz(archive: ZipFile, settings: Settings) -> list[Pattern]:
    names = _chosen([name.removesuffix(".npy") for name in archive.namelist()], settings, "arrays")
    return [read_npy(archive.read(f"{name}.npy"), settings) for name in names]


def _chosen(names: list[str], settings: Settings, what: str) -> list[str]:
    """The name asked for, or the only one, or with `examples` all."""
    if settings.sheet in names:
        return [str(settings.sheet)]
    if settings.sheet is None and (len(names) == 1 or settings.examples):
        return names
    listed = ", ".join(f"{name!r:.40}" for name in names[:8])
    raise InputError(f"it has the {what} {listed}; choose with --sheet NAME")


def result_in_json(value: Any) -> Result | None:
    if not isinstance(value, dict):
        return None
    if not (str(value.get("format")).startswith("pats-exact") or {"tiles", "seed"} <= set(value)):
        return None
    try:
        return result_from(value)
    except CheckError as error:
        raise InputError(str(error)) from None


def json_tables(value: Any, settings: Settings) -> list[Table]:
    """From a list of rows or an object that holds one; with `examples`, from a list of those."""
    pictures = _pictures_in(value, settings) if isinstance(value, dict) else [value]
    if settings.examples and len(pictures) == 1 and _has_pictures(pictures[0]):
        listed = (
            _pictures_in(each, settings) if isinstance(each, dict) else [each]
            for each in pictures[0]
        )
        pictures = list(chain.from_iterable(listed))
    unit = "example {}, row" if len(pictures) > 1 else "row"
    units = (unit.format(number) for number in count(1))
    return [
        Table(_rows(each, own, settings), Kind.VALUES, own)
        for each, own in zip(pictures, units, strict=False)
    ]


def _has_pictures(value: Any) -> bool:
    """Whether it is a list of pictures, and not of rows of cells."""
    if not (isinstance(value, list) and value):
        return False
    return isinstance(value[0], dict) or _has_rows(value[0])


def _rows(value: Any, unit: str, settings: Settings) -> Iterator[Row]:
    if not isinstance(value, list):
        raise InputError("a JSON pattern is a list of rows")
    if value and {type(row) for row in value} == {str} and _is_palette(value):
        raise InputError("this is a flat list of colours; a pattern needs a list for each row")
    for number, row in enumerate(value, 1):
        if not isinstance(row, str | list):
            raise InputError(f"{unit} {number} is not a list of cells")
        cells = split_characters(row) if isinstance(row, str) else row
        if not {*map(type, cells)} <= {str, int}:
            places = (f"{unit} {number}, column {column}" for column in count(1))
            cells = [
                _label(cell, place, settings) for cell, place in zip(cells, places, strict=False)
            ]
        yield Row(number, list(map(str, cells)))


def _label(cell: Any, place: str, settings: Settings) -> str:
    if cell is None or cell != cell:
        return _empty_label(settings, f"{place} has no value (null or NaN)")
    if isinstance(cell, list | dict) or cell in (math.inf, -math.inf):
        raise InputError(f"{place}: {cell!r:.40} is not a colour")
    return str(cell)


def _pictures_in(record: dict[str, Any], settings: Settings) -> list[Any]:
    refuse_foreign_json(record)
    keys = [
        key
        for key, value in record.items()
        if _has_rows(value) or (settings.examples and _has_pictures(value))
    ]
    for key, value in record.items():
        if not keys and key.lower() in _USUAL_KEYS and isinstance(value, list) and value:
            raise InputError(f"{key!r:.40} is a flat list; a pattern needs a list for each row")
    if not keys:
        raise InputError("not a result file, and no key of this JSON object holds a list of rows")
    usual = [key for key in keys if key.lower() in _USUAL_KEYS]
    chosen = _chosen(
        usual if len(usual) == 1 and settings.sheet is None else keys, settings, "lists"
    )
    rows = record[chosen[0]]
    if len(chosen) < len(keys) and settings.sheet is None:
        settings.notify(f"read the rows under {chosen[0]!r}; --sheet NAME takes another key")
    if chosen[0].lower() == "examples" and not (settings.examples or settings.as_is):
        raise InputError("it holds examples; pass --examples, or --as-is if that is one pattern")
    if not settings.examples:
        width = len(split_characters(rows[0]) if isinstance(rows[0], str) else rows[0])
        for side, size in (("width", width), ("height", len(rows))):
            stated = record.get(side)
            if type(stated) is int and stated != size and not settings.as_is:
                raise InputError(
                    f"its {side} is {stated}, but that of the rows under {chosen[0]!r:.40} is"
                    f" {size}; pass --as-is if they are the pattern"
                )
    return [record[key] for key in chosen]


def _has_rows(value: Any) -> bool:
    kinds = {type(row) for row in value} if isinstance(value, list) else None
    return kinds == {list} or (kinds == {str} and not _is_palette(value))


def _is_palette(texts: list[str]) -> bool:
    return all(re.fullmatch(r"#[0-9a-fA-F]{6}([0-9a-fA-F]{2})?", text) for text in texts)
