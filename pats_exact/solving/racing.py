"""A race from start to end: warm starts, the checkpoint, saving on the way, and the answer."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, NamedTuple

from pats_exact.model.design import Design
from pats_exact.model.question import Question
from pats_exact.model.result import Stats
from pats_exact.runtime.interrupts import deferred
from pats_exact.runtime.kernel_cache import announcing
from pats_exact.runtime.recurring import Recurring
from pats_exact.search.bounds import LowerBound
from pats_exact.search.budget import Budget
from pats_exact.solving.goal import Answer, Goal, Leader
from pats_exact.solving.methods import ORACLES
from pats_exact.solving.options import Options
from pats_exact.solving.preparing import compile_kernels, joined
from pats_exact.solving.race import Race
from pats_exact.solving.rotations import distinct_rotations
from pats_exact.solving.run import Own
from pats_exact.solving.starting.warm_start import Earlier, from_earlier
from pats_exact.storage.files import reserved

if TYPE_CHECKING:
    from pats_exact.solving.clusters.cluster import Cluster
    from pats_exact.solving.starting.redesign import Redesign

_FINISHING_SECONDS_PER_CELL = 2.4e-6  # to build, check and write an answer without a rule
_FINISHING_SECONDS_PER_EXAMPLE = 2e-5
# The least seconds between two saves, and the most of the time that they may take:
_KEEPING_PAUSE, _KEEPING_SHARE = 2.0, 0.02
_CHECKPOINT_PAUSE, _CHECKPOINT_SHARE = 1.0, 0.05


class Finish(NamedTuple, Generic[Answer]):
    answer: Answer
    proven: LowerBound
    """How the winner's lower bound was proven."""
    budget: Budget
    """Its `stop` is set if a signal ended the race."""


def raced(
    question: Question,
    options: Options,
    goal: Goal[Own, Answer],
    starts: Sequence[Earlier | Design] = (),
    *,
    reserve: float = 0,
    cluster: "Cluster | None" = None,
    keep: Callable[[Answer], None] | None = None,
) -> Finish[Answer]:
    """`reserve` seconds of the time limit are left for the caller.

    `keep` gets the best answer so far from time to time, so that a run that is killed leaves one.
    """
    finishing = _finishing_seconds(question)
    budget = Budget(_search_seconds(options.time_limit - reserve, finishing), options.max_merges)
    questions = distinct_rotations(question) if options.rotate == "best" else [question]
    race, redesigns = Race(questions, options, goal, budget), list["Redesign"]()
    earlier = [start for start in starts if isinstance(start, Earlier)]
    for run in race.runs:
        for start in earlier:
            if from_earlier(run, start) and not question.periodic:
                goal.adopt(run, start.result)

    def answer(stats: Stats) -> Answer:
        fit = next((each.fit for each in redesigns if each.fit), None)
        results = [start.result for start in earlier]
        return goal.answer(Leader(race.leader, _completed(stats, race, options), fit, results))

    gains_kept = -1

    def keep_if_better() -> None:
        nonlocal gains_kept
        gains = sum(run.monitor.gains for run in race.runs)
        if keep and gains > gains_kept and budget.seconds_left > 2 * finishing:
            gains_kept = gains
            keep(answer(Stats(seconds=round(budget.elapsed, 6))))

    chores, checkpoint = [], None
    with deferred(budget.stop):
        with ExitStack() as stack:
            if options.checkpoint is not None:
                from pats_exact.solving.checkpoint import Checkpoint

                checkpoint = Checkpoint(options.checkpoint, race.runs, budget, options.notify)
                stack.enter_context(reserved(options.checkpoint))
                checkpoint.resume()
                chores.append(Recurring(checkpoint.save, 0, _CHECKPOINT_PAUSE, _CHECKPOINT_SHARE))
            designs = [start for start in starts if isinstance(start, Design)]
            if designs or not {options.method, *options.first_searches} <= {*ORACLES}:
                compile_kernels(options.notify, budget.stop)
            if designs:
                from pats_exact.solving.starting.redesign import Redesign

                redesigns += [Redesign(design, race.runs[0]) for design in designs]
            cluster = stack.enter_context(joined(options, budget.stop, cluster))
            stack.enter_context(
                announcing(options.notify)
            )  # a rarer kernel is compiled when needed
            first_pause = max(_KEEPING_PAUSE, 10 * finishing)
            chores.append(Recurring(keep_if_better, first_pause, _KEEPING_PAUSE, _KEEPING_SHARE))
            seconds = race.run(cluster, redesigns, chores)
            if checkpoint:
                checkpoint.save()
        if options.rotate == "best":
            standings = "; ".join(map(str, race.runs))
            options.notify(f"{race.leader.question.rotation} degrees won: {standings}")
        stats = Stats(seconds=seconds, seconds_left=race.seconds_left())
        if not starts:
            goal.break_ties(race.leader)
        final = answer(stats)
    race.log_tables()
    return Finish(final, race.leader.bounds.proven, budget)


def _completed(stats: Stats, race: Race[Own], options: Options) -> Stats:
    bounds = race.leader.bounds
    return replace(
        options.noted_in(stats),
        merges=race.budget.merges,
        tiles_from=str(bounds.incumbent.source),
        bound_from=str(bounds.proven.origin(race.leader.job.problem.whole)),
        trace=tuple(race.leader.monitor.trace) if options.trace else (),
    )


def _finishing_seconds(question: Question) -> float:
    for_examples = _FINISHING_SECONDS_PER_EXAMPLE * len(question.examples)
    return for_examples + _FINISHING_SECONDS_PER_CELL * question.problem.cells


def _search_seconds(limit: float, finishing: float) -> float:
    """The limit, less what it takes to start and to finish."""
    return max(limit - min(0.5, limit / 20) - finishing, min(limit / 2, 2.5))
