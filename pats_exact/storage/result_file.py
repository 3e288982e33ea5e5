"""The result file, whose format goes with its question (docs/formats.md)."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from pats_exact.errors import CheckError, InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.program import Words
from pats_exact.model.question import Example, Question, check_amount, seed_period_of
from pats_exact.model.result import Origin, Result, Stats, Stock
from pats_exact.model.tiles import ARMS, Tile, TileSystem
from pats_exact.storage.fields import field, numbers, require_format, typed
from pats_exact.storage.files import (
    PathLike,
    naming,
    parse_json,
    read_bytes,
)
from pats_exact.storage.sameness import sameness_in, sameness_record

FORMAT, PERIODIC_FORMAT, TERMS_FORMAT = "pats-exact/1", "pats-exact/2", "pats-exact/3"
EXAMPLES_FORMAT = "pats-exact/4"
_STATS: dict[str, type] = {
    **dict.fromkeys(["method", "tiles_from", "bound_from", "version"], str),
    **dict.fromkeys(["merges", "rotation", "seed", "workers", "max_merges"], int),
    **dict.fromkeys(["seconds", "seconds_left", "time_limit"], float),
}
_TILES_PER_CHUNK = 10_000


def _format_of(question: Question) -> str:
    if not question.is_rectangle:
        return EXAMPLES_FORMAT
    if question.periodic:
        return PERIODIC_FORMAT
    return FORMAT if question.is_plain else TERMS_FORMAT


def terms_record(question: Question) -> dict[str, Any]:
    """The fields by which a stored file says how its question differs from the plain one."""
    record: dict[str, Any] = {"periodic": True} if question.periodic else {}
    if question.dont_care is not None:
        record["dont_care"] = question.dont_care
    if question.seed_period:
        record["seed_period"] = list(question.seed_period)
    return record


def example_records(result: Result) -> Iterator[dict[str, Any]]:
    for (pattern, *labels), seed in zip(result.examples, result.system.seeds, strict=False):
        drawn = {"labels": dict(zip(ARMS, labels, strict=True))} if labels[0] else {}
        yield {"pattern": pattern.rows, **drawn, "seed": dict(zip(ARMS, seed, strict=True))}


def seed_record(result: Result) -> dict[str, Any]:
    """The seed, unless it stands with each example; and the glues of any drawn labels."""
    if not result.question.is_rectangle:
        return {"seed_labels": result.seed_labels} if result.question.drawn_seed else {}
    return {"seed": dict(zip(ARMS, result.system.seeds[0], strict=True))}


def result_json(result: Result) -> Iterator[str]:
    """The file's text in pieces, with a line for each row and each tile."""
    question, system = result.question, result.system
    quoted = {label: json.dumps(label) for label in {*question.labels, *system.colours}}
    heading = {"format": _format_of(question), **terms_record(question)}
    yield "{\n" + "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in heading.items())
    if not question.is_rectangle:
        yield '  "examples": ['
        for index, record in enumerate(example_records(result)):
            yield f"{',' if index else ''}\n    {json.dumps(record)}"
    else:
        yield '  "pattern": ['
        cells = np.array([quoted[label] for label in question.labels], object)
        for index, row in enumerate(question.pattern.grid[::-1]):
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
    stats = {key: value for key, value in asdict(result.stats).items() if value not in ((), None)}
    yield "\n  ],\n"
    yield from (f'  "{key}": {json.dumps(value)},\n' for key, value in seed_record(result).items())
    if result.unused_tiles:
        yield f'  "unused_tiles": {json.dumps([tile._asdict() for tile in result.unused_tiles])},\n'
    if result.origin:
        origin = {
            k: v for k, v in asdict(result.origin).items() if v or k not in ("glues", "names")
        }
        yield f'  "origin": {json.dumps(origin)},\n'
    if result.stock:
        details = asdict(result.stock)
        yield f'  "stock": {json.dumps({key: details.pop(key) for key in ("kept", "new")})},\n'
        yield f'  "stock_details": {json.dumps(details)},\n'
    if result._is_learnt:
        seed = result.open_seed and result.open_seed._asdict()
        yield f'  "open_seed": {json.dumps(seed)},\n'
    if result.same_as:
        yield f'  "design": {json.dumps(sameness_record(result.same_as))},\n'
    yield f'  "stats": {json.dumps(stats)}\n}}\n'


def load_result(path: PathLike) -> Result:
    """Read a result file as it stands. `verify` checks it; its lower bound is only a claim.

    Raises InputError if it is malformed, and CheckError if its counts contradict each other.
    """
    with naming(path):
        return result_from(parse_json(read_bytes(path)))


