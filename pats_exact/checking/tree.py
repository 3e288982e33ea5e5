"""Checks a tree proof that K tiles cannot grow a pattern. docs/certificates.md has the argument.

    python tree.py CERTIFICATE_DIR

This file stands alone: it needs only Python, and is far faster if Numba is installed.
The proof names the cell to branch on at each node. The checker makes all the children itself.
"""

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
from itertools import cycle, islice
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar, cast

MAX_PIECE_BYTES = 2**26  # packed, and unpacked
NORTH, EAST, SOUTH, WEST = range(4)
NONE = -1
FINISHED, BAD_STEP, TOO_LONG = -1, -2, -3  # how a walk can end, other than at some depth
PLACEMENT, NEW_TILE = -1, -2  # kinds of trail entry; the others are two glues that were united
TRAIL, TILES, SPARE, CORNERS, EPOCH = range(5)

Function = TypeVar("Function", bound=Callable[..., Any])
Ends = tuple[list[int], list[int] | None]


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
    """A node. A *site* is a cell's place in a grid with an empty rim; a *port* is a tile's side."""

    stride: int
    colour: Any  # by site
    tile: Any  # by site, or NONE
    corners: Any  # the empty sites with a tile both to the south and to the west
    slot: Any  # by site: its place in `corners`, or NONE
    shade: Any  # by tile: its colour
    uses: Any  # by colour: how many tiles have it
    glue: Any  # by port (4 * tile + side): the port that its glue is named after
    ring: Any  # by port: the next with the same glue
    table: Any  # hashes south and west glues to a tile; in use where `stamp` is the EPOCH
    stamp: Any
    trail: Any  # what to undo
    count: Any  # SPARE is the limit, less the tiles and the colours that still lack one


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
def _join(s: State, site: int, tile: int) -> bool:
    """Put a tile on a site, and then wherever that forces one. False on a contradiction."""
    stale = True
    while tile != NONE:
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
                if s.shade[tile] != s.colour[site]:
                    return False  # a cell is offered the inputs of a tile of another colour
    return True


@_compiled
def _enter(s: State, site: int, tile: int) -> bool:
    """Go to a child, if it is open. The next unused number stands for a new tile."""
    colour = s.colour[site]
    if tile == s.count[TILES] and s.count[SPARE] >= (s.uses[colour] > 0):
        s.count[SPARE] -= s.uses[colour] > 0
        s.count[TILES] += 1
        s.uses[colour] += 1
        s.shade[tile] = colour
        _note(s, NEW_TILE, colour)
    return bool(tile < s.count[TILES] and s.shade[tile] == colour) and _join(s, site, tile)


@_compiled
def _undo(s: State, mark: int) -> None:
    while s.count[TRAIL] > mark:
        s.count[TRAIL] -= 2
        kind, subject = s.trail[s.count[TRAIL]], s.trail[s.count[TRAIL] + 1]
        if kind == PLACEMENT:
            _put(s, subject, NONE)
        elif kind == NEW_TILE:
            s.count[TILES] -= 1
            s.uses[subject] -= 1
            s.count[SPARE] += s.uses[subject] > 0
        else:
            s.ring[kind], s.ring[subject] = s.ring[subject], s.ring[kind]
            _rename(s, subject, subject)


@_compiled
def _walk(s: State, given: Any, nodes: Any, path: Any, marks: Any) -> int:
    """Follow the `given` path, then use up `nodes`. Return the depth of the next open node.

    A path is a cell and a tile for each step from the root. `path` gets the one to that node.
    """
    width, depth, steps = s.stride - 1, 0, len(given) // 2
    for index in range(steps + len(nodes)):
        if depth == FINISHED:
            return TOO_LONG
        cell = int(given[2 * index] if index < steps else nodes[index - steps])
        site = cell + cell // width + s.stride + 1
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
                site = cell + cell // width + s.stride + 1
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


def _check_piece(colour: "array[int]", width: int, cells: int, limit: int, packed: bytes) -> Ends:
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
    sites, shades, ports = len(colour), max(colour) + 1, array("q", range(4 * limit))
    size = 1 << max(12, (8 * limit).bit_length())
    state = State(
        stride=width + 1,
        colour=colour,
        tile=_filled(sites, NONE),
        corners=_filled(cells),
        slot=_filled(sites, NONE),
        shade=_filled(limit),
        uses=_filled(shades),
        glue=ports,
        ring=ports[:],
        table=_filled(size),
        stamp=_filled(size),
        trail=_filled(2 * (cells + 5 * limit)),
        count=array("q", [0, 0, limit - shades, 0, 0]),
    )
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


def piece_checker(rows: Sequence[Sequence[Hashable]], limit: int) -> Callable[[bytes], Ends]:
    """Checks one piece of the claim that `limit` tiles cannot grow these rows (south first)."""
    width, numbers = len(rows[0]), dict[Hashable, int]()
    colour = _filled(width + 1, NONE)
    for row in rows:
        colour.extend([NONE, *(numbers.setdefault(label, len(numbers)) for label in row)])
    colour.extend(_filled(width + 2, NONE))
    cells = width * len(rows)
    if not 0 <= limit < cells or any(len(row) != width for row in rows):
        raise ProofError("the claim is not about a rectangle with more cells than tiles")
    return partial(_check_piece, colour, width, cells, limit)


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
    rows: Sequence[Sequence[Hashable]], limit: int, pieces: Iterable[bytes], workers: int = 1
) -> None:
    """Raise ProofError unless the pieces show that `limit` tiles cannot grow rows (south first)."""
    check_piece, running = piece_checker(rows, limit), deque[Future[Ends]]()

    def ends() -> Iterator[Ends]:
        for piece in pieces:
            running.append(pool.submit(check_piece, piece))
            if len(running) > workers:
                yield running.popleft().result()
        yield from (each.result() for each in running)

    with ThreadPoolExecutor(workers) as pool:
        check_chain(ends())


def main(folder: Path) -> str:
    """Check the tree of a certificate directory, and say what it proves."""
    record = json.loads((folder / "certificate.json").read_bytes())
    result = json.loads((folder / "result.json").read_bytes())
    x, y, width, height = (record["window"][key] for key in ("x", "y", "width", "height"))
    pattern = result["pattern"][::-1]
    if result.get("periodic") is True and (x + width) * (y + height) <= 2**22:
        pattern = [[*islice(cycle(row), x + width)] for row in islice(cycle(pattern), y + height)]
    if not (0 <= x < x + width <= min(map(len, pattern)) and 0 <= y < y + height <= len(pattern)):
        raise ProofError("the window does not lie inside the pattern")
    rows = [list(map(str, row[x : x + width])) for row in pattern[y : y + height]]
    with open(folder / "proof.tree", "rb") as file:
        check(rows, record["refuted_tiles"], pieces_in(file), os.cpu_count() or 1)
    what = "the periodic pattern" if result.get("periodic") is True else "the pattern"
    if degrees := dict(result.get("stats", {})).get("rotation"):
        what += f", as turned {int(degrees)} degrees anticlockwise,"
    return f"VERIFIED: {what} needs at least {record['refuted_tiles'] + 1} tiles"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: python {sys.argv[0]} CERTIFICATE_DIR")
    try:
        print(main(Path(sys.argv[1])))
    except (ProofError, OSError, ValueError, LookupError, TypeError, RecursionError) as error:
        sys.exit(f"NOT VERIFIED: {error if isinstance(error, ProofError) else repr(error)}")
