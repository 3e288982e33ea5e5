"""Checks a certificate of pats-exact: its tile set, its tree proofs, and the sum of their bounds.

    python THIS_FILE CERTIFICATE_DIR

This file needs only Python, and is far faster if Numba is installed. A tree proof shows that K
tiles cannot grow a window. It names the cell to branch on at each node, and the checker makes all
the children itself. The manual's docs/certificates.md has the arguments. Some certificates have
further files named check_*.py, which this one then calls.
"""

import hashlib
import importlib.util
import json
import mmap
import os
import struct
import sys
import zlib
from array import array
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import chain, combinations, cycle, product
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar, cast

MAX_PIECE_BYTES = 2**26  # packed, and unpacked
NORTH, EAST, SOUTH, WEST = range(4)
NONE = -1
FINISHED, BAD_STEP, TOO_LONG = -1, -2, -3  # how a walk can end, other than at some depth
PLACEMENT, NEW_TILE, PAINTING = -1, -2, -3  # kinds of trail entry; others are two united glues
TRAIL, TILES, NEEDED, CORNERS = range(4)

Function = TypeVar("Function", bound=Callable[..., Any])
Ends = tuple[list[int], list[int] | None]
Rows = Sequence[Sequence[Hashable]]
"""Colours, the south row first, with None on a don't-care cell."""
Part = Sequence[tuple[Rows, Sequence[Hashable], Sequence[Hashable]]]
"""Rectangles, each with its rows and a *tie* for each position of its south and its west arm.
Positions of one arm's kind with equal ties have one glue, and None leaves a position free."""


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
    """A node. A *site* is a place in a grid that holds the rectangles; a *port* is a tile's side.

    Each rectangle has an empty rim, but for a tile on each tied position. Those are numbered last.
    """

    stride: int
    site: Any  # by cell
    colour: Any  # by site, or NONE for don't-care
    tile: Any  # by site, or NONE
    corners: Any  # the empty sites with a tile both to the south and to the west
    slot: Any  # by site: its place in `corners`, or NONE
    shade: Any  # by tile: its colour, or NONE while it has stood only on don't-care cells
    uses: Any  # by colour: how many tiles have it
    glue: Any  # by port (4 * tile + side): the port that its glue is named after
    ring: Any  # by port: the next with the same glue
    trail: Any  # what to undo
    count: Any  # NEEDED counts the coloured tiles, and the colours that still lack one
    table: Any = None  # by south and west glue, halved: the tile that last had those inputs


@_compiled
def _note(s: State, kind: int, subject: int) -> None:
    s.trail[s.count[TRAIL]], s.trail[s.count[TRAIL] + 1] = kind, subject
    s.count[TRAIL] += 2


@_compiled
def _separate(s: State, kept: int, lost: int) -> None:
    """Undo a union. The table needs no repair: nothing was entered under `lost` in between."""
    s.ring[kept], s.ring[lost] = s.ring[lost], s.ring[kept]
    s.glue[lost], port = lost, s.ring[lost]
    while port != lost:
        s.glue[port], port = lost, s.ring[port]


@_compiled
def _put(s: State, site: int, tile: int) -> None:
    """Fill or empty a site, and keep `corners` true."""
    s.tile[site] = tile
    for step in (0, 1, s.stride):
        near = site + step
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
def _index(s: State, tile: int) -> None:
    """Enter a tile in the table, under its present inputs."""
    s.table[s.glue[4 * tile + SOUTH] >> 1, s.glue[4 * tile + WEST] >> 1] = tile


@_compiled
def _taker(s: State, south: int, west: int) -> int:
    """The tile with these inputs, or NONE. The table only suggests it, so it cannot mislead."""
    tile = s.table[south >> 1, west >> 1]
    fits = (s.glue[4 * tile + SOUTH] == south) & (s.glue[4 * tile + WEST] == west)
    return tile if fits else NONE


