"""The result file, format `pats-exact/1`, or `/2` if it is periodic (docs/formats.md)."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pats_exact.formats.fields import field, numbers, require_format, typed
from pats_exact.formats.files import (
    PathLike,
    naming,
    parse_json,
    read_bytes,
    write_file,
    write_files,
)
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.quadrant import regrow
from pats_exact.model.result import Origin, Result, Stats
from pats_exact.model.tiles import Tile, TileSystem

FORMAT, PERIODIC_FORMAT = "pats-exact/1", "pats-exact/2"
_STATS: dict[str, type] = {
    "method": str,
    "merges": int,
    "seconds": float,
    "tiles_from": str,
    "bound_from": str,
    "seconds_left": float,
    "rotation": int,
    "version": str,
    "seed": int,
    "workers": int,
    "time_limit": float,
    "max_merges": int,
}
_TILES_PER_CHUNK = 10_000


def result_json(result: Result) -> Iterator[str]:
    """The file's text in pieces, with a line for each row and each tile."""
    pattern, system = result.pattern, result.system
    quoted = {label: json.dumps(label) for label in {*pattern.colours, *system.colours}}
    cells = np.array([quoted[label] for label in pattern.colours], object)
    kind = f'"{PERIODIC_FORMAT}",\n  "periodic": true' if result.periodic else f'"{FORMAT}"'
    yield f'{{\n  "format": {kind},\n  "pattern": ['
    for index, row in enumerate(pattern.grid[::-1]):
        yield f"{',' if index else ''}\n    [{', '.join(cells[row].tolist())}]"
    yield (
        f'\n  ],\n  "status": "{result.status}",\n  "tile_count": {result.tile_count},\n'
        f'  "lower_bound": {result.lower_bound},\n  "tiles": ['
    )
    for start in range(0, len(system), _TILES_PER_CHUNK):
        chunk = slice(start, start + _TILES_PER_CHUNK)
        yield ("," if start else "") + ",".join(
            f'\n    {{"colour": {quoted[colour]}, "north": {north}, "east": {east},'
            f' "south": {south}, "west": {west}}}'
            for colour, north, east, south, west in zip(
                system.colours[chunk], *system.glues[chunk].T.tolist(), strict=True
            )
        )
    seed = {"south": system.seed_south, "west": system.seed_west}
    stats = {key: value for key, value in asdict(result.stats).items() if value not in ((), None)}
    yield f'\n  ],\n  "seed": {json.dumps(seed)},\n'
    if result.origin:
        yield f'  "origin": {json.dumps(asdict(result.origin))},\n'
    yield f'  "stats": {json.dumps(stats)}\n}}\n'


def save_result(result: Result | PathLike, path: PathLike) -> None:
    """Write a result file, atomically."""
    write_file(path, result_json(as_result(result)))


def save_unless_worse(result: Result, path: PathLike) -> Result:
    """Save an interrupted run's result, unless the file has a better one for the same question.

    Returns what the file then holds.
    """
    with suppress(InputError, CheckError):
        if os.path.isfile(path) and (kept := load_result(path)).pattern == result.pattern:
            standing = [(each.tile_count, -each.lower_bound) for each in (kept, result)]
            if kept.periodic == result.periodic and standing[0] < standing[1]:
                regrow(kept)
                return kept
    save_result(result, path)
    return result


def save_ranked(results: Sequence[Result], folder: PathLike) -> None:
    """Write `set-1.json` and so on, padded to sort right, in place of an older list."""
    digits = len(str(len(results)))
    files = {Path(folder, f"set-{n:0{digits}}.json"): each for n, each in enumerate(results, 1)}
    write_files({path: result_json(result) for path, result in files.items()})
    with naming(folder):
        for path in Path(folder).iterdir():
            if re.fullmatch(r"set-\d+\.json", path.name) and path not in files:
                path.unlink()


def load_result(path: PathLike) -> Result:
    """Read a result file as it stands. `verify` checks it; its lower bound is only a claim.

    Raises InputError if it is malformed, and CheckError if its counts contradict each other.
    """
    with naming(path):
        return result_from(parse_json(read_bytes(path)))


def as_result(source: Result | PathLike) -> Result:
    """A result from whatever the API was handed."""
    if isinstance(source, Result):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a result or its path is needed, not {type(source).__name__}")
    return load_result(Path(source, "result.json") if os.path.isdir(source) else source)


def result_from(record: Any) -> Result:
    """A result from the parsed JSON of a result file."""
    periodic = require_format(record, [FORMAT, PERIODIC_FORMAT], "a result file") != FORMAT
    if record.get("periodic", False) is not periodic:
        raise InputError(
            f'"periodic": true goes with the format {PERIODIC_FORMAT}, and only with that'
        )
    rows = field(record, "pattern", list)
    try:
        pattern = Pattern([typed(row, list, "each row") for row in rows])
    except InputError as error:
        raise InputError(f"pattern: {error}") from None
    tiles = [_tile(each, f"tiles[{i}]") for i, each in enumerate(field(record, "tiles", list))]
    seed = field(record, "seed", dict)
    system = TileSystem(tiles, numbers(seed, "south", "seed"), numbers(seed, "west", "seed"))
    origin = _origin(field(record, "origin", dict), len(tiles)) if "origin" in record else None
    lower = field(record, "lower_bound", int)
    result = Result(pattern, system, lower, _stats(record), periodic, origin)
    count, status = field(record, "tile_count", int), field(record, "status", str)
    if status not in ("optimal", "feasible"):
        raise InputError(f"status must be optimal or feasible, not {status!r:.40}")
    if count != len(tiles):
        raise CheckError(f"tile_count is {count}, but {len(tiles)} tiles are listed")
    if result.lower_bound > count or status != result.status:
        raise CheckError(
            f"status {status}, lower_bound {result.lower_bound} and tile_count {count} disagree"
        )
    return result


def _tile(record: Any, name: str) -> Tile:
    glues = (field(record, side, int, name) for side in Tile._fields[1:])
    colour = field(record, "colour", str, name)
    return Tile(colour, *glues)


def _origin(record: dict[str, Any], count: int) -> Origin:
    def table(key: str, kind: type) -> Any:
        rows = (typed(row, list, f"origin.{key}") for row in field(record, key, list, "origin"))
        return tuple(tuple(typed(each, kind, f"origin.{key}") for each in row) for row in rows)

    kinds = {"design": str, "orientation": str, "tiles": int, "used": int}
    plain: dict[str, Any] = {key: field(record, key, kind, "origin") for key, kind in kinds.items()}
    origin = Origin(**plain, misfits=table("misfits", int), sources=table("sources", str))
    if len(origin.sources) != count or any(len(cell) != 2 for cell in origin.misfits):
        raise InputError("origin needs sources for each tile, and an x and a y for each misfit")
    return origin


def _stats(record: Any) -> Stats:
    """Statistics are optional, and those that this release does not know are passed over."""
    stats = typed(record.get("stats", {}), dict, "stats")
    known: dict[str, Any] = {
        key: field(stats, key, kind, "stats") for key, kind in _STATS.items() if key in stats
    }
    if known.get("rotation", 0) not in (0, 90, 180, 270):
        raise InputError("stats.rotation must be 0, 90, 180 or 270")
    trace = []
    for point in typed(stats.get("trace", []), list, "stats.trace"):
        if len(typed(point, list, "each point of stats.trace")) != 2:
            raise InputError("each point of stats.trace must be [merges, tiles]")
        trace.append((typed(point[0], int, "stats.trace"), typed(point[1], int, "stats.trace")))
    return Stats(**known, trace=tuple(trace))
