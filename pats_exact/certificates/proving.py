"""Makes and checks the proofs of a result's lower bound: the search's trees, and DRAT."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO

from pats_encodings import decide
from pats_encodings.sat import refute
from pats_exact.certificates.folder import Folder
from pats_exact.certificates.recording import UNRECORDABLE, Recording, begun_in, can_record
from pats_exact.checking import record
from pats_exact.checking.certificate import bound_of, drat_verdict, sameness_findings
from pats_exact.errors import CheckError
from pats_exact.model.grids import Window
from pats_exact.model.pattern import repeated
from pats_exact.model.problem import Problem
from pats_exact.model.result import Progress, Result
from pats_exact.model.unfinished import Interrupted, UndecidedError
from pats_exact.runtime.child import Child, ChildError
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import Witness
from pats_exact.search.budget import Budget
from pats_exact.search.levels.witness import smallest_witness
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.solving.options import Options
from pats_exact.storage.files import Content
from pats_exact.wording import plural

_WINDOW_SHARE = 0.15  # of the time left, for finding smaller windows
_SECOND_OPINION = 10  # seconds, or five times what the proof took if that is more
_DRAT_SECONDS_PER_NODE = 1.2e-4  # to write and check DRAT, as measured on trees for 6x6 to 7x7
_DRAT_TILES = 8  # on those; beyond, the cost goes with the square of the tiles


class Proving:
    """The work that follows a search, within what is left of its time limit."""

    def __init__(
        self,
        result: Result,
        witnesses: Sequence[Witness],
        options: Options,
        cluster: Cluster | None,
    ) -> None:
        """The witnesses may prove more than the result's lower bound, which alone is certified."""
        self._result, self._cluster = result, cluster
        self._threads = 1 if options.scheduler == "local" else options.workers
        self._progress, self._started = options.progress, time.monotonic()
        self._budget = Budget(options.time_limit - result.stats.seconds)
        self._proofs, self._unpublished = list[str](), dict[str, Content]()
        self._witnesses = self._just_enough(list(witnesses))
        self.findings = [f"The simulator grew the set of {plural(result.tile_count, 'tile')}."]
        self.findings += sameness_findings(result)

    def write(self, proof: str, folder: Folder) -> None:
        """Write the certificate. A new one is written as soon as it has its trees."""
        with deferred(self._budget.stop), folder.journals(len(self._witnesses)) as journals:
            if self._witnesses:
                self._choose_windows(proof, journals)
                self._refute(proof, journals, folder)
            else:
                self.findings.append("Each colour needs a tile, so no proof is needed.")
            self._publish(folder)

    def _ground(self, window: Window) -> Problem:
        """The problem that a window lies in: for a motif, enough of the quadrant."""
        if not self._result.periodic:
            return self._result.question.problem
        motif = self._result.pattern
        sides = (
            max(motif.width, window.x + window.width),
            max(motif.height, window.y + window.height),
        )
        return Problem(repeated(motif, *sides).grid)

    def _part(self, witness: Witness) -> Problem:
        return self._ground(witness.window).window(witness.window)

    def _claims(self, witnesses: Sequence[Witness]) -> list[record.Claim]:
        encoding = record.encoding_for(self._result.question)
        proofs, has_tree = (*self._proofs,), "tree" in self._proofs
        return [
            record.Claim(w.window, w.refuted, proofs, encoding, w.by_evidence and has_tree)
            for w in witnesses
        ]

    def _bound(self, witnesses: Sequence[Witness]) -> int:
        """What the checker will add these up to."""
        return bound_of(self._result.question, self._claims(witnesses))[0]

    def _just_enough(self, witnesses: list[Witness]) -> list[Witness]:
        """Refute no more than the bound needs, taking tiles off the hardest window first."""

        def excess(witness: Witness) -> int:
            return witness.refuted + 1 - self._part(witness).colour_count

        if self._result.lower_bound <= len(self._result.question.colours):
            return []
        for _ in range(self._bound(witnesses) - self._result.lower_bound):
            hardest = max(witnesses, key=excess)
            witnesses[witnesses.index(hardest)] = hardest._replace(refuted=hardest.refuted - 1)
        return [witness for witness in witnesses if excess(witness) > 0]

    def _choose_windows(self, proof: str, journals: list[IO[bytes]]) -> None:
        """Those of an earlier run, if they give the bound. Otherwise smaller ones are sought."""
        begun = [witness for file in journals if (witness := begun_in(file, self._ground))]
        with suppress(CheckError):
            if self._bound(begun) == self._result.lower_bound:
                self._witnesses = begun
                return
        if proof == "tree" and all(board.fits(self._part(w), w.refuted) for w in self._witnesses):
            return  # a tree gains little from a smaller window
        if not self._result.question.problem.is_rectangle:
            return  # the search has kept its subset small
        seconds = min(_WINDOW_SHARE * self._budget.seconds_left, 2 + 2 * self._result.stats.seconds)
        alone, share = len(self._witnesses) == 1, seconds / len(self._witnesses)
        self._witnesses = [
            smallest_witness(
                self._ground(each.window),
                each,
                alone,
                self._during("looking for a small window", share),
            )
            for each in self._witnesses
        ]

    def _refute(self, proof: str, journals: list[IO[bytes]], folder: Folder) -> None:
        for window, refuted, *_ in self._witnesses:
            self.findings.append(
                f"The branch and bound found that {window} needs {refuted + 1} tiles or more."
            )
        beyond = [w for w in self._witnesses if not can_record(self._ground(w.window), w)]
        if proof in ("tree", "both") and beyond:
            needs = f"{beyond[0].window.cells:,} cells and {beyond[0].refuted} tiles"
            raise self._not_certified(f"{UNRECORDABLE}, and this has {needs}; try --proof drat")
        with Child() as child:
            if proof == "drat" or beyond:
                self._drat_or_fail(child)
                return
            drat_seconds = self._trees(journals)
            if proof != "tree" and not folder.has_older:
                self._publish(folder)
            if proof == "both":
                self._drat_or_fail(child)
            elif proof == "auto":
                outcome = self._drat_if_in_reach(child, drat_seconds)
                self._heed_interrupt()
                self.findings += outcome

    def _publish(self, folder: Folder) -> None:
        if (bound := self._bound(self._witnesses)) != self._result.lower_bound:
            raise CheckError(f"the windows prove {bound} tiles, not {self._result.lower_bound}")
        folder.publish(
            self._result, self._claims(self._witnesses), self.findings, self._unpublished
        )
        self._unpublished = {}

    def _tell(self, task: str) -> None:
        if self._progress:
            result, seconds = self._result, time.monotonic() - self._started
            self._progress(Progress(result.lower_bound, result.tile_count, 0, seconds, task))

    def _during(self, task: str, seconds: float) -> Callable[[], bool]:
        """A test for whether that long has passed, or the time is up, or Ctrl-C has come."""
        end = self._budget.elapsed + seconds

        def over() -> bool:
            self._tell(task)
            return self._budget.finished or self._budget.elapsed >= end

        return over

    def _heed_interrupt(self) -> None:
        if self._budget.stop.is_set():
            raise Interrupted(self._result)

    def _not_certified(self, obstacle: str) -> UndecidedError:
        self._heed_interrupt()
        result = self._result
        claim = f"{result.tile_count} tiles is minimal"
        if result.status != "optimal":
            claim = f"{result.lower_bound} tiles are needed"
        return UndecidedError(f"{claim}, but not certified: {obstacle}", result)

    def _trees(self, journals: list[IO[bytes]]) -> float:
        """Write and check a tree for each window; return the likely seconds of DRAT."""
        for unneeded in journals[len(self._witnesses) :]:
            unneeded.truncate(0)
        self._tell("reading the pieces that an earlier run has left")
        trees = [
            Recording(self._ground(witness.window), witness, journal, self._threads)
            for witness, journal in zip(self._witnesses, journals, strict=False)
        ]

        def tick() -> None:
            self._tell(
                f"writing and checking the tree: {sum(tree.nodes for tree in trees):,} nodes"
            )

        drat_seconds = 0.0
        for number, (tree, witness) in enumerate(zip(trees, self._witnesses, strict=True), 1):
            if not tree.run(self._budget, tick, self._cluster):
                raise self._not_certified("its tree was not finished in the time given")
            self.findings.append(
                f"The tree checker accepted the refutation of {plural(witness.refuted, 'tile')},"
                f" which has {plural(tree.nodes, 'node')}."
            )
            self._unpublished[record.numbered(record.TREE, number)] = tree.content()
            drat_seconds += _drat_seconds(witness, tree.nodes)
        self._proofs.append("tree")
        return drat_seconds

    def _drat_if_in_reach(self, child: Child, likely_seconds: float) -> list[str]:
        started = time.monotonic()
        if likely_seconds > self._budget.seconds_left:
            return ["CaDiCaL and CP-SAT were not asked: the tree is too big for them."]
        if obstacle := self._drat(child):
            return [f"There is no DRAT proof: {obstacle}."]
        patience = max(_SECOND_OPINION, 5 * (time.monotonic() - started)) / len(self._witnesses)
        return [self._second_opinion(child, witness, patience) for witness in self._witnesses]

    def _drat_or_fail(self, child: Child) -> None:
        if obstacle := self._drat(child):
            raise self._not_certified(obstacle)

    def _drat(self, child: Child) -> str:
        """Write and check a DRAT proof for each window, or return what stood in the way."""
        files, findings = dict[str, Content](), []
        for number, witness in enumerate(self._witnesses, 1):
            part, left = self._part(witness), self._budget.seconds_left
            question = part.rows(), witness.refuted, left, part.periods
            give_up = self._during("CaDiCaL is writing a DRAT proof", left)
            try:
                enough, proof = child.ask(give_up, refute, *question) or (None, "")
            except ChildError as error:
                return str(error)
            if enough:
                raise _disagreement("CaDiCaL", witness)
            if enough is None:
                return "CaDiCaL did not finish in the time given"
            give_up = self._during("checking the DRAT proof", self._budget.seconds_left)
            try:
                checked = child.ask(
                    give_up, drat_verdict, part.rectangles(), witness.refuted, proof
                )
            except ChildError as error:
                return str(error)
            if checked is None:
                return "the proof was not checked in the time given"
            if isinstance(checked, list):
                raise checked[0]
            (formula, checkers), tiles = checked, plural(witness.refuted, "tile")
            findings.append(
                f"CaDiCaL refuted {tiles} on {witness.window}; {checkers} checked its proof."
            )
            files[record.numbered(record.FORMULA, number)] = formula
            files[record.numbered(record.DRAT, number)] = proof
        self.findings += findings
        self._unpublished |= files
        self._proofs.append("drat")
        return ""

    def _second_opinion(self, child: Child, witness: Witness, seconds: float) -> str:
        part = self._part(witness)
        question = part.rows(), witness.refuted, "cpsat", seconds, 1, part.periods
        give_up = self._during("asking CP-SAT for a second opinion", seconds)
        try:
            answer = child.ask(give_up, decide, *question)
        except ChildError as error:
            return f"CP-SAT gave no second opinion: {error}."
        if answer is None or answer.status == "unknown":
            return "CP-SAT gave no second opinion in the time."
        if answer.status == "feasible":
            raise _disagreement("CP-SAT", witness)
        return f"CP-SAT also found {plural(witness.refuted, 'tile')} too few on {witness.window}."


def _drat_seconds(witness: Witness, nodes: int) -> float:
    """Merging on all examples has tiny trees, where the formula is large and a clique is hard."""
    seconds = nodes * _DRAT_SECONDS_PER_NODE * max(1, witness.refuted / _DRAT_TILES) ** 2
    if witness.by_evidence:
        seconds += witness.window.cells * _DRAT_SECONDS_PER_NODE * 2.0**witness.refuted
    return seconds


def _disagreement(solver: str, witness: Witness) -> CheckError:
    return CheckError(
        f"solvers disagree: {solver} grows {witness.window} with {plural(witness.refuted, 'tile')},"
        " which the search refuted"
    )
