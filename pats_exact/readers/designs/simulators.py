"""The tiles in the files of xgrow, rgrow and TAS, with glues told apart as each format does.

Seeds and amounts are passed over. A feature that has no meaning here is left out, and noted.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import unquote

from pats_exact.errors import InputError
from pats_exact.model.design import (
    UNUSED_MARK,
    XGROW_CONTINUATION,
    Design,
    DesignTile,
    require_few_tiles,
)
from pats_exact.readers.spelling import unquoted

_NULL = "0"
_BINDING = 0.5  # a weaker bond cannot place a tile at temperature 2, even with a whole one
_LINKED = "it lets unequal glues bind, and here only equal ones do"
_SIDES = ("NORTH", "EAST", "SOUTH", "WEST")
_RGROW_SETTINGS = ("options", "params", "xgrowargs")
_RGROW_DOUBLES = ("doubletiles", "hdoubletiles", "vdoubletiles")
_REST_OF_LINE = re.compile(".*")
_XGROW_TILE = re.compile(
    r"""\s*+ (?:<(?P<before>[^<>]*)>)? \s*+ \{(?P<glues>[^{}]*)\}
    (?: \s*+ (?: \[[^][]*\] | \((?P<colour>[^()]*(?:\([^()]*\))?)\) )
      | [ \t]*+ <(?P<after>[^<>]*)> (?![ \t]*+\{) )*""",
    re.VERBOSE,
)


def _left_out(what: str, names: Sequence[str]) -> list[str]:
    listed = ", ".join(f"{name:.40}" for name in names[:4]) + (", ..." if len(names) > 4 else "")
    return [f"its {what} ({listed}) have no meaning here, and were left out"] if names else []


def _without_doubles(
    tiles: list[DesignTile], doubles: Iterable[str | int]
) -> tuple[tuple[DesignTile, ...], list[str]]:
    """A text among `doubles` is a name, and a number is a position, from 1."""
    marked = set(doubles)
    is_double = [tile.name in marked or n in marked for n, tile in enumerate(tiles, 1)]
    names = [tile.name for tile, double in zip(tiles, is_double, strict=True) if double]
    single = (tile for tile, double in zip(tiles, is_double, strict=True) if not double)
    return tuple(single), _left_out("double tiles", names)


def _is_binding(strength: Any) -> bool:
    try:
        return float(strength) > _BINDING
    except (TypeError, ValueError):
        return True


def _from_own_export(tile: DesignTile, caption: str, escaped: bool) -> DesignTile:
    """Our own exports give a tile's name, a space and its label."""
    name, _, label = caption.removesuffix(UNUSED_MARK).partition(" ")
    if escaped:
        return DesignTile(unquote(name), tile.glues, (unquote(label),))
    return DesignTile(unquote(name), tuple(map(_exact, tile.glues)), (_exact(label),))


def _exact(text: str) -> str:
    inside = unquoted(text)
    return text if inside is None else inside


def xgrow_design(text: str) -> Design:
    """Tiles without names are called by their numbers, from 1. `01` is glue 1, and `null` is 0."""
    text = text.replace(XGROW_CONTINUATION, "")
    code = re.sub(r"%.*", lambda comment: " " * len(comment[0]), text)
    listed = re.search(r"binding\s+type\s+names\s*=\s*\{([^}]*)\}", code)
    names = {str(n): name for n, name in enumerate(listed[1].split() if listed else [], 1)}
    own = dict(re.findall(r"^% glue (\d+) is (\S+?)\r?$", text, re.MULTILINE))  # in our exports
    if not names:
        names = {number: unquote(name) for number, name in own.items()}
    named = set(names.values())

    def glue(word: str) -> str:
        if word.isdecimal() and word not in named:
            word = word.lstrip("0") or _NULL
            return names.get(word, word)
        return _NULL if word == "null" else word

    opening = re.search(r"tile\s+edges\s*=\s*\{?", code)
    tiles, remarks, at = list[DesignTile](), list[str](), opening.end() if opening else 0
    while (tile := _XGROW_TILE.match(code, at)) and len(glues := tile["glues"].split()) == 4:
        at, name = tile.end(), tile["before"] or tile["after"] or str(len(tiles) + 1)
        remark = _REST_OF_LINE.match(text, at)
        remarks.append(remark[0].strip().removeprefix("% ") if remark else "")
        colour = (tile["colour"] or "").strip()
        tiles.append(DesignTile(name, tuple(map(glue, glues)), (colour,) if colour else ()))
        require_few_tiles(len(tiles))
    if not (rest := code[at:].lstrip()).startswith("}"):
        line = code.count("\n", 0, len(code) - len(rest)) + 1
        raise InputError(f"line {line}: a tile of four glues, or a closing brace, is due here")
    stated = re.search(r"num\s+tile\s+types\s*=\s*(\d{1,9})", code)
    if stated and int(stated[1]) != len(tiles):
        raise InputError(f"it announces {stated[1]} tile types, but lists {len(tiles)}")
    if {"corner", "south0"} <= set(remarks):
        tiles = [_from_own_export(*each, escaped=True) for each in zip(tiles, remarks, strict=True)]
    pairs = re.findall(r"\bv?doubletile\s*+=\s*+(\d{1,9})\s*+,\s*+(\d{1,9})", code)
    single, unused = _without_doubles(tiles, (int(place) for pair in pairs for place in pair))
    bonds = re.findall(r"\bg\(\s*+([^\s,()]+)\s*+,\s*+([^\s,()]+)\s*+\)\s*+=\s*+(\S*)", code)
    if any(glue(a) != glue(b) and _is_binding(strength) for a, b, strength in bonds):
        unused.append(_LINKED)
    return Design("", single, tuple(unused), frozenset([_NULL]))


def rgrow_design(record: Any) -> Design | None:
    """None if this is no tile set. A link makes complements.

    The number n is the n-th name among the bonds and then the edges, and never the name "n".
    """
    if not isinstance(record, dict) or not isinstance(record.get("tiles"), list):
        return None
    require_few_tiles(len(record["tiles"]))
    given = [bond.get("name") for bond in _list(record, "bonds") if isinstance(bond, dict)]
    given += [edge for tile in record["tiles"] for edge in _list(tile, "edges")[:6]]
    names = dict.fromkeys(name for name in given if isinstance(name, str) and name != _NULL)
    by_number = dict(enumerate(names, 1))

    def glue(value: Any) -> str:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, int):
            return by_number.get(value, f"number {value}" if str(value) in names else str(value))
        return _text(value) or _NULL

    tiles, doubles = [], list[str | int]()
    for number, tile in enumerate(record["tiles"], 1):
        edges, name = _edges_of(tile, number), _text(tile.get("name"))
        colour = _text(tile.get("color"))
        if len(edges) == 6 or _text(tile.get("shape")).lower() not in ("", "single", "s"):
            doubles.append(number)
        elif len(edges) != 4:
            raise InputError(f"tile {number} has {len(edges)} edges, not 4")
        tiles.append(
            DesignTile(name or str(number), tuple(map(glue, edges)), (colour,) if colour else ())
        )
    if {"corner", "south0"} <= {tile.name for tile in tiles}:
        tiles = [_from_own_export(tile, tile.name, escaped=False) for tile in tiles]
    for settings in (record, *(record.get(key) for key in _RGROW_SETTINGS)):
        pairs = (each for key in _RGROW_DOUBLES for each in _list(settings, key))
        halves = (half for pair in pairs if isinstance(pair, list) for half in pair)
        doubles += [half for half in halves if isinstance(half, str | int)]
    single, unused = _without_doubles(tiles, doubles)
    declared = (link for link in _list(record, "glues") if isinstance(link, list) and len(link) > 1)
    bonds = {tuple(sorted(map(glue, link[:2]))) for link in declared if _is_binding([*link, 1][2])}
    links = sorted((a, b) for a, b in bonds if a != b)
    if len({glue for link in links for glue in link}) < 2 * len(links):  # they are not pairs
        links, unused = [], [*unused, _LINKED]
    return Design("", single, tuple(unused), frozenset([_NULL]), tuple(links))