@_compiled
def _unite(s: State, kept: int, lost: int) -> bool:
    """Make two glues one, unless two tiles would then have the same inputs."""
    port, last = s.ring[lost], False
    while not last:
        tile = port >> 2
        south, west = s.glue[4 * tile + SOUTH], s.glue[4 * tile + WEST]
        other = _taker(s, kept if south == lost else south, kept if west == lost else west)
        if (other != NONE) & (other != tile):
            return False
        port, last = s.ring[port], port == lost
    while s.glue[port] != kept:
        s.glue[port] = kept
        _index(s, port >> 2)
        port = s.ring[port]
    s.ring[kept], s.ring[lost] = s.ring[lost], s.ring[kept]
    _note(s, kept, lost)
    return True


@_compiled
def _clashes(s: State, site: int, tile: int) -> bool:
    return bool(s.shade[tile] != s.colour[site] and min(s.shade[tile], s.colour[site]) != NONE)


@_compiled
def _paint(s: State, site: int, tile: int) -> bool:
    """Give a tile without a colour that of its site. False if too many tiles are then needed."""
    colour = s.colour[site]
    if s.shade[tile] == NONE and colour != NONE:
        s.count[NEEDED] += min(1, s.uses[colour])
        s.uses[colour] += 1
        s.shade[tile] = colour
        _note(s, PAINTING, tile)
    return bool(s.count[NEEDED] <= len(s.shade))


@_compiled
def _join(s: State, site: int, tile: int) -> bool:
    """Put a tile on a site, and then wherever that forces one. False on a contradiction."""
    while tile != NONE:
        if not _paint(s, site, tile):
            return False
        for side, step in enumerate((s.stride, 1, -s.stride, -1)):
            if s.tile[site + step] != NONE:  # sides that touch have the same glue
                a, b = s.glue[4 * s.tile[site + step] + (side ^ 2)], s.glue[4 * tile + side]
                if a != b and not _unite(s, a, b):
                    return False
        _put(s, site, tile)
        _note(s, PLACEMENT, site)
        tile = NONE
        for index in range(s.count[CORNERS]):
            corner = s.corners[index]
            below, beside = s.tile[corner - s.stride], s.tile[corner - 1]
            forced = _taker(s, s.glue[4 * below + NORTH], s.glue[4 * beside + EAST])
            if forced != NONE:
                site, tile = corner, forced
                if _clashes(s, site, tile):
                    return False  # a cell is offered the inputs of a tile of another colour
    return True


@_compiled
def _enter(s: State, site: int, tile: int) -> bool:
    """Go to a child, if it is open. The next unused number stands for a new tile."""
    if tile == s.count[TILES] and tile < len(s.shade):
        s.count[TILES] += 1
        _index(s, tile)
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
            s.count[NEEDED] -= min(1, s.uses[s.shade[subject]])
            s.shade[subject] = NONE
        else:
            _separate(s, kind, subject)


@_compiled
def _walk(s: State, given: Any, nodes: Any, path: Any, marks: Any) -> int:
    """Follow the `given` path, then use up `nodes`. Return the depth of the next open node.

    A path is a cell and a tile for each step from the root. `path` gets the one to that node.
    """
    depth, steps = 0, len(given) // 2
    for index in range(steps + len(nodes)):
        if depth == FINISHED:
            return TOO_LONG
        cell = int(given[2 * index] if index < steps else nodes[index - steps])
        if cell >= len(s.site) or s.tile[s.site[cell]] != NONE:
            return BAD_STEP
        site, path[2 * depth], marks[depth] = s.site[cell], cell, s.count[TRAIL]
        tile = int(given[2 * index + 1]) if index < steps else 0
        while not _enter(s, site, tile):
            if index < steps:
                return BAD_STEP
            _undo(s, marks[depth])
            while tile >= s.count[TILES] and depth > 0:  # all children are done: go up
                depth -= 1
                site, tile = s.site[path[2 * depth]], path[2 * depth + 1]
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


