"""`read_design`: tells which kind of tile set a file holds, and passes it to that reader."""

import os
import re
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from pats_exact.errors import InputError
from pats_exact.model.design import Design
from pats_exact.model.result import Result
from pats_exact.model.tiles import ARMS
from pats_exact.readers.archives import opened, sheets_in
from pats_exact.readers.decoding import text_of
from pats_exact.readers.designs.documents import parse_design_json, parse_design_yaml
from pats_exact.readers.designs.simulators import rgrow_design, tas_design, xgrow_design
from pats_exact.readers.designs.tables import WANTED, table_design, tile_table_in
from pats_exact.readers.settings import Settings
from pats_exact.readers.text import lines_in
from pats_exact.storage.files import PathLike, naming, parse_json, read_bytes
from pats_exact.storage.result_file import result_from

_MOST_TEXT = 2**24  # characters, in any format but a result's
_KINDS = "a result, an xgrow .tiles, rgrow's YAML or JSON, a TAS .tds, or a table"
_OWN_SEED = re.compile(r"corner|(south|west)\d+")
_FOREIGN = (
    (rb"\xd0\xcf\x11\xe0", "an old or locked workbook; save its table of tiles as .xlsx or CSV"),
    (rb"(\xef\xbb\xbf)?\s*<[?!A-Za-z]", f"XML, which is not read; a design is {_KINDS}"),
)
_SIGNS = {
    ".tiles": r"^[^%\n]*?tile\s+edges\s*=",
    ".tds": r"^[ \t]*TILENAME\b",
    ".yaml": r"^tiles[ \t]*:",
}


def read_design(path: PathLike) -> Design | Result:
    """A design, or the whole result if that is what the file holds."""
    with naming(path):
        data, suffix = read_bytes(path), Path(path).suffix.lower()
        record = parse_design_json(data) if len(data) <= _MOST_TEXT else None
        if len(data) > _MOST_TEXT and data.lstrip()[:1] == b"{":
            record = parse_json(data)
        if isinstance(record, dict) and ("format" in record or "pattern" in record):
            return result_from(record)
        if len(data) > _MOST_TEXT:
            raise InputError(f"this is too big for a design: the limit is {_MOST_TEXT >> 20} MB")
        for signature, what in _FOREIGN:
            if re.match(signature, data):
                raise InputError(f"this is {what}")
        if suffix == ".json" and record is None:
            parse_json(data)
        if data.startswith(b"PK\3\4"):
            with opened(data, "workbook") as archive:
                sheets = [sheet for sheet in sheets_in(archive) if not sheet.is_hidden]
            design: Design | None = table_design([sheet.table() for sheet in sheets])
        elif record is not None:
            design = rgrow_design(record)
        else:
            design = _design_in_text(data, suffix)
        if design is None:
            raise InputError(f"this is no design; a design is {_KINDS}, and {WANTED}")
        return _without_own_seed(replace(design, name=os.fspath(path)))


def _without_own_seed(design: Design) -> Design:
    """In our own exports, some of the tiles are the seed."""
    glues = {tile.name: tile.glues for tile in design.tiles}
    if not {"corner", "south0", "west0"} <= glues.keys():
        return design
    seed = []
    for axis, arm in enumerate(ARMS):
        names = takewhile(glues.__contains__, (f"{arm}{n}" for n in range(len(glues))))
        seed.append(tuple(glues[name][axis] for name in names))
    tiles = tuple(tile for tile in design.tiles if not _OWN_SEED.fullmatch(tile.name))
    return replace(design, tiles=tiles, seed=(*seed,))


def _design_in_text(data: bytes, suffix: str) -> Design | None:
    """The file's name decides first, then a table's headings, and only then words in its text."""
    remarks: list[str] = []
    text = text_of(data, Settings(notify=remarks.append))
    if suffix == ".tdp":
        raise InputError("this is a seed for TAS; its tiles are in the .tds file")
    suffix = suffix.replace(".yml", ".yaml")
    shown = [kind for kind, sign in _SIGNS.items() if re.search(sign, text, re.MULTILINE)]
    kind = suffix if suffix in (*shown, ".yaml") else ""
    if not kind and (table := tile_table_in(*lines_in(text, Settings()))):
        design: Design | None = table_design([table])
    elif (kind := kind or next(iter(shown), "")) == ".yaml":
        design = rgrow_design(parse_design_yaml(text))
    elif kind:
        design = xgrow_design(text) if kind == ".tiles" else tas_design(text)
    else:
        return None
    guessed = [
        f"{remark.partition(';')[0]}; if its labels look wrong, save it as UTF-8"
        for remark in remarks
    ]
    return design and replace(design, doubts=(*design.doubts, *guessed))
