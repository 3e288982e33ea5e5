"""Witnesses and unfinished levels as JSON, for checkpoints and for the journals of `certify`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pats_exact.compiling.frames import FRAME, Frames
from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.errors import InputError
from pats_exact.model.grids import Window
from pats_exact.model.pattern import MAX_CELLS
from pats_exact.model.problem import Problem
from pats_exact.search.board.setup import MAX_CELLS as BOARD_CELLS
from pats_exact.search.board.setup import MAX_TILES
from pats_exact.search.bounds import Start, Witness
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Aim, Kernel, Report
from pats_exact.storage.fields import field, numbers, typed, window_in, window_record


class StoredLevel(NamedTuple):
    """A level as a checkpoint holds it."""

    limit: int
    window: Window
    start: Start | None
    kernel: Kernel
    left: list[Frames]

    def resumed(self, problem: Problem, on_report: Callable[[Level, Report], None]) -> Level:
        if not problem.holds(self.window):
            raise InputError("its window does not lie inside the pattern")
        limit, window, start, kernel, left = self
        level = Level(problem, window, limit, start, Aim.DECIDE, left, on_report, kernel)
        if level.kernel != kernel or (kernel is Kernel.EVIDENCE and limit > EVIDENCE_TILES):
            raise InputError("its subproblems do not fit its bound")
        return level


class StoredSearch(NamedTuple):
    """What a checkpoint holds of the search of the whole pattern, or of one region."""

    level: StoredLevel | None
    effort: int = 0
    """Its work so far, which says how expensive its next tile will be."""
    region: Window | None = None
    witness: Witness | None = None
    """Of the region's own bound. This and the level are placed from the region's corner."""

    @classmethod
    def of(cls, level: Level | None, effort: int) -> "StoredSearch":
        if level and (left := level.left()):
            return cls(
                StoredLevel(level.limit, level.window, level.start, level.kernel, left), effort
            )
        return cls(None, effort)


def witness_record(witness: Witness) -> dict[str, Any]:
    record = {**place_record(witness.window, witness.start), "refuted": witness.refuted}
    return {**record, "kernel": Kernel.EVIDENCE} if witness.by_evidence else record


def witness_in(record: Any) -> Witness:
    window, start = place_in(record)
    return Witness(
        window, field(record, "refuted", int), start, record.get("kernel") == Kernel.EVIDENCE
    )


def search_record(search: StoredSearch) -> dict[str, Any]:
    record: dict[str, Any] = {"effort": search.effort}
    if search.region:
        record["window"] = window_record(search.region)
    if search.witness:
        record["witness"] = witness_record(search.witness)
    if level := search.level:
        record["level"] = {
            **place_record(level.window, level.start),
            "limit": level.limit,
            "kernel": level.kernel,
            "subproblems": stored_frames(level.left),
        }
    return record


def search_in(record: Any, is_region: bool = True) -> StoredSearch:
    has_level = "level" in typed(record, dict, "each region")
    level = _level_in(field(record, "level", dict)) if has_level else None
    effort = field(record, "effort", int) if "effort" in record else 0
    if not is_region:
        return StoredSearch(level, effort)
    witness = witness_in(field(record, "witness", dict)) if "witness" in record else None
    return StoredSearch(level, effort, place_in(record)[0], witness)


def _level_in(record: dict[str, Any]) -> StoredLevel:
    (window, start), limit = place_in(record), field(record, "limit", int)
    if (name := field(record, "kernel", str)) not in list(Kernel):
        raise InputError(f"its kernel {name!r:.40} is unknown")
    if not (left := frames_in(record, window.cells, limit, name == Kernel.BOARD)):
        raise InputError("its level has no subproblems")
    return StoredLevel(limit, window, start, Kernel(name), left)


def place_record(window: Window, start: Start | None) -> dict[str, Any]:
    record = {"window": window_record(window), "start": start.cell if start else None}
    return {**record, "compact": True} if start and start.compact else record


def place_in(record: Any) -> tuple[Window, Start | None]:
    """A stored window, and the cell of it on which a search starts."""
    window = window_in(record)
    start = None if record.get("start") is None else field(record, "start", int)
    if not (start or 0) < window.cells <= MAX_CELLS:
        raise InputError("its start does not lie inside its window")
    return window, None if start is None else Start(start, record.get("compact") is True)


def stored_frames(left: list[Frames]) -> list[dict[str, list[int]]]:
    return [{key: frames[key].tolist() for key in FRAME.names or ()} for frames in left]


def frames_in(record: dict[str, Any], size: int, limit: int, on_board: bool) -> list[Frames]:
    """Kernels do not check their indices, so stored frames are held to their ranges.

    The kernels check each frame against its node as well, when they replay it.
    """
    left = []
    most_taken, most_untried = (
        (limit - 1, 2 ** min(limit, MAX_TILES) - 1) if on_board else (limit, limit + 1)
    )
    for piece in field(record, "subproblems", list):
        cells, taken, untried = (numbers(piece, key, "subproblems") for key in FRAME.names or ())
        if not (
            len(set(cells)) == len(cells) == len(taken) == len(untried)
            and max(cells, default=0) < (BOARD_CELLS if on_board else size)
            and max(taken, default=0) <= most_taken
            and max(untried, default=0) <= most_untried
        ):
            raise InputError("a subproblem does not fit the pattern")
        left.append(np.array(list(zip(cells, taken, untried, strict=True)), FRAME))
    return left
