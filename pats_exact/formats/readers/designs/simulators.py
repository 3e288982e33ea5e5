"""The tiles in the files of xgrow, rgrow and TAS. Seeds, strengths and amounts are passed over."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import unquote

from pats_exact.model.design import DesignTile
from pats_exact.model.errors import InputError

_DOUBLE = "it has double tiles, and here every tile covers one cell"
_LINKED = "it lets unequal glues bind, and here only equal ones do"
_OWN_NAME = re.compile(r"(t\d+|corner|south\d+|west\d+)(?: (.*))?", re.DOTALL)
_SIDES = ("NORTH", "EAST", "SOUTH", "WEST")
_XGROW_TILE = re.compile(
    r"""\s* (?:<(?P<before>[^<>]*)>)? \s* \{(?P<glues>[^{}]*)\}
    (?: \s* (?: \[[^][]*\] | \((?P<colour>[^()]*(?:\([^()]*\))?)\) )
      | [ \t]* <(?P<after>[^<>]*)> (?![ \t]*\{) )*""",
    re.VERBOSE,
)


def _named(name: str, glues: Sequence[str], *labels: str) -> DesignTile:
    """Our own exports put a tile's label after its name."""
    own = _OWN_NAME.fullmatch(name)
    first = [own[2]] if own and own[2] else []
    return DesignTile(own[1] if own else name, tuple(glues), (*first, *filter(None, labels)))


def xgrow_tiles(text: str) -> list[DesignTile]:
    """Tiles without names are called by their numbers, from 1."""
    code = re.sub(r"%.*", lambda comment: " " * len(comment[0]), text)
    if re.search(r"\bv?doubletile\s*=", code):
        raise InputError(_DOUBLE)
    if re.search(r"\bg\(\s*(\w+)\s*,\s*(?!\s|\1\s*\))", code):
        raise InputError(_LINKED)
    names = re.search(r"binding\s+type\s+names\s*=\s*\{([^}]*)\}", code)
    numbers = {name: str(n) for n, name in enumerate(names[1].split() if names else [], 1)}
    opening = re.search(r"tile\s+edges\s*=\s*\{?", code)
    tiles, at = list[DesignTile](), opening.end() if opening else 0
    while (tile := _XGROW_TILE.match(code, at)) and len(glues := tile["glues"].split()) == 4:
        at = tile.end()
        remark = text[at : max(at, text.find("\n", at))].strip().removeprefix("% ")
        name = tile["before"] or tile["after"] or str(len(tiles) + 1)
        name = unquote(remark) if _OWN_NAME.fullmatch(remark) and remark.count(" ") < 2 else name
        tiles.append(
            _named(name, [numbers.get(g, g) for g in glues], (tile["colour"] or "").strip())
        )
    if not (rest := code[at:].lstrip()).startswith("}"):
        line = code.count("\n", 0, len(code) - len(rest)) + 1
        raise InputError(f"line {line}: a tile of four glues, or a closing brace, is due here")
    stated = re.search(r"num\s+tile\s+types\s*=\s*(\d{1,9})", code)
    if stated and int(stated[1]) != len(tiles):
        raise InputError(f"it announces {stated[1]} tile types, but lists {len(tiles)}")
    return tiles


def rgrow_tiles(record: Any) -> list[DesignTile] | None:
    """None if this is no tile set. A glue and its starred complement count as one."""
    if not isinstance(record, dict) or not isinstance(record.get("tiles"), list):
        return None
    for options in (record, record.get("options"), record.get("xgrowargs")):
        if isinstance(options, dict) and (
            options.get("doubletiles") or options.get("vdoubletiles")
        ):
            raise InputError(_DOUBLE)
    for link in record["glues"] if isinstance(record.get("glues"), list) else ():
        if isinstance(link, list) and len(link) > 1 and _glue(link[0]) != _glue(link[1]):
            raise InputError(_LINKED)
    tiles = []
    for number, tile in enumerate(record["tiles"], 1):
        edges = tile.get("edges") if isinstance(tile, dict) else None
        if not isinstance(edges, list) or not all(isinstance(e, str | int) for e in edges):
            raise InputError(f"tile {number} has no list of edges")
        if len(edges) == 6 or _text(tile.get("shape")).lower() not in ("", "single", "s", "null"):
            raise InputError(_DOUBLE)
        if len(edges) != 4:
            raise InputError(f"tile {number} has {len(edges)} edges, not 4")
        name = _text(tile.get("name")) or str(number)
        tiles.append(_named(name, [*map(_glue, edges)], _text(tile.get("color"))))
    return tiles


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str | int) else ""


def _glue(value: Any) -> str:
    return _text(value).removesuffix("*")


def tas_tiles(lines: list[str]) -> list[DesignTile]:
    tiles, fields = list[DesignTile](), dict[str, str]()
    for number, line in enumerate(lines, 1):
        key, value = [*line.split(None, 1), "", ""][:2]
        if key == "TILENAME" and key in fields:
            raise InputError(f"line {number}: the tile before this one does not end in CREATE")
        fields[key] = value.strip()
        if key == "CREATE":
            if any(fields.get(f"{side}BIND", "0") != "0" for side in ("UP", "DOWN")):
                raise InputError(f"line {number}: this tile binds in three dimensions")
            glues = [fields.get(f"{side}LABEL", "") for side in _SIDES]
            label, name = fields.get("LABEL", ""), fields.get("TILENAME") or str(len(tiles) + 1)
            tiles.append(_named(name, glues, unquote(label), label, fields.get("TILECOLOR", "")))
            fields = {}
    if "TILENAME" in fields:
        raise InputError("its last tile does not end in CREATE")
    return tiles