def _edges_of(tile: Any, number: int) -> list[Any]:
    edges = tile.get("edges") if isinstance(tile, dict) else None
    if isinstance(tile, dict) and edges is None and "ends" in tile:
        raise InputError(
            f"tile {number} lists ends, as older Alhambra files do; rgrow's have edges"
        )
    if not isinstance(edges, list) or not all(
        isinstance(edge, str | int | float | None) for edge in edges
    ):
        raise InputError(f"tile {number} has no list of edges")
    return edges


def _list(record: Any, key: str) -> list[Any]:
    value = record.get(key) if isinstance(record, dict) else None
    return value if isinstance(value, list) else []


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str | int | float) else ""


def tas_design(text: str) -> Design:
    """A glue is its label together with its strength, which its name shows where that matters."""
    blocks, fields = list[dict[str, str]](), dict[str, str]()
    for number, line in enumerate(text.split("\n"), 1):
        key, value = [*line.split(None, 1), "", ""][:2]
        if key == "TILENAME" and key in fields:
            raise InputError(f"line {number}: the tile before this one does not end in CREATE")
        fields[key] = value.strip()
        if key == "CREATE":
            blocks.append({**fields, "TILENAME": fields.get("TILENAME") or str(len(blocks) + 1)})
            require_few_tiles(len(blocks))
            fields = {}
    if "TILENAME" in fields:
        raise InputError("its last tile does not end in CREATE")
    strengths = defaultdict[str, set[str]](set)
    for block in blocks:
        for label, strength in _tas_sides(block):
            strengths[label].add(strength)
    own = {"corner", "south0"} <= {block["TILENAME"] for block in blocks}
    tiles, solid, nulls = [], [], set()
    for block in blocks:
        name, label, sides = block["TILENAME"], block.get("LABEL", ""), _tas_sides(block)
        glues = tuple(f"{g}/{s}" if len(strengths[g]) > 1 else g for g, s in sides)
        nulls |= {glue for glue, (_, strength) in zip(glues, sides, strict=True) if strength == "0"}
        labels = tuple(filter(None, (label, unquote(label), block.get("TILECOLOR", ""))))
        if any(block.get(f"{side}BIND", "0") != "0" for side in ("UP", "DOWN")):
            solid.append(name)
        elif own:
            label = unquote(label.removesuffix(UNUSED_MARK.replace(" ", "%20")))
            tiles.append(DesignTile(unquote(name), (*map(unquote, glues),), (label,)))
        else:
            tiles.append(DesignTile(name, glues, labels))
    unused = _left_out("tiles that bind in three dimensions", solid)
    return Design("", tuple(tiles), tuple(unused), frozenset(nulls))


def _tas_sides(block: dict[str, str]) -> list[tuple[str, str]]:
    return [(block.get(f"{side}LABEL", ""), block.get(f"{side}BIND", "0")) for side in _SIDES]
