"""`crosscheck`: runs the searches and the oracles on the same patterns and compares bounds."""

import hashlib
import shlex
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Unpack

from pats_exact.choices import CROSSCHECK_TIME_LIMIT, Notify, silent
from pats_exact.crosschecking.counts import compare_counts
from pats_exact.crosschecking.intervals import Interval, Solver, Verdict, compare
from pats_exact.crosschecking.samples import Case, Kinds, sample_cases
from pats_exact.crosschecking.wide import WideCheck
from pats_exact.errors import InputError, doubting, require_count, require_seconds
from pats_exact.model.assembly import Assemblies
from pats_exact.model.partitions import initial_partition, solves, system_of
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.question import Question, seed_period_of
from pats_exact.model.result import Result
from pats_exact.readers.examples import Given, read_given
from pats_exact.readers.reading import PatternSource
from pats_exact.readers.settings import Layout, Settings
from pats_exact.runtime.child import Child
from pats_exact.runtime.kernel_cache import announcing
from pats_exact.search.job import Job
from pats_exact.search.schedule import Activity, finish, within
from pats_exact.solving.asking import question_from
from pats_exact.solving.consulting import consult
from pats_exact.solving.methods import METHODS, ORACLES
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod
from pats_exact.solving.solver import search
from pats_exact.solving.warmup import warm_up
from pats_exact.storage.files import PathLike, check_writable, write_file
from pats_exact.storage.result_file import result_json
from pats_exact.writers.patterns import pattern_text

_SOLVERS = ("bnb", "paper", *ORACLES)
_WIDE_SOLVERS = ("bnb", *ORACLES)
_MERGES_PER_SECOND = 10_000  # of the time limit: the budget of a wide check on a random pattern
_MAX_SHRINK_TRIES = 200

_Asker = Callable[[Question, float], Result]


@dataclass(frozen=True)
class Disagreement:
    """The smallest pattern found on which the solvers contradict each other."""

    pattern: Pattern
    reason: str
    path: Path
    command: str
    """The command that replays it."""


@dataclass
class CrosscheckReport:
    """A pattern is agreed when every solver proves the same minimum.

    In a wide check, it is agreed when its bound has been confirmed and nothing contradicts it.
    """

    agreed: int = 0
    undecided: int = 0
    """No contradiction, but some solver ran out of time."""
    disagreements: list[Disagreement] = field(default_factory=list)
    timeouts: dict[str, int] = field(default_factory=dict)
    """For each solver, the patterns that it did not finish."""
    interrupted: bool = False


def crosscheck(
    patterns: Iterable[PatternSource | Result] = (),
    *,
    random: int = 0,
    size: tuple[int, int] | None = None,
    colours: int | None = None,
    random_seed: int = 0,
    time_limit: float = CROSSCHECK_TIME_LIMIT,
    solvers: Sequence[str] | None = None,
    wide: bool = False,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    directory: PathLike = ".",
    extra_solvers: Mapping[str, Solver] | None = None,
    progress: Callable[[CrosscheckReport], None] | None = None,
    notify: Notify = silent,
    **reading: Unpack[Layout],
) -> CrosscheckReport:
    """Compare solvers on these patterns and on `random` more (docs/crosscheck.md).

    `time_limit` is for each solver on each pattern. The run ends at the first disagreement,
    which is shrunk and saved in `directory`. Ctrl-C ends it too, with the counts so far.
    `extra_solvers` are given a pattern alone, so they go with the plain question only. With
    `examples` or `drawn_seed`, all the patterns make one question.
    """
    asking = Asking(
        dont_care=dont_care,
        seed_period=seed_period,
        uniform_seed=uniform_seed,
        examples=examples,
        drawn_seed=drawn_seed,
    )
    _check_options(random, size, colours, random_seed, time_limit)
    if isinstance(patterns, str | Path | Pattern | Result):
        raise InputError("crosscheck takes a list of patterns")
    names, extra = _chosen(solvers, wide, extra_solvers or {}), extra_solvers or {}
    settings = replace(
        Settings.of("crosscheck", reading), notify=doubting(notify), drawn_seed=drawn_seed
    )
    sources = list(patterns)
    if examples or drawn_seed:  # all the patterns are one question
        sources += [] if isinstance(examples, bool) else examples
        found = [read_given(sources, True, settings)] if sources else []
    else:
        found = [read_given(source, False, settings) for source in sources]
    given = [_case(each, asking, notify) for each in found]
    seed_period = 1 if uniform_seed else seed_period
    kinds = Kinds(
        wide,
        size,
        colours,
        dont_care,
        seed_period_of(seed_period),
        bool(extra),
        bool(examples or drawn_seed),
        drawn_seed,
    )
    if extra and (
        dont_care
        or seed_period
        or kinds.examples
        or not all(c.question.problem.is_plain for c in given)
    ):
        raise InputError("extra solvers cannot be asked about anything but one plain pattern")
    if not given and not random:
        raise InputError("there is nothing to check: give patterns, or a number of random ones")
    report = CrosscheckReport()
    try:
        warm_up(notify)
        with Child() as child, announcing(notify):
            chosen = {name: s for name, s in _solvers(child, random_seed).items() if name in names}

            foreign = {name: partial(_on_pattern, solver) for name, solver in extra.items()}

            def judge(merges: int | None, case: Case) -> Verdict:
                if not wide:
                    verdict = _judge_narrowly(case.question, chosen | foreign, time_limit)
                    if verdict.decided and {"bnb", "sat"} <= chosen.keys():
                        miscount = compare_counts(case.question, child, time_limit)
                        return verdict._replace(contradiction=miscount)
                    return verdict
                options = Options(time_limit=time_limit, max_merges=merges, random_seed=random_seed)
                return WideCheck(case, options, child).run(names, extra)

            budget = int(_MERGES_PER_SECOND * min(time_limit, 10**6))
            cases = chain(given, sample_cases(random, random_seed, kinds))
            for index, case in enumerate(cases):
                judged = partial(judge, None if index < len(given) else budget)
                verdict = judged(case)
                if case.plain and not (verdict.decided or verdict.contradiction):
                    case = case.plain
                    verdict = judged(case)
                if verdict.contradiction:
                    flags = f"--seed {random_seed} --time-limit {time_limit:g}" + (
                        " --wide" if wide else ""
                    )
                    if solvers is not None:
                        flags += f" --solvers {','.join(names)}"
                    shrunk = _shrink(case, verdict.contradiction, judged)
                    report.disagreements.append(_save(*shrunk, directory, flags))
                    break
                report.agreed += verdict.decided
                report.undecided += not verdict.decided
                for name in verdict.unfinished:
                    report.timeouts[name] = report.timeouts.get(name, 0) + 1
                if progress:
                    progress(report)
    except KeyboardInterrupt:
        report.interrupted = True
    return report


