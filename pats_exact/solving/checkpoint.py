"""Checkpoints, format `pats-exact-checkpoint/2`: plain JSON with a checksum (docs/formats.md)."""

import hashlib
import json
import os
import time
from typing import Any

import numpy as np

from pats_exact.choices import Notify
from pats_exact.formats.fields import field, numbers, require_format
from pats_exact.formats.files import (
    PathLike,
    check_writable,
    naming,
    parse_json,
    read_bytes,
    write_file,
)
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.grids import Grid, Window
from pats_exact.model.partitions import regrown
from pats_exact.model.pattern import MAX_CELLS, Pattern
from pats_exact.search.bounds import Source, Witness
from pats_exact.search.compiling.frames import FRAME, Frames
from pats_exact.search.exact.iteration import StoredLevel
from pats_exact.search.levels.subproblem import engine_name
from pats_exact.solving.run import Run

FORMAT, FIRST_FORMAT = "pats-exact-checkpoint/2", "pats-exact-checkpoint/1"
_INTERVAL = 1.0  # seconds, at the least
_WORK_PER_SAVE = 20  # times as long as the save took


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _fingerprint(pattern: Pattern) -> str:
    cells = hashlib.sha256(pattern.grid.astype("<i4").tobytes()).hexdigest()
    return _digest([pattern.width, pattern.height, pattern.colours, cells])


class Checkpoint:
    """Keeps the bounds of some runs, and the level that each has in hand, in a file."""

    def __init__(self, path: PathLike, runs: list[Run], notify: Notify) -> None:
        check_writable(path)
        self._path, self._periodic = path, runs[0].periodic
        self._runs = {_fingerprint(run.pattern): run for run in runs}
        self._notify, self._failing, self._due = notify, False, 0.0

    def save_if_due(self) -> None:
        if (started := time.monotonic()) >= self._due:
            self.save()
            now = time.monotonic()
            self._due = now + max(_INTERVAL, _WORK_PER_SAVE * (now - started))

    def save(self) -> None:
        searches = [{"pattern": key, **_stored(run)} for key, run in self._runs.items()]
        record = {"format": FORMAT, "periodic": self._periodic, "searches": searches}
        try:
            write_file(self._path, json.dumps({**record, "sha256": _digest(record)}) + "\n")
            self._failing = False
        except InputError as error:  # a full disk is no reason to lose the search as well
            if not self._failing:
                self._notify(f"the checkpoint was not saved: {error}")
            self._failing = True

    def resume(self) -> None:
        """Load the file into the runs, if it exists. It is never altered here."""
        if not os.path.exists(self._path):
            return
        with naming(self._path):
            for run, search in self._searches():
                try:
                    _restore(run, search)
                except (InputError, CheckError) as error:
                    raise InputError(f"the checkpoint is damaged: {error}") from None
        runs = self._runs.values()
        lower, upper = min(r.job.bounds.lower for r in runs), min(r.job.bounds.upper for r in runs)
        merges = sum(run.merges for run in runs)
        self._notify(f"resuming at {lower} to {upper} tiles, after {merges:,} merges")

    def _searches(self) -> list[tuple[Run, dict[str, Any]]]:
        try:
            record = parse_json(read_bytes(self._path))
        except InputError as error:
            raise InputError(f"damaged, or not a checkpoint ({error})") from None
        first = require_format(record, [FORMAT, FIRST_FORMAT], "a checkpoint") == FIRST_FORMAT
        if record.pop("sha256", None) != _digest(record):
            raise InputError("the checkpoint is damaged: its checksum does not match")
        searches = [record] if first else field(record, "searches", list)
        runs = [self._runs.get(field(search, "pattern", str)) for search in searches]
        if not (found := [*filter(None, runs)]):
            raise InputError("the checkpoint is for another pattern")
        if len(found) < len(runs):
            raise InputError("the checkpoint holds several rotations; resume it with --rotate best")
        if record.get("periodic", False) is not self._periodic:
            raise InputError(
                f"the checkpoint is {'not for' if self._periodic else 'for'} a periodic pattern"
            )
        if first:
            searches = [_migrated(record, found[0].pattern)]
        return list(zip(found, searches, strict=True))