def _root(part: Part, limit: int) -> State:
    stride, site = max(len(south) for _, south, _ in part) + 2, array("I")
    colour, tile = (_filled(stride * sum(len(rows) + 2 for rows, _, _ in part), NONE) for _ in "ct")
    numbers, ties, rim = dict[Hashable, int]({None: NONE}), dict[tuple[int, Hashable], int](), 0
    for rows, south, west in part:
        for y, row in enumerate(rows, 1):
            for x, label in enumerate(row, 1):
                site.append(rim + y * stride + x)
                colour[site[-1]] = numbers.setdefault(label, len(numbers) - 1)
        for step, arm in ((1, south), (stride, west)):
            for n, tie in enumerate(arm, 1):
                if tie is not None:
                    tile[rim + n * step] = ties.setdefault((step, tie), limit + len(ties))
        rim += (len(rows) + 2) * stride
    ports = array("I", range(4 * (limit + len(ties) + 1)))  # one tile more, lest it be empty
    corners = [at for at in site if min(tile[at - 1], tile[at - stride]) >= 0]
    slot = _filled(len(tile), NONE)
    for index, at in enumerate(corners):
        slot[at] = index
    return State(
        stride=stride,
        site=site,
        colour=colour,
        tile=tile,
        corners=array("I", corners + [0] * len(site)),  # unsigned indices are faster
        slot=slot,
        shade=_filled(limit, NONE),
        uses=_filled(len(numbers)),
        glue=ports,
        ring=ports[:],
        trail=_filled(2 * (len(site) + 2 * limit + len(ports))),
        count=array("I", [0, 0, len(numbers) - 1, len(corners)]),
    )


def _walk_from(root: State, given: Any, nodes: Any, path: Any) -> int:
    side = len(root.glue) // 2  # only the pages of the table that are used take up memory
    table = memoryview(mmap.mmap(-1, 4 * side**2)).cast("I", (side, side))
    state = State(root.stride, *(each[:] for each in root[1:-1]))._replace(table=table)
    return _walk(state, given, nodes, path, path[:])


def _beside(name: str) -> Any:
    """The module of that name in this file's folder."""
    if __package__:
        return importlib.import_module(f"{__package__}.{name}")
    spec: Any = importlib.util.spec_from_file_location(name, Path(__file__).with_name(f"{name}.py"))
    sys.dont_write_bytecode = True
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _check_piece(walk: Callable[[Any, Any, Any], int], cells: int, packed: bytes) -> Ends:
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
    path = array("I", [0]) * 2 * cells
    depth = walk(given, nodes, path)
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


def piece_checker(part: Part, limit: int, full_closure: bool = False) -> Callable[[bytes], Ends]:
    """Checks one piece of the claim that `limit` tiles cannot grow these rectangles."""
    for rows, south, west in part:
        _require(len(rows) == len(west) and {*map(len, rows)} == {len(south)}, "a rectangle")
    cells = sum(len(south) * len(west) for _, south, west in part)
    _require(0 <= limit < cells, "the number of tiles, which must be below that of the cells,")
    if full_closure:
        return partial(_check_piece, _beside("check_closure").walker(part, limit), cells)
    return partial(_check_piece, partial(_walk_from, _root(part, limit)), cells)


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
    part: Part, limit: int, pieces: Iterable[bytes], workers: int = 1, full_closure: bool = False
) -> None:
    """Raise ProofError unless the pieces show that `limit` tiles cannot grow these rectangles."""
    check_piece, running = piece_checker(part, limit, full_closure), deque[Future[Ends]]()

    def ends() -> Iterator[Ends]:
        for piece in pieces:
            running.append(pool.submit(check_piece, piece))
            if len(running) > workers:
                yield running.popleft().result()
        yield from (each.result() for each in running)

    with ThreadPoolExecutor(workers) as pool:
        check_chain(ends())