def result_from(record: Any) -> Result:
    """A result from the parsed JSON of a result file."""
    known = [FORMAT, PERIODIC_FORMAT, TERMS_FORMAT, EXAMPLES_FORMAT]
    kind = require_format(record, known, "a result file")
    periodic = kind == PERIODIC_FORMAT
    if record.get("periodic", False) is not periodic:
        raise InputError(
            f'"periodic": true goes with the format {PERIODIC_FORMAT}, and only with that'
        )
    listed = field(record, "examples", list) if kind == EXAMPLES_FORMAT else [record]
    drawn = kind == EXAMPLES_FORMAT and "seed_labels" in record
    if not listed:
        raise InputError("there are no examples in it")
    check_amount(len(listed), 0)
    examples, seeds = zip(*(_example(each, drawn) for each in listed), strict=True)
    tiles = [_tile(each, f"tiles[{i}]") for i, each in enumerate(field(record, "tiles", list))]
    system = TileSystem(tiles, (), ())._with_seeds(seeds)
    origin = _origin(field(record, "origin", dict), len(tiles)) if "origin" in record else None
    lower = field(record, "lower_bound", int)
    dont_care = field(record, "dont_care", str) if "dont_care" in record else None
    periods = seed_period_of(numbers(record, "seed_period")) if "seed_period" in record else None
    stats = _stats(record)
    question = Question(examples, periodic, dont_care, periods, stats.rotation)
    spare = typed(record.get("unused_tiles", []), list, "unused_tiles")
    unused = tuple(_tile(each, f"unused_tiles[{i}]") for i, each in enumerate(spare))
    result = Result(question, system, lower, stats, origin, unused, _stock(record))
    if not drawn and record.keys() & {"design", "open_seed"}:
        raise InputError("design and open_seed go with drawn seeds only")
    if "design" in record:
        result = replace(result, same_as=sameness_in(field(record, "design", dict)))
    if "open_seed" in record:
        result = replace(result, open_seed=_words(record["open_seed"]), _is_learnt=True)
    if kind in (FORMAT, PERIODIC_FORMAT) and not result.question.is_plain:
        raise InputError(f"dont_care and seed_period go with the format {TERMS_FORMAT} only")
    count, status = field(record, "tile_count", int), field(record, "status", str)
    if status not in ("optimal", "feasible"):
        raise InputError(f"status must be optimal or feasible, not {status!r:.40}")
    if count != len(tiles):
        raise CheckError(f"tile_count is {count}, but {len(tiles)} tiles are listed")
    if result.lower_bound > count or status != result.status:
        raise CheckError(
            f"status {status}, lower_bound {result.lower_bound} and tile_count {count} disagree"
        )
    if drawn and record["seed_labels"] != result.seed_labels:
        raise CheckError("seed_labels and the examples' seeds disagree")
    return result


def _example(record: Any, drawn: bool) -> tuple[Example, list[list[int]]]:
    """A pattern with any drawn labels, and the glues of its seed."""
    rows = field(record, "pattern", list)
    try:
        pattern = Pattern([typed(row, list, "each row") for row in rows])
    except InputError as error:
        raise InputError(f"pattern: {error}") from None
    seed = [numbers(field(record, "seed", dict), arm, "seed") for arm in ARMS]
    arms = (field(field(record, "labels", dict), arm, list, "labels") for arm in ARMS if drawn)
    labels = [tuple(typed(label, str, "each label") for label in arm) for arm in arms]
    if drawn and [*map(len, labels)] != [pattern.width, pattern.height]:
        raise InputError("an example's labels are not as many as its columns and rows")
    return Example(pattern, *labels), seed


def _tile(record: Any, name: str) -> Tile:
    glues = (field(record, side, int, name) for side in Tile._fields[1:])
    colour = field(record, "colour", str, name)
    return Tile(colour, *glues)


def _nested(value: Any, kind: type, depth: int, name: str) -> Any:
    """Lists within lists, as tuples."""
    if not depth:
        return typed(value, kind, name)
    return tuple(_nested(each, kind, depth - 1, name) for each in typed(value, list, name))


def _words(record: Any) -> Words | None:
    if record is None:
        return None
    return Words(*(_nested(field(record, arm, list, "open_seed"), str, 1, arm) for arm in ARMS))


def _stock(record: dict[str, Any]) -> Stock | None:
    if "stock" not in record:
        return None
    kept, new = (field(field(record, "stock", dict), key, int, "stock") for key in ("kept", "new"))
    given = typed(record.get("stock_details", {}), dict, "stock_details")
    forms = {"least_new": (int, 0), "left_out": (str, 1), "not_needed": (str, 1)}
    forms["seed_changes"] = int, 2
    details = {k: _nested(given[k], *forms[k], f"stock_details.{k}") for k in forms if k in given}
    return Stock(kept, new, **details)


def _origin(record: dict[str, Any], count: int) -> Origin:
    kinds = {"design": str, "orientation": str, "tiles": int, "used": int}
    found: dict[str, Any] = {key: field(record, key, kind, "origin") for key, kind in kinds.items()}
    for key, kind in (("misfits", int), ("sources", str)):
        found[key] = _nested(field(record, key, list, "origin"), kind, 2, f"origin.{key}")
    for key, depth in (("glues", 3), ("names", 2)):
        found[key] = _nested(record.get(key, []), str, depth, f"origin.{key}")
    origin = Origin(**found)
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
