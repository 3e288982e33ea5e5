"""`certify`: solves a pattern and writes a proof that can be checked without the search."""

import json
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pats_exact.checking import certificate as layout
from pats_exact.checking.drat import check_proof
from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.formats.files import Content, PathLike, check_writable, naming, write_files
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.formats.result_file import result_json, save_result
from pats_exact.model.errors import (
    CheckError,
    InputError,
    Interrupted,
    UndecidedError,
    require_seconds,
)
from pats_exact.model.grids import Window
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import plural
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.exact.witness import smallest_witness
from pats_exact.solving.solver import solve

ENCODING = 1
UNFINISHED = "best-so-far.json"
_WINDOW_SHARE = 0.15
_SECOND_OPINION = 10  # seconds, or five times what the proof took if that is more


@dataclass(frozen=True)
class Certificate:
    """A certificate that has been written and checked."""

    directory: Path
    result: Result
    findings: tuple[str, ...]
    """Who confirmed what."""


def certify(
    source: Result | PatternSource,
    directory: PathLike,
    *,
    time_limit: float = TIME_LIMIT,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Certificate:
    """Write a minimal tile set into `directory`, with a refutation of one tile fewer.

    If time runs out, UndecidedError is raised and the tile set is kept as `best-so-far.json`.
    """
    require_seconds(time_limit)
    earlier = source if isinstance(source, Result) else None
    pattern = source.pattern if isinstance(source, Result) else as_pattern(source, notify)
    if earlier:
        layout.verify(earlier)
    folder = _prepare(Path(directory))
    try:
        result = solve(
            pattern,
            time_limit=time_limit,
            workers=workers,
            warm_start=earlier,
            progress=progress,
            notify=notify,
        )
        if earlier and earlier.tile_count == result.tile_count:
            result = replace(result, system=earlier.system)  # keep the user's glue numbers
        elif earlier:
            notify(f"{earlier.tile_count} tiles is not minimal: {result.tile_count} are enough")
        return _Proving(result, time_limit - result.stats.seconds).write(folder)
    except (Interrupted, UndecidedError) as stopped:
        save_result(stopped.result, folder / UNFINISHED)
        notify(f"the best tile set so far is in {folder / UNFINISHED}")
        raise


def _prepare(folder: Path) -> Path:
    with naming(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file, and a directory is needed")
        folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / layout.RESULT)
    return folder


class _Proving:
    def __init__(self, result: Result, seconds: float) -> None:
        self.result, self.fewer = result, result.tile_count - 1
        self.deadline, self.stop = time.monotonic() + seconds, threading.Event()
        self.findings = [f"The simulator regrew the set of {plural(result.tile_count, 'tile')}."]

    def _left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def _after(self, seconds: float) -> Callable[[], bool]:
        """A test for whether that long has passed, or the time is up, or Ctrl-C has come."""
        end = min(self.deadline, time.monotonic() + seconds)
        return lambda: self.stop.is_set() or time.monotonic() >= end

    def write(self, folder: Path) -> Certificate:
        result = self.result
        if result.status != "optimal":
            raise UndecidedError(
                f"no proof in the time given: the minimum is between {result.lower_bound}"
                f" and {result.tile_count}",
                result,
            )
        files: dict[str, Content] = {}
        record: dict[str, Any] = {"format": layout.FORMAT}
        with deferred(self.stop), Oracle() as oracle:
            if result.tile_count == len(result.pattern.colours):
                self.findings.append("Each colour needs a tile, so no proof is needed.")
            else:
                self._refute(oracle, files, record)
            files[layout.RECORD] = (
                json.dumps({**record, "findings": self.findings}, indent=2) + "\n"
            )
            files[layout.RESULT] = result_json(result)
            write_files({folder / name: content for name, content in files.items()})
            for name in {layout.FORMULA, layout.PROOF, UNFINISHED} - set(files):
                if os.path.isfile(folder / name):
                    os.remove(folder / name)
        return Certificate(folder, result, tuple(self.findings))

    def _refute(self, oracle: Oracle, files: dict[str, Content], record: dict[str, Any]) -> None:
        pattern, fewer = self.result.pattern, self.fewer
        window = smallest_witness(
            pattern.grid, fewer + 1, self._after(_WINDOW_SHARE * self._left())
        )
        cells, started = window.of(pattern.grid).tolist(), time.monotonic()
        proof = self._proof(oracle, cells, window)
        patience = max(_SECOND_OPINION, 5 * (time.monotonic() - started))
        formula = layout.formula_for(pattern, window, fewer, ENCODING)
        checker = check_proof(formula, proof)
        self.findings += [
            f"The branch and bound found that {window} needs them all.",
            f"CaDiCaL refuted {plural(fewer, 'tile')} there, and {checker} checked its proof.",
            self._second_opinion(oracle, cells, window, patience),
        ]
        files.update({layout.FORMULA: formula, layout.PROOF: proof})
        record.update(encoding=ENCODING, window=window._asdict(), refuted_tiles=fewer)

    def _proof(self, oracle: Oracle, cells: list[list[int]], window: Window) -> bytes:
        left, problem = self._left(), "CaDiCaL did not finish in the time given"
        try:
            answer = oracle.ask("refute", cells, self.fewer, left, give_up=self._after(left))
        except OracleError as error:
            answer, problem = None, str(error)
        if self.stop.is_set():
            raise Interrupted(self.result)
        enough, proof = answer or (None, "")
        if enough:
            raise self._disagreement("CaDiCaL", window)
        if enough is None:
            tiles = self.result.tile_count
            raise UndecidedError(
                f"{tiles} tiles is minimal, but not certified: {problem}", self.result
            )
        return bytes(proof.encode())

    def _second_opinion(
        self, oracle: Oracle, cells: list[list[int]], window: Window, seconds: float
    ) -> str:
        try:
            answer = oracle.ask(
                "decide", cells, self.fewer, "cpsat", seconds, give_up=self._after(seconds)
            )
        except OracleError as error:
            return f"CP-SAT gave no second opinion: {error}."
        if answer is None or answer.status == "unknown":
            return "CP-SAT gave no second opinion in the time."
        if answer.status == "feasible":
            raise self._disagreement("CP-SAT", window)
        return f"CP-SAT also found {plural(self.fewer, 'tile')} too few there."

    def _disagreement(self, solver: str, window: Window) -> CheckError:
        return CheckError(
            f"solvers disagree: {solver} grows {window} with {plural(self.fewer, 'tile')},"
            " which the search refuted"
        )