def window_of(whole: Part, window: Any, repeats: bool) -> Part:
    """A rectangle of one pattern, or corners of examples, with the ties of the arms they touch."""
    boxes = [(n, 0, 0, *size) for n, *size in window.get("corners", ())]
    part = []
    for n, x, y, width, height in boxes or [(0, *(window[key] for key in _WINDOW))]:
        _require(n < len(whole), "the number of an example")
        rows, south, west = whole[n]
        right, top = x + width, y + height
        inside = right * top <= 2**22 if repeats else right <= len(south) and top <= len(west)
        if not (0 <= x < right and 0 <= y < top and inside):
            raise ProofError("a window does not lie inside the pattern")
        lines = (rows[up % len(rows)] for up in range(y, top))
        cells = [[line[across % len(line)] for across in range(x, right)] for line in lines]
        south = [None] * width if y or repeats else south[x:right]
        part.append((cells, south, [None] * height if x or repeats else west[y:top]))
    return part


def _palette(part: Part) -> set[Hashable]:
    return set[Hashable]().union(*(row for rows, _, _ in part for row in rows))


def bound_from(whole: Part, refuted: Sequence[tuple[Part, int]]) -> int:
    """The tiles that a pattern needs, if each of these windows needs more than so many.

    Windows that share no colour share no tile, and each colour that none of them has needs a tile
    of its own. But a don't-care cell may hold any tile, so nothing is added to a window with one.
    """
    palettes = [_palette(part) for part, _ in refuted]
    if any(None in palette for palette in palettes):
        if len(refuted) > 1:
            raise ProofError("a window with a don't-care cell is added to another")
        return refuted[0][1] + 1
    if any(one & other for one, other in combinations(palettes, 2)):
        raise ProofError("two windows share a colour, so their bounds cannot be added")
    lacking = _palette(whole).difference([None], *palettes)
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


def _check_tile_set(result: Any, whole: Part, repeats: bool) -> None:
    """A motif is grown in blocks, until every pair of borders that can arise has been tried."""
    tiles = {(tile["south"], tile["west"]): tile for tile in result["tiles"]}
    _require(all(t["colour"] != result.get("dont_care") for t in tiles.values()), "a tile's colour")
    used, glues = set[Any](), dict[str, dict[Hashable, int]](south={}, west={})
    for example, (rows, *arms) in zip(_examples_in(result), whole, strict=True):
        for name, ties in zip(glues, arms, strict=True):
            arm, side = example["seed"][name], len(ties)
            _require(
                arm and not len(arm) % side and (repeats or len(arm) == side), "the seed's size"
            )
            tied = ((tie, glue) for tie, glue in zip(ties, arm, strict=False) if tie is not None)
            _require(all(glues[name].setdefault(t, g) == g for t, g in tied), "a glue of the seed")
        souths, wests = ({tuple(example["seed"][name])} for name in glues)
        done = set[Any]()
        while pairs := set(product(souths, wests)) - done:
            done |= pairs
            _require(len(done) <= 256, "the period of the glues")
            for borders in [_grow(tiles, rows, *pair, used) for pair in pairs]:
                if repeats:
                    souths.add(borders[0])
                    wests.add(borders[1])
    _require(len(used) == len(result["tiles"]) == result["tile_count"], "the count of used tiles")
    stated = json.dumps(result["seed_labels"], sort_keys=True) if _is_drawn(result) else None
    _require(stated is None or stated == json.dumps(glues, sort_keys=True), "seed_labels")


