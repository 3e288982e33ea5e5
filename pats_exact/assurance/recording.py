"""Walks a refuted level again, and keeps its tree as a proof.

Each slice gives pieces, which its worker has checked. They go to a journal as they come, and
sorting them by path restores the pre-order. The journal also marks what is left of the level from
time to time, so a recording that was cut off goes on from its last mark.

The checker makes only those forced merges that involve a tile, as the board kernel does. The
lattice kernel makes all, but that is the same thing here: in its sweep of growing squares, at most
one free cell has tiles both to its south and to its west.
"""

import hashlib
import time
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple

import numpy as np

from pats_exact.assurance.journal import Journal
from pats_exact.checking import tree
from pats_exact.model.errors import CheckError
from pats_exact.model.grids import Grid
from pats_exact.model.problem import Problem
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.compiling.frames import Frames
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Aim, Piece, Report, checked_piece, open_search
from pats_exact.search.levels.workers import Workers
from pats_exact.solving.checkpoint import frames_in, place_in, stored_frames
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.solving.methods import walk

_INTERVAL = 0.5  # seconds between two marks, at the least
_WORK_PER_MARK = 50  # times as long as the last took


class _Entry(NamedTuple):
    """Where a piece lies in the tree, and in the journal."""

    branches: list[int]
    ends: tree.Ends
    nodes: int
    place: int
    size: int


def _heading(ground: Grid, limit: int, witness: Witness) -> dict[str, object]:
    cells = hashlib.sha256(witness.window.of(ground).astype("<i4").tobytes()).hexdigest()
    place = {"window": witness.window._asdict(), "start": witness.start}
    return {"limit": limit, "cells": cells, **place}


def begun_in(file: IO[bytes], limit: int) -> Witness | None:
    """Where the recording of this limit that a journal holds was made, if it holds one."""
    heading = next((note for note, _, _ in Journal(file).entries()), {})
    return Witness(*place_in(heading)) if heading.get("limit") == limit else None


class Recording:
    """The refutation of `limit` tiles on a window, in the format of docs/certificates.md."""

    def __init__(self, ground: Problem, witness: Witness, limit: int, file: IO[bytes]) -> None:
        self._journal, self._index, self._budget = Journal(file), list[_Entry](), Budget()
        self._pool, self._due, self.nodes = Workers(), 0.0, 0
        heading = _heading(ground.colours, limit, witness)
        left = self._resume(heading, witness.window.cells, limit)
        self._level = Level(
            ground, witness.window, limit, witness.start, Aim.RECORD, left, self._on_report
        )
        if left is None:
            self._journal.cut(0)
            self._journal.append(heading)

    def _resume(self, heading: dict[str, object], cells: int, limit: int) -> list[Frames] | None:
        """Take up the pieces before the last mark, and return what that had left."""
        entries, index, mark, count, end = self._journal.entries(), list[_Entry](), None, 0, 0
        if next(entries, (None,))[0] != heading:
            return None
        for note, place, size in entries:
            if "subproblems" in note:
                mark, count, end = note, len(index), place + size
            else:
                ends = note["start"], note["end"]
                index.append(_Entry(note["start"][1::2], ends, note["nodes"], place, size))
        if mark is None:
            return None
        self._journal.cut(end)
        self._index = index[:count]
        self.nodes = sum(entry.nodes for entry in self._index)
        return frames_in(mark, cells, limit)

    def run(
        self, budget: Budget, threads: int, tick: Callable[[], None], cluster: Cluster | None = None
    ) -> bool:
        """Whether the tree was finished within the budget. The time for checking is not counted."""
        level, self._budget = self._level, budget

        def mark_and_tick() -> None:
            if time.monotonic() >= self._due:
                self._mark()
            tick()

        try:
            if not self._index:
                root = np.array([open_search(level.problem, level.limit, level.root).root])
                self._keep(checked_piece(level.problem, level.limit, np.zeros((0, 2), int), root))
            self._pool = Workers(threads)
            walk(level, budget, self._pool, mark_and_tick, cluster)
            self._mark()
            if level.refuted:
                self._index.sort()
                tree.check_chain(entry.ends for entry in self._index)
        except tree.ProofError as error:
            self._journal.cut(0)
            raise CheckError(f"the tree proof does not hold: {error}") from None
        return level.refuted

    def pieces(self) -> Iterator[bytes]:
        """The packed pieces, in order."""
        return (self._journal.read(entry.place, entry.size) for entry in self._index)

    def content(self) -> Iterator[bytes]:
        """The proof file."""
        return (len(piece).to_bytes(4, "little") + piece for piece in self.pieces())

    def _on_report(self, level: Level, report: Report) -> None:
        if report.solutions:
            raise CheckError(
                f"the search contradicts itself: it refuted {level.limit} tiles,"
                " and has now found that they are enough"
            )
        for piece in report.pieces:
            self._keep(piece)
            self._budget.prolong(piece.checking_seconds / self._pool.count)

    def _keep(self, piece: Piece) -> None:
        note = {"start": piece.start, "end": piece.end, "nodes": piece.nodes}
        place, ends = self._journal.append(note, piece.packed), (piece.start, piece.end)
        self._index.append(_Entry(piece.start[1::2], ends, piece.nodes, place, len(piece.packed)))
        self.nodes += piece.nodes

    def _mark(self) -> None:
        started = time.monotonic()
        with self._level.lock:
            if (left := self._level.left()) is not None:
                self._journal.append({"subproblems": stored_frames(left)})
        now = time.monotonic()
        self._due = now + max(_INTERVAL, _WORK_PER_MARK * (now - started))
