"""Walks a refuted level again, and keeps its tree as a proof.

Each slice gives pieces, which its worker has checked. They go to a journal as they come, and
sorting them by path restores the pre-order. The journal also marks what is left of the level from
time to time, so a recording that was cut off goes on from its last mark. A piece's *seal*
is a digest of the claim, the checker, the piece and its ends. One with a true seal has been
checked, and is not checked again.

The checker makes only those forced merges that involve a tile, as the board kernel does. The
lattice kernel makes all, but that is the same thing here: in its sweep of growing squares, at most
one free cell has tiles both to its south and to its west. That fails beside tied positions of the
seed, so there it writes no tree. A tree from merging on all examples has a checker that makes all.
"""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from pats_exact.certificates.journal import Journal
from pats_exact.checking import check_closure, tree
from pats_exact.compiling.frames import Frames
from pats_exact.errors import CheckError, InputError
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.exact.stored import frames_in, place_in, place_record, stored_frames
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Aim, Piece, Report, kernel_of
from pats_exact.search.levels.workers import Workers
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.storage.fields import field

UNRECORDABLE = (
    f"beside a seed that repeats or is drawn, a tree holds at most {board.MAX_CELLS:,} cells, and"
    f" {board.MAX_TILES + 1} tiles with those of the seed's period or labels"
)
_FIRST_BOARD_TILES, _FIRST_BOARD_CELLS = 16, 256
_INTERVAL = 0.5  # seconds between two marks, at the least
_WORK_PER_MARK = 50  # times as long as the last took


class _Entry(NamedTuple):
    """Where a piece lies in the tree, and in the journal."""

    branches: list[int]
    ends: tree.Ends
    nodes: int
    place: int
    size: int


def _heading(ground: Problem, witness: Witness) -> dict[str, object]:
    """A journal's first entry, which ties it to the very cells and seed that were refuted."""
    part = ground.window(witness.window)
    cells = hashlib.sha256(part.colours.astype("<i4").tobytes()).hexdigest()
    heading = {
        "limit": witness.refuted,
        "cells": cells,
        **place_record(witness.window, witness.start),
    }
    if any(part.periods):
        heading["periods"] = list(part.periods)
    if not part.is_rectangle:
        heading["ties"] = [arm.tolist() for arm in part.ties]
    if witness.by_evidence:
        heading["kernel"] = kernel_of(witness)
    elif witness.refuted > _FIRST_BOARD_TILES or part.cells > _FIRST_BOARD_CELLS:
        # Older releases wrote such journals with the lattice kernel, whose frames differ.
        heading["board"] = board.fits(part, witness.refuted)
    return heading


def begun_in(file: IO[bytes], ground_of: Callable[[Window], Problem]) -> Witness | None:
    """The witness that a journal was begun for, if it is one of this question."""
    heading = next((note for note, _, _ in Journal(file).entries()), {})
    with suppress(InputError):
        window, start = place_in(heading)
        witness = Witness(window, field(heading, "limit", int), start, "kernel" in heading)
        ground = ground_of(window)
        if ground.holds(window) and heading == _heading(ground, witness):
            return witness
    return None


def can_record(ground: Problem, witness: Witness) -> bool:
    """If not, the reason is `UNRECORDABLE`."""
    part = ground.window(witness.window)
    return witness.by_evidence or not part.is_tied or board.fits(part, witness.refuted)


class Recording:
    """The refutation that a witness stands for, in the format of docs/certificates.md."""

    def __init__(
        self, ground: Problem, witness: Witness, file: IO[bytes], threads: int = 1
    ) -> None:
        self._journal, self._budget = Journal(file), Budget()
        self._index: list[_Entry] = []
        self._pool, self._due, self.nodes = Workers(threads), 0.0, 0
        (window, limit, start, self._in_full), heading = witness, _heading(ground, witness)

        def level_with(left: list[Frames] | None) -> Level:
            kernel = kernel_of(witness)
            return Level(ground, window, limit, start, Aim.RECORD, left, self._on_report, kernel)

        self._level = level_with(None)
        checkers = b"".join(Path(str(each.__file__)).read_bytes() for each in (tree, check_closure))
        self._claim = json.dumps(heading, sort_keys=True).encode() + checkers
        try:
            left = self._resume(heading)
        except (InputError, LookupError, TypeError, tree.ProofError):
            left = None
        if left is None:
            self._index, self.nodes = [], 0
            self._journal.cut(0)
            self._journal.append(heading)
        else:
            self._level = level_with(left)

    def _resume(self, heading: dict[str, object]) -> list[Frames] | None:
        """Take up the pieces before the last mark, and return what that had left."""
        entries, index, mark, count, end = self._journal.entries(), list[_Entry](), None, 0, 0
        unsealed = list[_Entry]()
        if next(entries, (None,))[0] != heading:
            return None
        for note, place, size in entries:
            if "subproblems" in note:
                mark, count, end = note, len(index), place + size
            else:
                ends = note["start"], note["end"]
                index.append(_Entry(note["start"][1::2], ends, note["nodes"], place, size))
                if note.get("seal") != self._seal(ends, self._journal.read(place, size)):
                    unsealed.append(index[-1])
        if mark is None:
            return None
        self._journal.cut(end)
        self._index = index[:count]
        self.nodes = sum(entry.nodes for entry in self._index)
        self._check_again([entry for entry in unsealed if entry.place < end])
        return frames_in(mark, self._level.window.cells, self._level.limit, self._level.on_board)

    def _seal(self, ends: tree.Ends, packed: bytes) -> str:
        return hashlib.sha256(self._claim + json.dumps(ends).encode() + packed).hexdigest()

    def _check_again(self, unsealed: list[_Entry]) -> None:
        """These were changed, or checked for another claim or by another release."""
        part, threads = self._level.problem, self._pool.threads
        check = tree.piece_checker(part.rectangles(), self._level.limit, self._in_full)
        with ThreadPoolExecutor(threads) as pool:
            for first in range(0, len(unsealed), 4 * threads):
                entries = unsealed[first : first + 4 * threads]
                pieces = [self._journal.read(entry.place, entry.size) for entry in entries]
                if list(pool.map(check, pieces)) != [entry.ends for entry in entries]:
                    raise tree.ProofError("a piece is not where its note says")

    def run(self, budget: Budget, tick: Callable[[], None], cluster: Cluster | None = None) -> bool:
        """Whether the tree was finished within the budget. The time for checking is not counted."""
        level, self._budget = self._level, budget

        def mark_and_tick() -> None:
            if time.monotonic() >= self._due:
                self._mark()
            tick()

        try:
            if not self._index:
                self._keep(level.first_piece())
            asked = budget, self._pool, lambda: level, lambda: level.exhausted
            self._pool.walk(
                budget, level, mark_and_tick, *([cluster.steps(*asked)] if cluster else [])
            )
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
        ends = piece.start, piece.end
        place = self._journal.append(note | {"seal": self._seal(ends, piece.packed)}, piece.packed)
        self._index.append(_Entry(piece.start[1::2], ends, piece.nodes, place, len(piece.packed)))
        self.nodes += piece.nodes

    def _mark(self) -> None:
        started = time.monotonic()
        with self._level.lock:
            if (left := self._level.left()) is not None:
                self._journal.append({"subproblems": stored_frames(left)})
        now = time.monotonic()
        self._due = now + max(_INTERVAL, _WORK_PER_MARK * (now - started))
