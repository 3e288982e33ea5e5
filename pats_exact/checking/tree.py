"""Checks a certificate of pats-exact: its tile set, its tree proofs, and the sum of their bounds.

    python THIS_FILE CERTIFICATE_DIR

This file stands alone: it needs only Python, and is far faster if Numba is installed. A tree proof
shows that K tiles cannot grow a window. It names the cell to branch on at each node, and the
checker makes all the children itself. The manual's docs/certificates.md has the arguments.
"""

import hashlib
import json
import os
import struct
import sys
import zlib
from array import array
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import combinations, cycle, product
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar, cast

MAX_PIECE_BYTES = 2**26  # packed, and unpacked
NORTH, EAST, SOUTH, WEST = range(4)
NONE = -1
FINISHED, BAD_STEP, TOO_LONG = -1, -2, -3  # how a walk can end, other than at some depth
PLACEMENT, NEW_TILE, PAINTING = -1, -2, -3  # kinds of trail entry; others are two united glues
TRAIL, TILES, SLACK, CORNERS, EPOCH = range(5)

Function = TypeVar("Function", bound=Callable[..., Any])
Ends = tuple[list[int], list[int] | None]
Rows = Sequence[Sequence[Hashable]]
"""Colours, the south row first, with None on a don't-care cell."""
Periods = tuple[int, int]
"""After how many glues the seed's south and west arm repeat; 0 for an arm that is free."""
Box = tuple[int, int, int, int]
"""A window: the x and y of its south-west cell, its width and its height."""


class ProofError(Exception):
    """The proof does not hold."""


def _compiled(function: Function) -> Function:
    try:
        from numba import njit
    except ImportError:
        return function
    fast = njit(nogil=True, _nrt=False, forceinline=True, error_model="numpy")(function)
    if __name__.startswith("pats_exact.") and function.__name__ == "_walk":
        from pats_exact.runtime.kernel_cache import cached

        cached(fast, "the tree checker")
    return cast(Function, fast)


class State(NamedTuple):
    """A node. A *site* is a cell's place in a grid with a rim; a *port* is a tile's side.

    The rim is empty, but for an arm of the seed that repeats. Its tiles are numbered after the
    rest.
    """

    stride: int
    colour: Any  # by site, or NONE for don't-care
    tile: Any  # by site, or NONE
    corners: Any  # the empty sites with a tile both to the south and to the west
    slot: Any  # by site: its place in `corners`, or NONE
    shade: Any  # by tile: its colour, or NONE while it has stood only on don't-care cells
    uses: Any  # by colour: how many tiles have it
    glue: Any  # by port (4 * tile + side): the port that its glue is named after
    ring: Any  # by port: the next with the same glue
    table: Any  # hashes south and west glues to a tile; in use where `stamp` is the EPOCH
    stamp: Any
    trail: Any  # what to undo
    count: Any  # SLACK is the limit, less the coloured tiles and the colours that still lack one


@_compiled
def _note(s: State, kind: int, subject: int) -> None:
    s.trail[s.count[TRAIL]], s.trail[s.count[TRAIL] + 1] = kind, subject
    s.count[TRAIL] += 2


@_compiled
def _rename(s: State, first: int, name: int) -> None:
    s.glue[first], port = name, s.ring[first]
    while port != first:
        s.glue[port], port = name, s.ring[port]


@_compiled
def _put(s: State, site: int, tile: int) -> None:
    """Fill or empty a site, and keep `corners` true."""
    s.tile[site] = tile
    for near in (site, site + 1, site + s.stride):
        corner = (s.tile[near] < 0) & (s.tile[near - 1] >= 0) & (s.tile[near - s.stride] >= 0)
        if corner and s.slot[near] == NONE:
            s.corners[s.count[CORNERS]], s.slot[near] = near, s.count[CORNERS]
            s.count[CORNERS] += 1
        elif not corner and s.slot[near] != NONE:
            s.count[CORNERS] -= 1
            last = s.corners[s.count[CORNERS]]
            s.corners[s.slot[near]], s.slot[last] = last, s.slot[near]
            s.slot[near] = NONE


