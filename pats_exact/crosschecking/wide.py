"""What can be checked on a pattern that is too big for every solver to prove its minimum.

Each check gives bounds, which must not contradict each other. A check that runs out of budget
gives weaker bounds, and that is all.
"""

import io
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from pats_encodings import decide
from pats_exact.certificates.recording import Recording, can_record
from pats_exact.checking import tree
from pats_exact.checking.certificate import bound_of
from pats_exact.checking.record import Claim
from pats_exact.compiling.frames import EXHAUSTED, FOUND, PAUSED
from pats_exact.compiling.limits import EVIDENCE_TILES
from pats_exact.crosschecking.intervals import Interval, Solver, Verdict, compare
from pats_exact.crosschecking.samples import Case
from pats_exact.errors import CheckError
from pats_exact.model.grids import Grid, count_distinct
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example, Question
from pats_exact.model.result import Result
from pats_exact.model.simulator import check
from pats_exact.runtime.child import Child, ChildError
from pats_exact.search import shares
from pats_exact.search.board import setup as board
from pats_exact.search.bounds import LowerBound
from pats_exact.search.budget import Budget
from pats_exact.search.evidence.descent import EvidenceSearch
from pats_exact.search.lattice.descent import Descent
from pats_exact.search.lattice.setup import Lattice
from pats_exact.search.levels.subproblem import Engine, Kernel
from pats_exact.search.provers.packing.parameters import Parameters as Packing
from pats_exact.search.tuning import Tuning
from pats_exact.solving.methods import ORACLES
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

_EAGER = Tuning().changed(Packing, begin_after=0, least_quantum=2_000, shortfall_price=1.5)
_TOGETHER = Tuning().changed(shares.Parameters, head_start=0)
_WORKERS = 3
_STOPS = 3
_TREE_SLACK = 4  # a second search of a level can take longer than the first
_ORACLE_REACH = 300  # nodes of the tree, for each second of the time limit
_ORACLE_MODEL = 300  # cells times tiles squared, likewise


def _mirrored(question: Question) -> Question:
    examples = (
        Example(Pattern._from_grid(pattern.grid.T, pattern.colours), south=west, west=south)
        for pattern, south, west in question.examples
    )
    periods = question.seed_period and question.seed_period[::-1]
    return replace(question, examples=tuple(examples), seed_period=periods)