def _migrated(record: dict[str, Any], pattern: Pattern) -> dict[str, Any]:
    """The first format has one search, whose level is on the whole pattern."""
    whole = {"window": Window.around(pattern.grid)._asdict(), "start": None}
    return {**record, "width": pattern.width, "witness": whole, "level": {**record, **whole}}


def _stored(run: Run) -> dict[str, Any]:
    proven, incumbent = run.job.bounds.proven, run.job.bounds.incumbent
    record = {
        "merges": run.merges,
        "lower_bound": proven.tiles,
        "bound_from": proven.origin(run.job.problem.whole).name,
        "witness": {"window": proven.witness.window._asdict(), "start": proven.witness.start},
        "tiles_from": incumbent.source.name,
        "width": incumbent.partition.shape[1],
        "partition": incumbent.partition.ravel().tolist(),
    }
    if (level := run.exact.leader()) and level.limit == proven.tiles and (left := level.left()):
        record["level"] = {
            "window": level.window._asdict(),
            "start": level.start,
            "kernel": engine_name(level.window.cells, level.limit),
            "subproblems": stored_frames(left),
        }
    return record


def _restore(run: Run, record: dict[str, Any]) -> None:
    job, limit = run.job, field(record, "lower_bound", int)
    job.offer(_partition(run, record), Source(field(record, "tiles_from", str), restored=True))
    witness = Witness(*place_in(field(record, "witness", dict)))
    if not (run.periodic or witness.window.lies_in(job.problem.colours)):
        raise InputError("its window does not lie inside the pattern")
    job.bounds.prove(limit, Source(field(record, "bound_from", str), restored=True), witness)
    if "level" in record:
        level = field(record, "level", dict)
        window, start = place_in(level)
        if field(level, "kernel", str) != engine_name(window.cells, limit):
            raise InputError("its subproblems do not fit its bound")
        if not (left := frames_in(level, window.cells, limit)):
            raise InputError("its level has no subproblems")
        run.exact.restore(StoredLevel(limit, window, start, left))
    run.count_earlier(field(record, "merges", int))


def _partition(run: Run, record: dict[str, Any]) -> Grid:
    parts, width = numbers(record, "partition"), field(record, "width", int)
    shape, own = (len(parts) // max(1, width), width), run.pattern.grid.shape
    fits = not np.remainder(shape, own).any() if run.periodic else shape == own
    if not (fits and 0 < len(parts) == shape[0] * width and max(parts) < 2 * len(parts)):
        raise InputError("its partition does not fit the pattern")
    partition = np.array(parts, np.int32).reshape(shape)
    regrown(partition, run.pattern, run.periodic)
    return partition


def place_in(record: dict[str, Any]) -> tuple[Window, int | None]:
    """A stored window, and the cell of it on which a search starts."""
    sides = field(record, "window", dict)
    window = Window(*(field(sides, key, int, "window") for key in Window._fields))
    start = None if record.get("start") is None else field(record, "start", int)
    if not (start or 0) < window.cells <= MAX_CELLS:
        raise InputError("its start does not lie inside its window")
    return window, start


def stored_frames(left: list[Frames]) -> list[dict[str, list[int]]]:
    return [{key: frames[key].tolist() for key in FRAME.names or ()} for frames in left]


def frames_in(record: dict[str, Any], size: int, limit: int) -> list[Frames]:
    """Kernels do not check their indices, so stored frames are held to their ranges.

    The kernels check each frame against its node as well, when they replay it.
    """
    board, left = engine_name(size, limit) == "board", []
    most_taken, most_untried = (limit - 1, 2**limit - 1) if board else (limit, limit + 1)
    for piece in field(record, "subproblems", list):
        cells, taken, untried = (numbers(piece, key, "subproblems") for key in FRAME.names or ())
        if not (
            len(set(cells)) == len(cells) == len(taken) == len(untried)
            and max(cells, default=0) < size
            and max(taken, default=0) <= most_taken
            and max(untried, default=0) <= most_untried
        ):
            raise InputError("a subproblem does not fit the pattern")
        left.append(np.array(list(zip(cells, taken, untried, strict=True)), FRAME))
    return left
