"""Reads numpy files and JSON."""

import io
import math
import re
from typing import Any
from zipfile import ZipFile

import numpy as np

from pats_exact.errors import CheckError, InputError
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.result import Result
from pats_exact.readers.foreign import refuse_foreign_json
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import relabelled, settle_lookalikes, split_characters
from pats_exact.storage.result_file import result_from

_USUAL_KEYS = ("pattern", "grid", "rows", "cells", "pixels", "matrix", "data")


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
    return relabelled(indices.reshape(shape), [*map(str, values[:-1].tolist()), label])


def _empty_label(settings: Settings, finding: str) -> str:
    if settings.empty is None:
        raise InputError(f"{finding}; --empty LABEL gives such cells a colour")
    return settings.empty


def read_npz(archive: ZipFile, settings: Settings) -> Pattern:
    names = [name.removesuffix(".npy") for name in archive.namelist()]
    return read_npy(archive.read(f"{_chosen(names, settings, 'arrays')}.npy"), settings)


def _chosen(names: list[str], settings: Settings, what: str) -> str:
    """The name asked for, or the only one."""
    if settings.sheet in names or (settings.sheet is None and len(names) == 1):
        return settings.sheet or names[0]
    listed = ", ".join(f"{name!r:.40}" for name in names[:8])
    raise InputError(f"it has the {what} {listed}; choose with --sheet NAME")


def read_json(value: Any, settings: Settings) -> Pattern | Result:
    """A list of rows, an object that holds one, or a result file."""
    if isinstance(value, dict):
        if str(value.get("format")).startswith("pats-exact") or {"tiles", "seed"} <= set(value):
            try:
                return result_from(value)
            except CheckError as error:
                raise InputError(str(error)) from None
        refuse_foreign_json(value)
        value = _rows_in(value, settings)
    if not isinstance(value, list):
        raise InputError("a JSON pattern is a list of rows")
    if value and {type(row) for row in value} == {str} and _is_palette(value):
        raise InputError("this is a flat list of colours; a pattern needs a list for each row")
    rows: list[Any] = [split_characters(row) if isinstance(row, str) else row for row in value]
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row) if isinstance(row, list) else ():
            if cell is None or (type(cell) is float and not math.isfinite(cell)):
                place = f"row {number}, column {column + 1}"
                if cell in (math.inf, -math.inf):
                    raise InputError(f"{place}: {cell} is not a colour")
                row[column] = _empty_label(settings, f"{place} has no value (null or NaN)")
    return settle_lookalikes(Pattern(rows), settings, lambda row: f"row {row + 1}")


def _rows_in(record: dict[str, Any], settings: Settings) -> Any:
    keys = [key for key, value in record.items() if _has_rows(value)]
    for key, value in record.items():
        flat = isinstance(value, list) and value and not _has_rows(value)
        if flat and key.lower() in _USUAL_KEYS and settings.sheet is None and not keys:
            raise InputError(f"{key!r:.40} is a flat list; a pattern needs a list for each row")
    if not keys:
        raise InputError("not a result file, and no key of this JSON object holds a list of rows")
    usual = [key for key in keys if key.lower() in _USUAL_KEYS]
    key = _chosen(usual if len(usual) == 1 and settings.sheet is None else keys, settings, "lists")
    if len(keys) > 1 and settings.sheet is None:
        settings.notify(f"read the rows under {key!r}; --sheet NAME takes another key")
    rows = record[key]
    found = {"width": len(split_characters(rows[0]) if isinstance(rows[0], str) else rows[0])}
    for side, size in (found | {"height": len(rows)}).items():
        if type(stated := record.get(side)) is int and stated != size and not settings.as_is:
            raise InputError(
                f"its {side} is {stated}, but that of the rows under {key!r:.40} is {size};"
                " pass --as-is if they are the pattern"
            )
    return rows


def _has_rows(value: Any) -> bool:
    kinds = {type(row) for row in value} if isinstance(value, list) else None
    return kinds == {list} or (kinds == {str} and not _is_palette(value))


def _is_palette(texts: list[str]) -> bool:
    return all(re.fullmatch(r"#[0-9a-fA-F]{6}([0-9a-fA-F]{2})?", text) for text in texts)
