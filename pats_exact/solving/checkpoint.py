"""Checkpoints, format `pats-exact-checkpoint/1`: plain JSON with a checksum (docs/formats.md)."""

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
from pats_exact.model.assembly import check
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.grids import Grid
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern
from pats_exact.search.compiling.frames import FRAME, Frames
from pats_exact.search.exact.level import Level
from pats_exact.search.exact.subproblem import engine_name
from pats_exact.search.ledger import Ledger

FORMAT = "pats-exact-checkpoint/1"
_INTERVAL = 1.0  # seconds, at the least
_WORK_PER_SAVE = 20  # times as long as the save took
_RESUMED = " (from the checkpoint)"


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _fingerprint(pattern: Pattern) -> str:
    cells = hashlib.sha256(pattern.grid.astype("<i4").tobytes()).hexdigest()
    return _digest([pattern.width, pattern.height, pattern.colours, cells])


class Checkpoint:
    """Keeps a ledger and its level in a file."""

    def __init__(
        self, path: PathLike, pattern: Pattern, ledger: Ledger, level: Level, notify: Notify
    ) -> None:
        check_writable(path)
        self._path, self._pattern, self._ledger, self._level = path, pattern, ledger, level
        self._fingerprint = _fingerprint(pattern)
        self._notify, self._failing = notify, False
        self._due, self._earlier_merges = 0.0, 0

    def save_if_due(self) -> None:
        if (started := time.monotonic()) >= self._due:
            self.save()
            now = time.monotonic()
            self._due = now + max(_INTERVAL, _WORK_PER_SAVE * (now - started))

    def save(self) -> None:
        ledger = self._ledger
        limit, pieces = self._level.snapshot()
        partition, tiles_from = ledger.best()
        record = {
            "format": FORMAT,
            "pattern": self._fingerprint,
            "merges": self._earlier_merges + ledger.merges,
            "lower_bound": limit,
            "bound_from": ledger.bound_from.removesuffix(_RESUMED),
            "tiles_from": tiles_from.removesuffix(_RESUMED),
            "partition": partition.ravel().tolist(),
            "kernel": engine_name(ledger.colours.size, limit),
            "subproblems": [{key: p[key].tolist() for key in FRAME.names or ()} for p in pieces],
        }
        try:
            write_file(self._path, json.dumps({**record, "sha256": _digest(record)}) + "\n")
            self._failing = False
        except InputError as error:  # a full disk is no reason to lose the search as well
            if not self._failing:
                self._notify(f"the checkpoint was not saved: {error}")
            self._failing = True

    def resume(self) -> None:
        """Load the file into the ledger and the level, if it exists. It is never altered here."""
        if not os.path.exists(self._path):
            return
        with naming(self._path):
            try:
                record = parse_json(read_bytes(self._path))
            except InputError as error:
                raise InputError(f"damaged, or not a checkpoint ({error})") from None
            require_format(record, [FORMAT], "a checkpoint")
            if record.pop("sha256", None) != _digest(record):
                raise InputError("the checkpoint is damaged: its checksum does not match")
            if field(record, "pattern", str) != self._fingerprint:
                raise InputError("the checkpoint is for another pattern")
            try:
                self._restore(record)
            except (InputError, CheckError) as error:
                raise InputError(f"the checkpoint is damaged: {error}") from None
        bounds = f"{self._ledger.lower} to {self._ledger.upper} tiles"
        self._notify(f"resuming at {bounds}, after {self._earlier_merges:,} merges")

    def _restore(self, record: dict[str, Any]) -> None:
        ledger, limit = self._ledger, field(record, "lower_bound", int)
        kernel = engine_name(ledger.colours.size, limit)
        pieces = field(record, "subproblems", list)
        if not pieces or field(record, "kernel", str) != kernel:
            raise InputError("its subproblems do not fit its bound")
        ledger.offer(self._partition(record), field(record, "tiles_from", str) + _RESUMED)
        ledger.prove(limit, field(record, "bound_from", str) + _RESUMED)
        self._level.restore(limit, [self._frames(piece, limit, kernel) for piece in pieces])
        self._earlier_merges = field(record, "merges", int)

    def _partition(self, record: dict[str, Any]) -> Grid:
        parts, grid = numbers(record, "partition"), self._pattern.grid
        if len(parts) != grid.size or max(parts) >= 2 * grid.size:
            raise InputError("its partition does not fit the pattern")
        partition = np.array(parts, np.int32).reshape(grid.shape)
        check(self._pattern, system_of(partition, self._pattern))
        return partition

    def _frames(self, piece: Any, limit: int, kernel: str) -> Frames:
        """Kernels do not check their indices, so stored frames are held to their ranges."""
        cells, taken, untried = (numbers(piece, key, "subproblems") for key in FRAME.names or ())
        # The kernels check each frame against its node as well, when they replay it.
        board = kernel == "board"
        most_taken, most_untried = (limit - 1, 2**limit - 1) if board else (limit, limit + 1)
        if not (
            len(set(cells)) == len(cells) == len(taken) == len(untried)
            and max(cells, default=0) < self._pattern.grid.size
            and max(taken, default=0) <= most_taken
            and max(untried, default=0) <= most_untried
        ):
            raise InputError("a subproblem does not fit the pattern")
        return np.array(list(zip(cells, taken, untried, strict=True)), FRAME)