@_compiled
def _find(s: State, south: int, west: int) -> int:
    """The place in the table of the tile with these inputs, or else a vacant place."""
    at = (south * 61 + west) & len(s.table) - 1
    while s.stamp[at] == s.count[EPOCH]:
        if s.glue[4 * s.table[at] + SOUTH] == south and s.glue[4 * s.table[at] + WEST] == west:
            break
        at = (at + 1) & len(s.table) - 1
    return at


@_compiled
def _clashes(s: State, site: int, tile: int) -> bool:
    return bool(s.shade[tile] != s.colour[site] and min(s.shade[tile], s.colour[site]) != NONE)


@_compiled
def _paint(s: State, site: int, tile: int) -> bool:
    """Give a tile without a colour that of its site. False if too many tiles are then needed."""
    colour = s.colour[site]
    if s.shade[tile] == NONE and colour != NONE:
        s.count[SLACK] -= min(1, s.uses[colour])
        s.uses[colour] += 1
        s.shade[tile] = colour
        _note(s, PAINTING, tile)
    return bool(s.count[SLACK] >= 0)


@_compiled
def _join(s: State, site: int, tile: int) -> bool:
    """Put a tile on a site, and then wherever that forces one. False on a contradiction."""
    stale = True
    while tile != NONE:
        if not _paint(s, site, tile):
            return False
        for side, step in enumerate((s.stride, 1, -s.stride, -1)):
            if s.tile[site + step] != NONE:  # sides that touch have the same glue
                a, b = s.glue[4 * s.tile[site + step] + (side ^ 2)], s.glue[4 * tile + side]
                if a != b:
                    _rename(s, b, a)
                    s.ring[a], s.ring[b], stale = s.ring[b], s.ring[a], True
                    _note(s, a, b)
        if stale:
            s.count[EPOCH] += 1
            for each in range(s.count[TILES]):
                at = _find(s, s.glue[4 * each + SOUTH], s.glue[4 * each + WEST])
                if s.stamp[at] == s.count[EPOCH]:
                    return False  # two tiles have the same inputs
                s.table[at], s.stamp[at] = each, s.count[EPOCH]
        _put(s, site, tile)
        _note(s, PLACEMENT, site)
        stale, tile = False, NONE
        for index in range(s.count[CORNERS]):
            corner = s.corners[index]
            below, beside = s.tile[corner - s.stride], s.tile[corner - 1]
            at = _find(s, s.glue[4 * below + NORTH], s.glue[4 * beside + EAST])
            if s.stamp[at] == s.count[EPOCH]:
                site, tile = corner, s.table[at]
                if _clashes(s, site, tile):
                    return False  # a cell is offered the inputs of a tile of another colour
    return True


@_compiled
def _enter(s: State, site: int, tile: int) -> bool:
    """Go to a child, if it is open. The next unused number stands for a new tile."""
    if tile == s.count[TILES] and tile < len(s.shade):
        s.count[TILES] += 1
        _note(s, NEW_TILE, tile)
    return bool(tile < s.count[TILES]) and not _clashes(s, site, tile) and _join(s, site, tile)


@_compiled
def _undo(s: State, mark: int) -> None:
    while s.count[TRAIL] > mark:
        s.count[TRAIL] -= 2
        kind, subject = s.trail[s.count[TRAIL]], s.trail[s.count[TRAIL] + 1]
        if kind == PLACEMENT:
            _put(s, subject, NONE)
        elif kind == NEW_TILE:
            s.count[TILES] -= 1
        elif kind == PAINTING:
            s.uses[s.shade[subject]] -= 1
            s.count[SLACK] += min(1, s.uses[s.shade[subject]])
            s.shade[subject] = NONE
        else:
            s.ring[kind], s.ring[subject] = s.ring[subject], s.ring[kind]
            _rename(s, subject, subject)