def _check_options(
    random: int, size: tuple[int, int] | None, colours: int | None, random_seed: int, seconds: float
) -> None:
    require_count("the number of random patterns", random)
    require_count("the random seed", random_seed)
    require_seconds(seconds)
    if size is not None:
        check_size(*size)
    if colours is not None:
        require_count("the number of colours", colours, least=1)
        if colours > 1000:
            raise InputError("the number of colours can be at most 1000")


def _solvers(child: Child, random_seed: int) -> dict[str, _Asker]:
    def searching(method: str, question: Question, seconds: float) -> Result:
        return search(question, Options(method, seconds, random_seed=random_seed))[0]

    def consulting(method: str, question: Question, seconds: float) -> Result:
        job = Job.of(question.problem, seconds)
        finish(within(job, Activity(consult(child, job, question, method, 1, silent))))
        system = system_of(job.bounds.incumbent.partition, question)
        return Result(question, system, job.bounds.lower)

    return {name: partial(consulting if name in ORACLES else searching, name) for name in METHODS}


def _on_pattern(solver: Solver, question: Question, seconds: float) -> Result:
    return solver(question.pattern, seconds)


def _chosen(solvers: Sequence[str] | None, wide: bool, extra: Mapping[str, Solver]) -> list[str]:
    if solvers is None:
        return list(_WIDE_SOLVERS if wide else _SOLVERS)
    if isinstance(solvers, str):
        raise InputError("the solvers must be a list of names")
    names = list(dict.fromkeys(str(name).strip() for name in solvers))
    for name in names:
        if name not in METHODS:
            raise InputError(f"the solvers must be among {', '.join(METHODS)}, not {name!r}")
    if len(names) + len(extra) + wide < 2:
        raise InputError("a comparison needs at least two solvers")
    return names


def _case(given: Given, asking: Asking, notify: Notify) -> Case:
    """A result's tile set counts as planted, if it answers the question. A motif is unrolled."""
    placed = None
    if isinstance(given, Result):
        grown = Assemblies.of(given)
        placed = grown.placed
        if given.periodic:
            given = grown.question.examples
    question = question_from(given, asking, notify)
    return Case(
        question, placed if placed is not None and solves(placed, question.problem) else None
    )


def _judge_narrowly(question: Question, solvers: Mapping[str, _Asker], seconds: float) -> Verdict:
    def claim(solver: _Asker) -> Interval:
        return Interval.of(solver(question, seconds), question)

    verdict = compare({name: partial(claim, solver) for name, solver in solvers.items()})
    late = tuple(name for name in verdict.unfinished if name not in METHODS or METHODS[name].proves)
    return Verdict(verdict.contradiction, verdict.decided and not late, late)


def _shrink(case: Case, reason: str, judge: Callable[[Case], Verdict]) -> tuple[Case, str]:
    candidates = case.simpler()
    for _ in range(_MAX_SHRINK_TRIES):
        if (smaller := next(candidates, None)) is None:
            break
        if found := judge(smaller).contradiction:
            case, reason, candidates = smaller, found, smaller.simpler()
    return case, reason


def _save(case: Case, reason: str, directory: PathLike, flags: str) -> Disagreement:
    question, pattern = case.question, case.question.pattern
    if question.dont_care is not None:
        flags += f" --dont-care={shlex.quote(question.dont_care)}"
    if question.seed_period:
        flags += " --seed-period {}x{}".format(*question.seed_period)
    text = pattern_text(pattern, "json")
    if case.planted is not None or not question.is_rectangle:
        partition = initial_partition(question.problem) if case.planted is None else case.planted
        planted = Result(question, system_of(partition, question), len(question.colours))
        text = "".join(result_json(planted))
    path = Path(directory, f"disagreement-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json")
    try:
        check_writable(path)
    except InputError:  # a finding is too rare to lose
        path = Path(tempfile.gettempdir(), path.name)
    write_file(path, text)
    command = f"pats-exact crosscheck {shlex.quote(str(path))} {flags}"
    return Disagreement(pattern, reason, path, command)
