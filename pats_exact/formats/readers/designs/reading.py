"""`read_design`: tells which kind of tile set a file holds, and hands it to that reader."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from pats_exact.formats.files import PathLike, naming, parse_json, read_bytes
from pats_exact.formats.readers.charsets import lines_of, text_of
from pats_exact.formats.readers.designs.simulators import rgrow_tiles, tas_tiles, xgrow_tiles
from pats_exact.formats.readers.designs.tables import table_tiles
from pats_exact.formats.readers.settings import Settings
from pats_exact.formats.result_file import result_from
from pats_exact.model.design import Design, DesignTile
from pats_exact.model.errors import InputError
from pats_exact.model.result import Result

_MOST_TEXT = 2**24  # characters, in any format but a result's
_KINDS = (
    "a result, an xgrow .tiles, rgrow's YAML or JSON, a TAS .tds, or a table as export writes it"
)
_OWN_SEED = re.compile(r"corner|(south|west)\d+")


def read_design(path: PathLike) -> Design | Result:
    """A design, or the whole result if that is what the file holds."""
    with naming(path):
        data, suffix = read_bytes(path), Path(path).suffix.lower()
        record: Any = None
        with suppress(ValueError, RecursionError):
            record = json.loads(data)
        if isinstance(record, dict) and ("format" in record or "pattern" in record):
            return result_from(record)
        if len(data) > _MOST_TEXT:
            raise InputError(f"this is too big for a design: the limit is {_MOST_TEXT >> 20} MB")
        if suffix == ".json" and record is None:
            parse_json(data)
        tiles = rgrow_tiles(record) if record is not None else _tiles_in_text(data, suffix)
        if tiles is None:
            raise InputError(f"this is no design; a warm start is {_KINDS}")
        if {"corner", "south0", "west0"} <= {tile.name for tile in tiles}:  # one of our exports
            tiles = [tile for tile in tiles if not _OWN_SEED.fullmatch(tile.name)]
        return Design(os.fspath(path), tiles)


def _tiles_in_text(data: bytes, suffix: str) -> list[DesignTile] | None:
    try:
        lines = lines_of(text_of(data, Settings()))
    except InputError:
        return None
    text = "\n".join(lines)
    if re.search(r"^[^%\n]*tile\s+edges\s*=", text, re.MULTILINE):
        return xgrow_tiles(text)
    if re.search(r"^\s*TILENAME\b", text, re.MULTILINE):
        return tas_tiles(lines)
    if suffix == ".tdp":
        raise InputError("this is a seed for TAS; its tiles are in the .tds file")
    if suffix in (".yaml", ".yml") or re.search(r"^tiles\s*:", text, re.MULTILINE):
        return rgrow_tiles(_parse_yaml(text))
    return table_tiles(lines)


def _parse_yaml(text: str) -> Any:
    """Every value stays text, so that a glue called `no` or `01` keeps its name."""
    try:
        return yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(f"not valid YAML{f' at line {mark.line + 1}' if mark else ''}") from None