@_compiled
def _walk(s: State, given: Any, nodes: Any, path: Any, marks: Any) -> int:
    """Follow the `given` path, then use up `nodes`. Return the depth of the next open node.

    A path is a cell and a tile for each step from the root. `path` gets the one to that node.
    """
    width, depth, steps = s.stride - 2, 0, len(given) // 2
    for index in range(steps + len(nodes)):
        if depth == FINISHED:
            return TOO_LONG
        cell = int(given[2 * index] if index < steps else nodes[index - steps])
        site = cell + 2 * (cell // width) + s.stride + 1
        if cell >= len(marks) or s.tile[site] != NONE:
            return BAD_STEP
        path[2 * depth], marks[depth] = cell, s.count[TRAIL]
        tile = int(given[2 * index + 1]) if index < steps else 0
        while not _enter(s, site, tile):
            if index < steps:
                return BAD_STEP
            _undo(s, marks[depth])
            while tile >= s.count[TILES] and depth > 0:  # all children are done: go up
                depth -= 1
                cell, tile = path[2 * depth], path[2 * depth + 1]
                site = cell + 2 * (cell // width) + s.stride + 1
                _undo(s, marks[depth])
            if tile >= s.count[TILES]:
                depth = FINISHED
                break
            tile += 1
        else:
            path[2 * depth + 1] = tile
            depth += 1
    return depth


def _filled(size: int, value: int = 0) -> "array[int]":
    return array("q", [value]) * size


def _numbers(kind: str, data: bytes) -> "array[int]":
    numbers = array(kind, data)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers


def _root(colour: "array[int]", width: int, cells: int, limit: int, periods: Periods) -> State:
    sites, shades, stride = len(colour), max(colour) + 1, width + 2
    ports = array("q", range(4 * (limit + max(periods))))
    size = 1 << max(12, (8 * limit).bit_length())
    s = State(
        stride=stride,
        colour=colour,
        tile=_filled(sites, NONE),
        corners=_filled(cells),
        slot=_filled(sites, NONE),
        shade=_filled(limit, NONE),
        uses=_filled(shades),
        glue=ports,
        ring=ports[:],
        table=_filled(size),
        stamp=_filled(size),
        trail=_filled(2 * (cells + 2 * limit + len(ports))),
        count=array("q", [0, 0, limit - shades, 0, 0]),
    )
    for x in range(width if periods[0] else 0):
        s.tile[x + 1] = limit + x % periods[0]
    for y in range(cells // width if periods[1] else 0):
        s.tile[(y + 1) * stride] = limit + y % periods[1]
    if all(periods):
        s.corners[0], s.slot[stride + 1], s.count[CORNERS] = stride + 1, 0, 1
    return s


def _check_piece(
    colour: "array[int]", width: int, cells: int, limit: int, periods: Periods, packed: bytes
) -> Ends:
    """The paths to the piece's first node and to the node after its last, if there is one."""
    try:
        inflater = zlib.decompressobj()
        data = inflater.decompress(packed, MAX_PIECE_BYTES)
        start = 4 + 8 * struct.unpack_from("<I", data)[0]
        given = _numbers("I", data[4:start])
        nodes = _numbers("B" if cells <= 256 else "I", data[start:])
    except (zlib.error, struct.error, ValueError):
        raise ProofError("a piece is damaged") from None
    if not inflater.eof or inflater.unused_data or not nodes:
        raise ProofError("a piece is empty, cut short, padded or over the size limit")
    state = _root(colour, width, cells, limit, periods)
    path = _filled(2 * cells)
    depth = _walk(state, given, nodes, path, _filled(cells))
    if depth == BAD_STEP:
        raise ProofError("it takes a closed branch, or branches on a cell that is not free")
    if depth == TOO_LONG:
        raise ProofError("it goes on after the tree has ended")
    return list(given), None if depth == FINISHED else list(path[: 2 * depth])


def pieces_in(file: IO[bytes]) -> Iterator[bytes]:
    """Each piece of a proof file, still packed."""
    while header := file.read(4):
        size = int.from_bytes(header, "little")
        if len(header) < 4 or size > MAX_PIECE_BYTES or len(piece := file.read(size)) < size:
            raise ProofError("the file is cut short, padded, or of another kind")
        yield piece


def piece_checker(rows: Rows, limit: int, periods: Periods = (0, 0)) -> Callable[[bytes], Ends]:
    """Checks one piece of the claim that `limit` tiles cannot grow these rows from such a seed."""
    width, numbers = len(rows[0]), dict[Hashable, int]({None: NONE})
    colour = _filled(width + 2, NONE)
    for row in rows:
        colour.extend([NONE, *(numbers.setdefault(label, len(numbers) - 1) for label in row), NONE])
    colour.extend(_filled(width + 2, NONE))
    cells = width * len(rows)
    if not 0 <= limit < cells or any(len(row) != width for row in rows):
        raise ProofError("the claim is not about a rectangle with more cells than tiles")
    periods = periods[0] if periods[0] < width else 0, periods[1] if periods[1] < len(rows) else 0
    return partial(_check_piece, colour, width, cells, limit, periods)


def check_chain(pieces: Iterable[Ends]) -> None:
    """Raise ProofError unless pieces with these ends make up the whole tree."""
    due: list[int] | None = []  # the path to the node that the proof has to deal with next
    for start, end in pieces:
        if start != due:
            raise ProofError("a piece does not start where the one before it ends")
        due = end
    if due is not None:
        raise ProofError("it ends before the tree does")


def check(
    rows: Rows, limit: int, pieces: Iterable[bytes], workers: int = 1, periods: Periods = (0, 0)
) -> None:
    """Raise ProofError unless the pieces show that `limit` tiles cannot grow these rows."""
    check_piece, running = piece_checker(rows, limit, periods), deque[Future[Ends]]()

    def ends() -> Iterator[Ends]:
        for piece in pieces:
            running.append(pool.submit(check_piece, piece))
            if len(running) > workers:
                yield running.popleft().result()
        yield from (each.result() for each in running)

    with ThreadPoolExecutor(workers) as pool:
        check_chain(ends())


def window_of(rows: Rows, periods: Periods, box: Box, repeats: bool) -> tuple[Rows, Periods]:
    """A window's cells, and the periods of those arms of the seed that it touches."""
    x, y, width, height = box
    right, top = x + width, y + height
    inside = right * top <= 2**22 if repeats else right <= len(rows[0]) and top <= len(rows)
    if not (0 <= x < right and 0 <= y < top and inside):
        raise ProofError("a window does not lie inside the pattern")
    lines = (rows[up % len(rows)] for up in range(y, top))
    cells = [[line[across % len(line)] for across in range(x, right)] for line in lines]
    return cells, (0 if y else periods[0], 0 if x else periods[1])


def bound_from(rows: Rows, refuted: Sequence[tuple[Rows, int]]) -> int:
    """The tiles that a pattern needs, if each of these windows needs more than so many.

    Windows that share no colour share no tile, and each colour that none of them has needs a tile
    of its own. But a don't-care cell may hold any tile, so nothing is added to a window with one.
    """
    palettes = [set[Hashable]().union(*window) for window, _ in refuted]
    if any(None in palette for palette in palettes):
        if len(refuted) > 1:
            raise ProofError("a window with a don't-care cell is added to another")
        return refuted[0][1] + 1
    if any(one & other for one, other in combinations(palettes, 2)):
        raise ProofError("two windows share a colour, so their bounds cannot be added")
    lacking = set[Hashable]().union(*rows).difference([None], *palettes)
    return len(lacking) + sum(tiles + 1 for _, tiles in refuted)


def _grow(tiles: Any, rows: Rows, south: Any, west: Any, used: set[Any]) -> tuple[Any, Any]:
    """Grow the rows, repeated to the seed's size; return the glues on the north and east border."""
    below, east = list(south), []
    for y, glue in enumerate(west):
        for x in range(len(below)):
            tile, wanted = tiles.get((below[x], glue)), rows[y % len(rows)][x % len(rows[0])]
            if tile is None or wanted not in (None, tile["colour"]):
                raise ProofError(f"the tile set does not grow the cell x={x}, y={y}")
            used.add((below[x], glue))
            below[x], glue = tile["north"], tile["east"]
        east.append(glue)
    return tuple(below), tuple(east)


def _check_tile_set(result: Any, rows: Rows, periods: Periods, repeats: bool) -> None:
    """A motif is grown in blocks, until every pair of borders that can arise has been tried."""
    tiles = {(tile["south"], tile["west"]): tile for tile in result["tiles"]}
    south, west = tuple(result["seed"]["south"]), tuple(result["seed"]["west"])
    for arm, side, period in zip((south, west), (len(rows[0]), len(rows)), periods, strict=True):
        _require(arm and not len(arm) % side and (repeats or len(arm) == side), "the seed's size")
        _require(not period or arm[period:] == arm[:-period], "the seed's period")
    _require(all(t["colour"] != result.get("dont_care") for t in tiles.values()), "a tile's colour")
    souths, wests, done, used = {south}, {west}, set[Any](), set[Any]()
    while pairs := set(product(souths, wests)) - done:
        if len(done := done | pairs) > 256:
            raise ProofError("the glues do not come back to the seed's")
        for borders in [_grow(tiles, rows, *pair, used) for pair in pairs]:
            if repeats:
                souths.add(borders[0])
                wests.add(borders[1])
    _require(len(used) == len(result["tiles"]) == result["tile_count"], "the count of used tiles")


# What the two files may hold. A field that is missing is noticed where it is needed.
_TILE = {"colour": str, "north": int, "east": int, "south": int, "west": int}
_STATS = {
    **dict.fromkeys(["method", "tiles_from", "bound_from", "version"], str),
    **dict.fromkeys(["merges", "rotation", "seed", "workers", "max_merges"], int),
    **dict.fromkeys(["seconds", "seconds_left", "time_limit"], float),
    "trace": [(int, int)],
}
_ORIGIN = {"design": str, "orientation": str, "tiles": int, "used": int}
_NAMES = {"misfits": [(int, int)], "sources": [[str]], "glues": [[[str]]]}
_TERMS = {"periodic": bool, "dont_care": str, "seed_period": (int, int)}
_RESULT = {"tile_count": int, "lower_bound": int, "tiles": [_TILE], "pattern": [list], **_TERMS}
_RESULT |= {"seed": {"south": [int], "west": [int]}, "stats": _STATS, "origin": _ORIGIN | _NAMES}
_WINDOW = {"x": int, "y": int, "width": int, "height": int}
_CLAIM = {"window": _WINDOW, "refuted_tiles": int, "proofs": [str], "encoding": int}
_RECORD = {"lower_bound": int, "rotation": int, "windows": [_CLAIM], **_CLAIM}


def _require(condition: object, what: str) -> None:
    if not condition:
        raise ProofError(f"{what} is wrong")


def _has_form(value: Any, form: Any) -> bool:
    if isinstance(form, dict):
        return type(value) is dict and all(_has_form(value[k], form[k]) for k in form if k in value)
    if isinstance(form, list | tuple):
        sized = type(value) is list and (type(form) is list or len(value) == len(form))
        return sized and all(map(_has_form, value, cycle(form)))
    return (
        form in (int, float) and 0 <= value < 2**63 if type(value) is int else type(value) is form
    )


def _rows_in(result: Any) -> Rows:
    """The pattern of a result file that is sound in every field."""
    _require(_has_form(result, _RESULT), "a field of result.json")
    terms = {key for key in _TERMS if result.get(key, False) is not False}
    origin = result.get("origin")
    versions = [2] if terms == {"periodic"} else [3] if terms else [1, 3]
    known = result["format"] in [f"pats-exact/{version}" for version in versions]
    _require(known and (terms == {"periodic"} or "periodic" not in terms), "the result's format")
    count, bound = result["tile_count"], result["lower_bound"]
    _require(result["status"] == ("optimal" if bound == count else "feasible"), "the status")
    _require(result.get("stats", {}).get("rotation", 0) in (0, 90, 180, 270), "the rotation")
    _require(all(0 < each <= 2**14 for each in result.get("seed_period", ())), "the seed's period")
    _require(origin is None or (origin.keys() >= {*_ORIGIN, "misfits"}), "the origin")
    _require(origin is None or len(origin["sources"]) == count, "the origin")
    cells = [each for row in result["pattern"] for each in row]
    _require(all(isinstance(each, str | int | float) and each == each for each in cells), "a cell")
    labels = set(map(str, cells)) - {result.get("dont_care")}
    _require("".join(labels).encode() or labels, "the pattern")
    _require(len(set(map(len, result["pattern"]))) == 1, "the pattern")
    rows = (map(str, row) for row in result["pattern"][::-1])
    return [[each if each in labels else None for each in row] for row in rows]


def _claims_in(record: Any, result: Any) -> list[Any]:
    """The windows of a record that is sound, and is about the result's own question."""
    _require(_has_form(record, _RECORD), "a field of certificate.json")
    if record["format"] == "pats-exact-certificate/2":  # it tells of its one window, if it has any
        return [record] if record["proofs"] else []
    _require(record["format"] == "pats-exact-certificate/3", "the certificate's format")
    terms = {key: result[key] for key in _TERMS if result.get(key, False) is not False}
    degrees = result.get("stats", {}).get("rotation", 0)
    _require(
        record["question"] == terms and record.get("rotation", degrees) == degrees, "the question"
    )
    _require(record["lower_bound"] == result["lower_bound"], "the lower bound")
    return list(record["windows"])


def _question_in(result: Any) -> str:
    what = ["the periodic pattern" if result.get("periodic") else "the pattern"]
    if degrees := result.get("stats", {}).get("rotation"):
        what.append(f"as turned {degrees} degrees anticlockwise")
    if "dont_care" in result:
        what.append(f"with {result['dont_care']!a} as don't-care")
    if "seed_period" in result:
        what.append("from a seed of period {}x{}".format(*result["seed_period"]))
    return what[0] if len(what) == 1 else ", ".join(what) + ","


def main(folder: Path) -> str:
    """Check a certificate directory, and say what it proves."""
    record = json.loads((folder / "certificate.json").read_bytes())
    rows = _rows_in(result := json.loads((folder / "result.json").read_bytes()))
    periods, repeats = result.get("seed_period", (0, 0)), result.get("periodic", False)
    claims = _claims_in(record, result)
    _check_tile_set(result, rows, periods, repeats)
    boxes: list[Any] = [[claim["window"][key] for key in _WINDOW] for claim in claims]
    parts = [window_of(rows, periods, box, repeats) for box in boxes]
    limits = [claim["refuted_tiles"] for claim in claims]
    bound = bound_from(rows, [(cells, n) for (cells, _), n in zip(parts, limits, strict=True)])
    if not bound == result["lower_bound"] <= result["tile_count"]:
        raise ProofError(f"its windows add up to {bound} tiles, and it claims another bound")
    for number, (claim, (cells, own)) in enumerate(zip(claims, parts, strict=True), 1):
        mark = "" if number == 1 else f"-{number}"
        if {*claim["proofs"]} - {"drat"} != {"tree"}:
            raise ProofError("only tree proofs are checked here, and a window has another")
        if "drat" in claim["proofs"]:  # pats-exact verify checks these; here they must be unharmed
            for name in (f"formula{mark}.cnf", f"proof{mark}.drat"):
                digest = hashlib.sha256((folder / name).read_bytes()).hexdigest()
                _require(record.get("sha256", {name: digest})[name] == digest, name)
            _require(claim["encoding"] in (1, 2), "the encoding")
        with open(folder / f"proof{mark}.tree", "rb") as file:
            check(cells, claim["refuted_tiles"], pieces_in(file), os.cpu_count() or 1, own)
    return (
        f"VERIFIED: a set of {result['tile_count']} tiles grows the pattern\n"
        f"VERIFIED: {_question_in(result)} needs at least {bound} tiles"
    )


if __name__ == "__main__":
    if len(sys.argv) > 2:
        sys.exit(f"usage: python {sys.argv[0]} [CERTIFICATE_DIR, by default this file's own]")
    try:
        print(main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent))
    except Exception as error:  # a file that is malformed in any way proves nothing
        sys.exit(f"NOT VERIFIED: {error if isinstance(error, ProofError) else repr(error)}")
