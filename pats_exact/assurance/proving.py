"""Makes and checks the proofs that a result is minimal: the search's tree, and DRAT."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pats_exact.checking import record
from pats_exact.checking.certificate import check_tree, checking_progress, formula_for, ground_of
from pats_exact.checking.drat import check_proof
from pats_exact.formats.files import Content, naming
from pats_exact.formats.result_file import result_json
from pats_exact.model.errors import CheckError, Interrupted, UndecidedError
from pats_exact.model.grids import Grid
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import duration, plural
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.board.setup import MAX_CELLS
from pats_exact.search.budget import Budget
from pats_exact.search.exact.recording import Recording
from pats_exact.search.exact.witness import smallest_witness
from pats_exact.search.ledger import Witness
from pats_exact.solving.options import Options

_WINDOW_SHARE = 0.15  # of the time left, for finding a smaller window
_SECOND_OPINION = 10  # seconds, or five times what the proof took if that is more
_DRAT_SECONDS_PER_NODE = 1.2e-4  # to write and check DRAT, as measured on trees for 6x6 to 7x7


class Proving:
    """The work that follows a search, within what is left of its time limit."""

    def __init__(self, result: Result, witness: Witness, options: Options) -> None:
        self._result, self._fewer = result, result.tile_count - 1
        self._window, self._start = witness
        self._ground = ground_of(result, witness.window)
        self._workers, self._progress = options.workers, options.progress
        self._started, self._stop = time.monotonic(), threading.Event()
        self._deadline = self._started + options.time_limit - result.stats.seconds
        self._files: dict[str, Content] = {}
        self.findings = [f"The simulator regrew the set of {plural(result.tile_count, 'tile')}."]

    @contextmanager
    def files(self, proof: str, folder: Path) -> Iterator[dict[str, Content]]:
        """The certificate's files by name, all checked. A big tree waits on disk, in `folder`."""
        result = self._result
        if result.status != "optimal":
            left, lower = result.stats.seconds_left, result.lower_bound
            more = "" if left is None else f"; settling {lower} would take {duration(left)} more"
            raise UndecidedError(
                f"no proof in the time given: the minimum is between {lower}"
                f" and {result.tile_count}{more}",
                result,
            )
        with deferred(self._stop), tempfile.TemporaryFile(dir=folder) as scratch:
            claim = None
            if result.tile_count == len(result.pattern.colours):
                self.findings.append("Each colour needs a tile, so no proof is needed.")
            else:
                claim = self._refute(proof, scratch, folder)
            yield self._files | {
                record.RECORD: record.record_json(claim, self.findings),
                record.RESULT: result_json(result),
            }

    def _refute(self, proof: str, scratch: IO[bytes], folder: Path) -> record.Claim:
        if proof != "tree" or self._window.cells > MAX_CELLS:  # a tree gains little from it
            self._shrink_window()
        self.findings.append(f"The branch and bound found that {self._window} needs them all.")
        with naming(folder):
            nodes = 0 if proof == "drat" else self._tree(scratch)
        with Oracle() as oracle:
            if proof == "auto":
                self._drat_if_in_reach(oracle, nodes)
            elif proof != "tree" and (obstacle := self._drat(oracle)):
                raise self._not_certified(obstacle)
        proofs = tuple(name for name, files in record.FILES.items() if files[0] in self._files)
        return record.Claim(self._window, self._fewer, proofs)

    @property
    def _colours(self) -> Grid:
        return self._window.of(self._ground.grid)

    def _left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def _tell(self, task: str) -> None:
        if self._progress:
            count, seconds = self._result.tile_count, time.monotonic() - self._started
            self._progress(Progress(count, count, 0, seconds, task))

    def _during(self, task: str, seconds: float) -> Callable[[], bool]:
        """A test for whether that long has passed, or the time is up, or Ctrl-C has come."""
        end = min(self._deadline, time.monotonic() + seconds)

        def over() -> bool:
            self._tell(task)
            return self._stop.is_set() or time.monotonic() >= end

        return over

    def _heed_interrupt(self) -> None:
        if self._stop.is_set():
            raise Interrupted(self._result)

    def _not_certified(self, obstacle: str) -> UndecidedError:
        self._heed_interrupt()
        message = f"{self._result.tile_count} tiles is minimal, but not certified: {obstacle}"
        return UndecidedError(message, self._result)

    def _shrink_window(self) -> None:
        seconds = min(_WINDOW_SHARE * self._left(), 2 + 2 * self._result.stats.seconds)
        give_up = self._during("looking for a small window", seconds)
        grid = self._ground.grid
        window = smallest_witness(grid, self._fewer + 1, self._window, give_up)
        if window != self._window:
            self._window, self._start = window, None

    def _tree(self, scratch: IO[bytes]) -> int:
        """Write and check the tree; return its number of nodes."""
        tree = Recording(self._colours, self._fewer, scratch, self._start)
        budget = Budget(self._left())
        budget.stop = self._stop
        if not tree.run(
            budget, self._workers, lambda: self._tell(f"writing the tree: {tree.nodes:,} nodes")
        ):
            raise self._not_certified("its tree was not finished in the time given")
        show = checking_progress(self._result, tree.size, self._progress)

        def tell(done: int) -> None:
            self._heed_interrupt()
            show(done)

        check_tree(self._colours, self._fewer, tree.pieces(), self._workers, tell)
        self._files[record.TREE] = tree.content()
        self.findings.append(
            f"The tree checker accepted its refutation of {plural(self._fewer, 'tile')},"
            f" which has {plural(tree.nodes, 'node')}."
        )
        return tree.nodes

    def _drat_if_in_reach(self, oracle: Oracle, nodes: int) -> None:
        started = time.monotonic()
        if nodes * _DRAT_SECONDS_PER_NODE > self._left():
            self.findings.append("CaDiCaL and CP-SAT were not asked: the tree is too big for them.")
        elif obstacle := self._drat(oracle):
            self.findings.append(f"There is no DRAT proof: {obstacle}.")
        else:
            patience = max(_SECOND_OPINION, 5 * (time.monotonic() - started))
            self.findings.append(self._second_opinion(oracle, patience))

    def _drat(self, oracle: Oracle) -> str:
        """Write and check a DRAT proof, or return what stood in the way."""
        question, left = (self._colours.tolist(), self._fewer), self._left()
        give_up = self._during("CaDiCaL is writing a DRAT proof", left)
        try:
            enough, proof = oracle.ask("refute", *question, left, give_up=give_up) or (None, "")
        except OracleError as error:
            return str(error)
        if enough:
            raise self._disagreement("CaDiCaL")
        if enough is None:
            return "CaDiCaL did not finish in the time given"
        self._tell("checking the DRAT proof")
        formula = formula_for(self._ground, self._window, self._fewer, record.ENCODING)
        checkers = check_proof(formula, proof.encode())
        self._files.update({record.FORMULA: formula, record.DRAT: proof})
        self.findings.append(
            f"CaDiCaL refuted {plural(self._fewer, 'tile')} there; {checkers} checked its proof."
        )
        return ""

    def _second_opinion(self, oracle: Oracle, seconds: float) -> str:
        question = self._colours.tolist(), self._fewer, "cpsat", seconds
        give_up = self._during("asking CP-SAT for a second opinion", seconds)
        try:
            answer = oracle.ask("decide", *question, give_up=give_up)
        except OracleError as error:
            return f"CP-SAT gave no second opinion: {error}."
        if answer is None or answer.status == "unknown":
            return "CP-SAT gave no second opinion in the time."
        if answer.status == "feasible":
            raise self._disagreement("CP-SAT")
        return f"CP-SAT also found {plural(self._fewer, 'tile')} too few there."

    def _disagreement(self, solver: str) -> CheckError:
        return CheckError(
            f"solvers disagree: {solver} grows {self._window} with {plural(self._fewer, 'tile')},"
            " which the search refuted"
        )