class WideCheck:
    """The checks of one case. `options` hold the budget of each."""

    def __init__(self, case: Case, options: Options, child: Child) -> None:
        self._case, self._question, self._child = case, case.question, child
        self._problem = case.question.problem
        self._options, self._nodes = replace(options, method="bnb"), 0
        self._nothing = Interval(1, self._problem.cells + 1)

    def run(self, methods: list[str], extra: Mapping[str, Solver]) -> Verdict:
        """A pattern is decided if some solver proved its minimum, or the checker its bound."""
        verdict = compare(dict(self._claims(methods, extra)))
        solvers = [name for name in verdict.unfinished if name in (*methods, *extra)]
        return Verdict(verdict.contradiction, verdict.decided or self._nodes > 0, tuple(solvers))

    def _claims(
        self, methods: list[str], extra: Mapping[str, Solver]
    ) -> Iterator[tuple[str, Callable[[], Interval]]]:
        if (planted := self._case.planted) is not None:
            yield "the planted tile set", lambda: self._grown(planted)
        yield "bnb", lambda: Interval.of(self._first[0], self._question)
        yield "the tree", lambda: self._trees(*self._first)
        yield "bnb, adding windows", lambda: Interval.of(self._added[0], self._question)
        yield "the trees of the added windows", lambda: self._trees(*self._added)
        yield "bnb, transposed", lambda: self._solve(_mirrored(self._question))
        yield f"bnb on {_WORKERS} workers", lambda: self._solve(workers=_WORKERS, tuning=_TOGETHER)
        yield "bnb, stopped and resumed", self._resumed
        for kernel in Kernel:
            yield f"the {kernel} kernel", partial(self._kernel, kernel)
        for name in methods:
            if name in ORACLES:
                yield name, partial(self._ask, name)
            elif name != "bnb":
                yield name, partial(self._solve, method=name)
        for name, solver in extra.items():
            yield name, partial(self._foreign, solver)

    @cached_property
    def _first(self) -> tuple[Result, LowerBound]:
        return search(self._question, self._options)

    @cached_property
    def _added(self) -> tuple[Result, LowerBound]:
        """With regions from the start. Fewer than four colours leave nothing to add."""
        if self._problem.colour_count < 4:
            return self._first
        return search(self._question, replace(self._options, tuning=_EAGER))

    def _grown(self, partition: Grid) -> Interval:
        check(self._question, system_of(partition, self._question))
        return Interval(1, count_distinct(partition))

    def _solve(self, question: Question | None = None, **changes: Any) -> Interval:
        result, _ = search(question or self._question, replace(self._options, **changes))
        return Interval(result.lower_bound, result.tile_count)

    def _foreign(self, solver: Solver) -> Interval:
        return Interval.of(solver(self._question.pattern, self._options.time_limit), self._question)

    def _budget(self, times: int = 1) -> Budget:
        seconds, merges = self._options.time_limit, self._options.max_merges
        return Budget(times * seconds, merges and times * merges)

    def _trees(self, result: Result, proven: LowerBound) -> Interval:
        """The independent checker must accept each refutation behind the bound, and their sum."""
        claims = [Claim(w.window, w.refuted, ("tree",)) for w in proven.witnesses]
        bound, parts = bound_of(self._question, claims)
        if bound != result.lower_bound:
            raise CheckError(f"its windows add up to {bound} tiles, not {result.lower_bound}")
        nodes = 0
        for witness, part in zip(proven.witnesses, parts, strict=True):
            if not can_record(self._problem, witness):
                return self._nothing
            recording = Recording(self._problem, witness, io.BytesIO(), _WORKERS)
            if not recording.run(self._budget(_TREE_SLACK), lambda: None):
                return self._nothing
            try:
                tree.check(part, witness.refuted, recording.pieces(), 1, witness.by_evidence)
            except tree.ProofError as error:
                raise CheckError(f"the tree proof does not hold: {error}") from None
            nodes += recording.nodes
        self._nodes = max(self._nodes, nodes)
        return self._nothing._replace(lower=bound)

    def _resumed(self) -> Interval:
        step = self._first[0].stats.merges // _STOPS + 1
        with tempfile.TemporaryDirectory() as folder:
            for stop in range(_STOPS + 1):
                options = replace(
                    self._options, max_merges=step, workers=1 + stop % 2, tuning=_EAGER
                )
                result, _ = search(
                    self._question, replace(options, checkpoint=Path(folder, "saved"))
                )
                if result.status == "optimal":
                    break
        return Interval(result.lower_bound, result.tile_count)

    def _kernel(self, kernel: Kernel) -> Interval:
        """One kernel alone on the whole pattern, at the bound and just below it."""
        bounds, bound = self._nothing, self._first[0].lower_bound
        for limit in (bound - 1, bound):
            if not (engine := self._engine(kernel, limit)):
                continue
            outcome = self._finish(engine)
            if outcome == FOUND:
                count = self._grown(engine.partition()).upper
                if count > limit:
                    raise CheckError(f"it found {count} tiles under a limit of {limit}")
                return bounds._replace(upper=count)
            if outcome == EXHAUSTED:
                bounds = bounds._replace(lower=limit + 1)
        return bounds

    def _engine(self, kernel: Kernel, limit: int) -> Engine | None:
        problem = self._problem
        if kernel is Kernel.LATTICE:
            return Descent(Lattice(problem), limit)
        if kernel is Kernel.BOARD:
            return board.BoardSearch(problem, limit) if board.fits(problem, limit) else None
        return EvidenceSearch(problem, limit) if limit <= EVIDENCE_TILES else None

    def _finish(self, engine: Engine) -> int:
        budget, outcome = self._budget(), PAUSED
        while outcome == PAUSED and not budget.finished:
            outcome, merges = engine.run(budget.allowance())
            budget.spend(merges)
        return outcome

    def _ask(self, solver: str) -> Interval:
        """An oracle is asked about each refuted level, if the trees show those to be in reach."""
        (result, proven) = max(self._first, self._added, key=lambda run: run[1].tiles)
        budget = self._budget()
        known, seconds = Interval(1, result.tile_count), budget.seconds_left
        for window, refuted, *_ in proven.witnesses:
            big = window.cells * refuted**2 > _ORACLE_MODEL * seconds
            if big or self._nodes > _ORACLE_REACH * seconds:
                return known
            part = self._problem.window(window)
            asked = part.rows(), refuted, solver, seconds, 1, part.periods
            try:
                answer = self._child.ask(lambda: budget.finished, decide, *asked)
            except ChildError:
                return known
            if answer and answer.status == "feasible":
                raise CheckError(f"it grows {window} with {refuted} tiles, which bnb refuted")
            if not answer or answer.status != "infeasible":
                return known
        return known._replace(lower=proven.tiles)