# What the two files may hold. A field that is missing is noticed where it is needed.
_TILE = {"colour": str, "north": int, "east": int, "south": int, "west": int}
_STATS = {
    **dict.fromkeys(["method", "tiles_from", "bound_from", "version"], str),
    **dict.fromkeys(["merges", "rotation", "seed", "workers", "max_merges"], int),
    **dict.fromkeys(["seconds", "seconds_left", "time_limit"], float),
    "trace": [(int, int)],
}
_ORIGIN = {"design": str, "orientation": str, "tiles": int, "used": int}
_NAMES = {"misfits": [(int, int)], "sources": [[str]], "glues": [[[str]]], "names": [[str]]}
_STOCK = {"least_new": int, "left_out": [str], "not_needed": [str], "seed_changes": [[int]]}
_TERMS = {"periodic": bool, "dont_care": str, "seed_period": (int, int)}
_EXAMPLE: dict[str, Any] = {"pattern": [list], "seed": {"south": [int], "west": [int]}}
_EXAMPLE["labels"] = {"south": [str], "west": [str]}
_RESULT = {"tile_count": int, "lower_bound": int, "tiles": [_TILE], "examples": [_EXAMPLE]}
_RESULT |= {"stats": _STATS, "origin": _ORIGIN | _NAMES, **_EXAMPLE, **_TERMS}
_RESULT |= {"unused_tiles": [_TILE], "stock": {"kept": int, "new": int}, "stock_details": _STOCK}
_DESIGN = {"name": str, "reliability": [float], "tiles": [dict.fromkeys(["name", *_TILE], str)]}
_RESULT["design"] = _DESIGN
_WINDOW = {"x": int, "y": int, "width": int, "height": int}
_PLACE = {**_WINDOW, "corners": [(int, int, int)]}
_CLAIM: dict[str, Any] = {"window": _PLACE, "refuted_tiles": int, "proofs": [str], "encoding": int}
_CLAIM["full_closure"] = bool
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


def _examples_in(result: Any) -> list[Any]:
    return list(result["examples"]) if result["format"] == "pats-exact/4" else [result]


def _is_drawn(result: Any) -> bool:
    return result["format"] == "pats-exact/4" and "seed_labels" in result


def _rectangles_in(result: Any) -> Part:
    """The patterns of a result file that is sound in every field."""
    _require(_has_form(result, _RESULT), "a field of result.json")
    terms = {key for key in _TERMS if result.get(key, False) is not False}
    origin = result.get("origin")
    versions = [3, 4] if terms else [1, 3, 4]
    if terms == {"periodic"}:
        versions = [2]
    known = result["format"] in [f"pats-exact/{version}" for version in versions]
    _require(known and (terms == {"periodic"} or "periodic" not in terms), "the result's format")
    count, bound = result["tile_count"], result["lower_bound"]
    _require(result["status"] == ("optimal" if bound == count else "feasible"), "the status")
    _require(result.get("stats", {}).get("rotation", 0) in (0, 90, 180, 270), "the rotation")
    _require(all(0 < each <= 2**14 for each in result.get("seed_period", ())), "the seed's period")
    _require(origin is None or (origin.keys() >= {*_ORIGIN, "misfits"}), "the origin")
    _require(origin is None or len(origin["sources"]) == count, "the origin")
    _require(all(each.keys() >= {*_TILE} for each in result.get("unused_tiles", ())), "a tile")
    seed = result.get("open_seed")
    _require(
        seed is None or (_has_form(seed, _EXAMPLE["labels"]) and seed.keys() >= {"south", "west"}),
        "open_seed",
    )
    _require(_is_drawn(result) or not result.keys() & {"design", "open_seed"}, "the question")
    design = result.get("design", {**_DESIGN, "tiles": []})
    _require(design.keys() >= {*_DESIGN} and all("name" in t for t in design["tiles"]), "design")
    _require("stock" not in result or result["stock"].keys() >= {"kept", "new"}, "the stock")
    free, drawn = result.get("dont_care"), _is_drawn(result)
    periods, whole = result.get("seed_period", (0, 0)), []
    for number, example in enumerate(_examples_in(result)):
        grid = example["pattern"][::-1]
        _require(all(isinstance(c, str | int | float) and c == c for c in chain(*grid)), "a cell")
        rows = [[None if c == free else c for c in map(str, row)] for row in grid]
        sides, arms = (len(rows[0]), len(rows)), []
        for name, side, period in zip(("south", "west"), sides, periods, strict=True):
            repeating = [(number, n % period) if period else None for n in range(side)]
            ties = example["labels"][name] if drawn else repeating
            is_sized = len(ties) == side and {*map(len, rows)} == {len(rows[0])}
            _require(is_sized and not (drawn and period), "an example")
            arms.append([None if tie == free else tie for tie in ties])
        whole.append((rows, arms[0], arms[1]))
    labels = [str(label).encode() for label in _palette(whole) - {None}]
    turned = result.get("stats", {}).get("rotation")
    _require(labels and not (result["format"] == "pats-exact/4" and turned), "the question")
    return whole


