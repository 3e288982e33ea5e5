"""Which searches each method runs on kernels. `search/shares.py` says how much time each gets.

A plan has the activities of each thread, for one run.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from pats_exact.search.beam import greedy as baseline
from pats_exact.search.beam import widening
from pats_exact.search.beam.setup import HUGE
from pats_exact.search.beam.strips import Strips
from pats_exact.search.job import Steps
from pats_exact.search.levels.workers import Workers
from pats_exact.search.paper import traversal
from pats_exact.search.provers.prover import Thread
from pats_exact.search.regrowing import fewest
from pats_exact.search.schedule import Activity
from pats_exact.search.shares import Shares
from pats_exact.search.technique import Technique
from pats_exact.solving.run import Plan, Run


def auto(run: Run[Any], workers: Workers) -> Plan:
    team = _Team(run, workers)
    finders = run.options.parameters.finders
    return [[*team.proving(thread), *team.seeking(thread, finders)] for thread in team.threads]


def bnb(run: Run[Any], workers: Workers) -> Plan:
    """One pass of the beam gives it something to show, if it is stopped early."""
    team = _Team(run, workers, one_pass=True)
    return [[*team.proving(thread), *team.seeking(thread, ())] for thread in team.threads]


def beam(run: Run[Any], workers: Workers) -> Plan:
    team = _Team(run, workers)
    finders = [each for each in run.options.parameters.finders if each.source == fewest.SOURCE]
    return [list(team.seeking(thread, finders)) for thread in team.threads]


def paper(run: Run[Any], workers: Workers) -> Plan:
    given = run.options
    steps = traversal.published(run.job, given.random_seed, given.best_first, given.restart_after)
    return [[Activity(steps, traversal.SOURCE)]]


def greedy(run: Run[Any], workers: Workers) -> Plan:
    return [[Activity(baseline.greedy(run.job, run.options.random_seed), baseline.SOURCE)]]


class _Team:
    """The threads of one run."""

    def __init__(self, run: Run[Any], workers: Workers, one_pass: bool = False) -> None:
        self._run, self._one_pass, options, job = run, one_pass, run.options, run.job
        shares = Shares(job, options.parameters.sharing, kept=options.checkpoint is not None)
        seekers = workers.threads if options.scheduler is None else 1
        self.threads = [
            Thread(number, options.random_seed_of(number), workers, seekers, shares)
            for number in range(workers.threads)
        ]
        self._seekers = 1 if one_pass else seekers
        if job.problem.periodic:
            self._seekers = 0  # a motif's prover seeks its tile sets too
        # A west arm that repeats after several rows would tie the strips together.
        in_strips = (
            job.problem.cells > HUGE and job.problem.periods[1] <= 1 and job.problem.is_rectangle
        )
        self._strips = Strips(job, self._seekers) if in_strips else None

    def proving(self, thread: Thread) -> list[Activity]:
        return [activity for prover in self._run.provers for activity in prover.activities(thread)]

    def seeking(self, thread: Thread, finders: Sequence[Technique[Any]]) -> Iterator[Activity]:
        """The finders, and the lattice beam."""
        if thread.number >= self._seekers:
            return
        job, shares, delay = self._run.job, thread.shares, thread.shares.heuristics_delay()
        if shares.is_small:
            finders = ()
        for finder in finders:
            if finder.takes(job.problem) and (thread.number == 0 or finder.on_every_worker):
                steps = finder.steps(job, thread.random_seed)
                share = shares.of_technique(finder.source, finder.priors)
                ready = partial(finder.is_ready, job, finder.parameters)
                yield Activity(steps, finder.source, share, delay, ready)
        share = shares.of_technique(widening.SOURCE, widening.PRIORS)
        yield Activity(self._beams(thread.random_seed), widening.SOURCE, share, delay)

    def _beams(self, random_seed: int) -> Steps:
        job = self._run.job
        if self._strips:
            yield from self._strips.steps(random_seed)
        if not self._one_pass:
            yield from widening.widening(job, random_seed, self._run.options.parameters.beam)
        elif not self._strips:
            yield from widening.one_pass(job, random_seed)
