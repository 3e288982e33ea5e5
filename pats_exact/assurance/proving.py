"""Makes and checks the proofs that a result is minimal: the search's tree, and DRAT."""

import time
from collections.abc import Callable
from typing import IO

from pats_exact.assurance.folder import Folder
from pats_exact.assurance.recording import Recording, begun_in
from pats_exact.checking import record
from pats_exact.checking.certificate import formula_for, ground_of
from pats_exact.checking.drat import check_proof
from pats_exact.formats.files import Content
from pats_exact.model.errors import CheckError, Interrupted, UndecidedError
from pats_exact.model.grids import Grid
from pats_exact.model.problem import Problem
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import duration, plural
from pats_exact.oracle.process import Oracle, OracleError
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.board.setup import MAX_CELLS
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.levels.witness import smallest_witness
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.solving.options import Options

_WINDOW_SHARE = 0.15  # of the time left, for finding a smaller window
_SECOND_OPINION = 10  # seconds, or five times what the proof took if that is more
_DRAT_SECONDS_PER_NODE = 1.2e-4  # to write and check DRAT, as measured on trees for 6x6 to 7x7


class Proving:
    """The work that follows a search, within what is left of its time limit."""

    def __init__(
        self, result: Result, witness: Witness, options: Options, cluster: Cluster | None
    ) -> None:
        self._result, self._fewer, self._cluster = result, result.tile_count - 1, cluster
        self._take(witness)
        self._threads = 1 if options.scheduler == "local" else options.workers
        self._progress, self._started = options.progress, time.monotonic()
        self._budget = Budget(options.time_limit - result.stats.seconds)
        self._stop, self._proofs = self._budget.stop, list[str]()
        self.findings = [f"The simulator regrew the set of {plural(result.tile_count, 'tile')}."]

    def _take(self, witness: Witness) -> None:
        self._window, self._start = witness
        self._ground = ground_of(self._result, witness.window)

    def write(self, proof: str, folder: Folder) -> None:
        """Write the certificate, and again each time that it gains a proof."""
        result = self._result
        if result.status != "optimal":
            left, lower = result.stats.seconds_left, result.lower_bound
            more = "" if left is None else f"; settling {lower} would take {duration(left)} more"
            raise UndecidedError(
                f"no proof in the time given: the minimum is between {lower}"
                f" and {result.tile_count}{more}",
                result,
            )
        with deferred(self._stop):
            if result.tile_count == len(result.pattern.colours):
                self.findings.append("Each colour needs a tile, so no proof is needed.")
                self._publish(folder, {})
            else:
                self._refute(proof, folder)

    def _publish(self, folder: Folder, files: dict[str, Content]) -> None:
        self._proofs += [name for name, needed in record.FILES.items() if needed[0] in files]
        claim = record.Claim(self._window, self._fewer, tuple(self._proofs))
        folder.publish(
            self._result, record.record_json(claim if self._proofs else None, self.findings), files
        )

    def _refute(self, proof: str, folder: Folder) -> None:
        with folder.journal() as journal:
            begun = begun_in(journal, self._fewer)
            if begun and folder.resumed:
                self._take(begun)
            elif proof != "tree" or self._window.cells > MAX_CELLS:  # a tree gains little from it
                self._shrink_window()
            self.findings.append(f"The branch and bound found that {self._window} needs them all.")
            nodes = 0 if proof == "drat" else self._tree(journal, folder)
        with Oracle() as oracle:
            if proof == "auto":
                self._drat_if_in_reach(oracle, nodes, folder)
            elif proof != "tree" and (obstacle := self._drat(oracle, folder)):
                raise self._not_certified(obstacle)

    @property
    def _colours(self) -> Grid:
        return self._window.of(self._ground.grid)

    def _left(self) -> float:
        return self._budget.seconds_left

    def _tell(self, task: str) -> None:
        if self._progress:
            count, seconds = self._result.tile_count, time.monotonic() - self._started
            self._progress(Progress(count, count, 0, seconds, task))

    def _during(self, task: str, seconds: float) -> Callable[[], bool]:
        """A test for whether that long has passed, or the time is up, or Ctrl-C has come."""
        end = time.monotonic() + min(self._left(), seconds)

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
        window = smallest_witness(
            Problem(self._ground.grid), self._fewer + 1, self._window, give_up
        )
        if window != self._window:
            self._window, self._start = window, None

    def _tree(self, journal: IO[bytes], folder: Folder) -> int:
        """Write and check the tree; return its number of nodes."""
        tree = Recording(
            Problem(self._ground.grid), Witness(self._window, self._start), self._fewer, journal
        )

        def tick() -> None:
            self._tell(f"writing and checking the tree: {tree.nodes:,} nodes")

        if not tree.run(self._budget, self._threads, tick, self._cluster):
            raise self._not_certified("its tree was not finished in the time given")
        self.findings.append(
            f"The tree checker accepted its refutation of {plural(self._fewer, 'tile')},"
            f" which has {plural(tree.nodes, 'node')}."
        )
        self._publish(folder, {record.TREE: tree.content()})
        return tree.nodes

    def _drat_if_in_reach(self, oracle: Oracle, nodes: int, folder: Folder) -> None:
        started = time.monotonic()
        if nodes * _DRAT_SECONDS_PER_NODE > self._left():
            finding = "CaDiCaL and CP-SAT were not asked: the tree is too big for them."
        elif obstacle := self._drat(oracle, folder):
            finding = f"There is no DRAT proof: {obstacle}."
        else:
            patience = max(_SECOND_OPINION, 5 * (time.monotonic() - started))
            finding = self._second_opinion(oracle, patience)
        self._heed_interrupt()
        self.findings.append(finding)
        self._publish(folder, {})

    def _drat(self, oracle: Oracle, folder: Folder) -> str:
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
        self.findings.append(
            f"CaDiCaL refuted {plural(self._fewer, 'tile')} there; {checkers} checked its proof."
        )
        self._publish(folder, {record.FORMULA: formula, record.DRAT: proof})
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