def _claims_in(record: Any, result: Any) -> list[Any]:
    """The windows of a record that is sound, and is about the result's own question."""
    _require(_has_form(record, _RECORD), "a field of certificate.json")
    if record["format"] == "pats-exact-certificate/2":  # it tells of its one window, if it has any
        return [record] if record["proofs"] else []
    _require(
        record["format"] in [f"pats-exact-certificate/{n}" for n in (3, 4, 5)],
        "the certificate's format",
    )
    terms = {key: result[key] for key in _TERMS if result.get(key, False) is not False}
    degrees = result.get("stats", {}).get("rotation", 0)
    _require(
        record["question"] == terms and record.get("rotation", degrees) == degrees, "the question"
    )
    _require(record["lower_bound"] == result["lower_bound"], "the lower bound")
    return list(record["windows"])


def _question_in(result: Any) -> str:
    what = ["the periodic pattern" if result.get("periodic") else "the pattern"]
    if len(examples := _examples_in(result)) > 1:
        what = [f"the set of {len(examples)} examples"]
    if _is_drawn(result):
        what.append("with seeds as drawn")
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
    result = json.loads((folder / "result.json").read_bytes())
    whole = _rectangles_in(result)
    claims, repeats = _claims_in(record, result), result.get("periodic", False)
    _check_tile_set(result, whole, repeats)
    parts = [window_of(whole, claim["window"], repeats) for claim in claims]
    bound = bound_from(whole, [(p, c["refuted_tiles"]) for p, c in zip(parts, claims, strict=True)])
    if not bound == result["lower_bound"] <= result["tile_count"]:
        raise ProofError(f"its windows add up to {bound} tiles, and it claims another bound")
    for number, (claim, part) in enumerate(zip(claims, parts, strict=True), 1):
        mark = "" if number == 1 else f"-{number}"
        if {*claim["proofs"]} - {"drat"} != {"tree"}:
            raise ProofError("only tree proofs are checked here, and a window has another")
        if "drat" in claim["proofs"]:  # pats-exact verify checks these; here they must be unharmed
            for name in (f"formula{mark}.cnf", f"proof{mark}.drat"):
                digest = hashlib.sha256((folder / name).read_bytes()).hexdigest()
                _require(record.get("sha256", {name: digest})[name] == digest, name)
            _require(claim["encoding"] in (1, 2, 3), "the encoding")
        with open(folder / f"proof{mark}.tree", "rb") as file:
            workers, in_full = os.cpu_count() or 1, claim.get("full_closure", False)
            check(part, claim["refuted_tiles"], pieces_in(file), workers, in_full)
    findings = [f"a set of {result['tile_count']} tiles grows the pattern"]
    if "design" in result:
        if fault := _beside("check_sameness").fault_in_result(result):
            raise ProofError(f"the proof of sameness does not hold: {fault}")
        findings.append("it does the same as the design in result.json, on every seed")
    findings.append(f"{_question_in(result)} needs at least {bound} tiles")
    return "\n".join(f"VERIFIED: {finding}" for finding in findings)


if __name__ == "__main__":
    if len(sys.argv) > 2:
        sys.exit(f"usage: python {sys.argv[0]} [CERTIFICATE_DIR, by default this file's own]")
    try:
        print(main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent))
    except Exception as error:  # a file that is malformed in any way proves nothing
        sys.exit(f"NOT VERIFIED: {error if isinstance(error, ProofError) else repr(error)}")
