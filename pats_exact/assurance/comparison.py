"""`crosscheck`: runs the searches and the oracles on the same patterns and compares bounds."""

import hashlib
import shlex
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

import numpy as np

from pats_exact.assurance.samples import sample_patterns
from pats_exact.choices import CROSSCHECK_TIME_LIMIT, ORACLES, Notify, silent
from pats_exact.formats.files import PathLike, check_writable, write_file
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.formats.writers.patterns import pattern_text
from pats_exact.model.assembly import check
from pats_exact.model.errors import CheckError, InputError, require_count, require_seconds
from pats_exact.model.grids import Grid, Window
from pats_exact.model.partitions import system_of
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.result import Result
from pats_exact.oracle.process import Oracle
from pats_exact.search.engines.warmup import warm_up
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, work
from pats_exact.solving.consulting import consult
from pats_exact.solving.solver import solve

Solver = Callable[[Pattern, float], Result]
"""Takes a pattern and a time limit."""

_MAX_SHRINK_TRIES = 200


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
    """A pattern is agreed when every solver proves the same minimum."""

    agreed: int = 0
    undecided: int = 0
    """No contradiction, but some solver ran out of time."""
    disagreements: list[Disagreement] = field(default_factory=list)
    timeouts: dict[str, int] = field(default_factory=dict)
    """For each solver, the patterns that it did not finish."""
    interrupted: bool = False


def crosscheck(
    patterns: Iterable[PatternSource] = (),
    *,
    random: int = 0,
    size: tuple[int, int] | None = None,
    colours: int | None = None,
    seed: int = 0,
    time_limit: float = CROSSCHECK_TIME_LIMIT,
    directory: PathLike = ".",
    extra_solvers: Mapping[str, Solver] | None = None,
    progress: Callable[[CrosscheckReport], None] | None = None,
    notify: Notify = silent,
) -> CrosscheckReport:
    """Compare `bnb`, `paper`, `cpsat` and `sat` on these patterns and on `random` more.

    `time_limit` is for each solver on each pattern. The run ends at the first disagreement,
    which is shrunk and saved in `directory`. Ctrl-C ends it too, with the counts so far.
    """
    _check_options(random, size, colours, seed, time_limit)
    if isinstance(patterns, str | Path | Pattern):
        raise InputError("crosscheck takes a list of patterns")
    given = [as_pattern(source, notify) for source in patterns]
    if not given and not random:
        raise InputError("there is nothing to check: give patterns, or a number of random ones")
    report = CrosscheckReport()
    try:
        warm_up(notify)
        with Oracle() as oracle:
            solvers = {**_solvers(oracle, seed), **(extra_solvers or {})}
            for pattern in chain(given, sample_patterns(random, seed, size, colours)):
                reason, unfinished = _compare(pattern, solvers, time_limit)
                if reason:
                    pattern, reason = _shrink(pattern, reason, solvers, time_limit)
                    report.disagreements.append(_save(pattern, reason, directory, seed, time_limit))
                    break
                report.agreed += not unfinished
                report.undecided += bool(unfinished)
                for name in unfinished:
                    report.timeouts[name] = report.timeouts.get(name, 0) + 1
                if progress:
                    progress(report)
    except KeyboardInterrupt:
        report.interrupted = True
    return report


def _check_options(
    random: int, size: tuple[int, int] | None, colours: int | None, seed: int, seconds: float
) -> None:
    require_count("the number of random patterns", random)
    require_count("the seed", seed)
    require_seconds(seconds)
    if size is not None:
        check_size(*size)
    if colours is not None:
        require_count("the number of colours", colours, least=1)
        if colours > 1000:
            raise InputError("the number of colours can be at most 1000")


def _solvers(oracle: Oracle, seed: int) -> dict[str, Solver]:
    def search(method: str) -> Solver:
        return lambda pattern, seconds: solve(
            pattern, method=method, time_limit=seconds, seed=seed, workers=1
        )

    def shared_oracle(method: str) -> Solver:
        def run(pattern: Pattern, seconds: float) -> Result:
            ledger = Ledger(pattern.grid, seconds)
            work(ledger, [Activity(consult(oracle, ledger, pattern, method, 1, silent))])
            return Result(pattern, system_of(ledger.partition, pattern), ledger.lower)

        return run

    searches = {method: search(method) for method in ("bnb", "paper")}
    return searches | {method: shared_oracle(method) for method in ORACLES}


def _compare(
    pattern: Pattern, solvers: Mapping[str, Solver], seconds: float
) -> tuple[str, list[str]]:
    """The contradiction, if there is one, and the solvers that did not finish."""
    results = {}
    for name, solver in solvers.items():
        try:
            results[name] = solver(pattern, seconds)
            check(pattern, results[name].system)
        except CheckError as error:
            return f"{name} failed its check: {error}", []
    fewest = min(results, key=lambda name: results[name].tile_count)
    highest = max(results, key=lambda name: results[name].lower_bound)
    count, bound = results[fewest].tile_count, results[highest].lower_bound
    if count < bound:
        return f"{highest} claims a lower bound of {bound}, but {fewest} needs only {count}", []
    return "", [name for name, result in results.items() if result.status != "optimal"]


def _simpler(grid: Grid) -> Iterator[Grid]:
    """The grid with a row or column cut off, a colour dropped, or one cell made plain."""
    yield from (window.of(grid) for window in Window.around(grid).trimmed())
    for colour in range(int(grid.max()), 0, -1):
        yield np.where(grid == colour, 0, grid)
    for cell in np.flatnonzero(grid):
        plainer = grid.copy()
        plainer.flat[cell] = 0
        yield plainer


def _shrink(
    pattern: Pattern, reason: str, solvers: Mapping[str, Solver], seconds: float
) -> tuple[Pattern, str]:
    candidates = _simpler(pattern.grid)
    for _ in range(_MAX_SHRINK_TRIES):
        if (grid := next(candidates, None)) is None:
            break
        smaller = Pattern._from_grid(grid, pattern.colours)
        if found := _compare(smaller, solvers, seconds)[0]:
            pattern, reason, candidates = smaller, found, _simpler(smaller.grid)
    return pattern, reason


def _save(
    pattern: Pattern, reason: str, directory: PathLike, seed: int, seconds: float
) -> Disagreement:
    text = pattern_text(pattern, "json")
    path = Path(directory, f"disagreement-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json")
    try:
        check_writable(path)
    except InputError:  # a finding is too rare to lose
        path = Path(tempfile.gettempdir(), path.name)
    write_file(path, text)
    command = (
        f"pats-exact crosscheck {shlex.quote(str(path))} --seed {seed} --time-limit {seconds:g}"
    )
    return Disagreement(pattern, reason, path, command)
