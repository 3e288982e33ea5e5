"""`certify`: solves a pattern and writes a proof that can be checked without the search."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from pats_exact.certificates.folder import opened
from pats_exact.certificates.proving import Proving
from pats_exact.checking.certificate import verify
from pats_exact.choices import PROOFS, TIME_LIMIT, Notify, Scheduler, silent
from pats_exact.errors import CheckError, InputError, require_count
from pats_exact.model.design import Design
from pats_exact.model.question import Question
from pats_exact.model.result import Progress, Result
from pats_exact.model.unfinished import Interrupted, UndecidedError
from pats_exact.readers.settings import Reading, Settings
from pats_exact.runtime.cores import worker_count
from pats_exact.runtime.kernel_cache import announcing
from pats_exact.search.bounds import LowerBound
from pats_exact.search.provers.examples import Parameters as ProvingExamples
from pats_exact.solving.asking import Asked, Source, ask
from pats_exact.solving.clusters.cluster import Cluster
from pats_exact.solving.options import Asking, Examples, Options, SeedPeriod, WarmStart
from pats_exact.solving.preparing import joined
from pats_exact.solving.shrinking.rounds import shrunk
from pats_exact.solving.shrinking.starts import brief_from
from pats_exact.solving.solver import search
from pats_exact.solving.starting.warm_start import Earlier, read_start
from pats_exact.storage.files import PathLike
from pats_exact.wording import duration

_SHARE_FOR_TILES, _MOST_SECONDS_FOR_TILES = 0.05, 2.0
_SHARE_FOR_SHRINKING = 0.5


@dataclass(frozen=True)
class Certificate:
    """A certificate that has been written and checked."""

    directory: Path
    result: Result
    findings: tuple[str, ...]
    """Who confirmed what."""


def certify(
    source: Source = None,
    directory: PathLike | None = None,
    *,
    proof: str = "auto",
    periodic: bool = False,
    dont_care: str | None = None,
    seed_period: SeedPeriod | None = None,
    uniform_seed: bool = False,
    examples: Examples = False,
    drawn_seed: bool = False,
    at_least: int | None = None,
    time_limit: float = TIME_LIMIT,
    workers: int | None = None,
    warm_start: "WarmStart | None" = None,
    scheduler: Scheduler | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
    **reading: Unpack[Reading],
) -> Certificate:
    """Write a minimal tile set into `directory`, with a refutation of one tile fewer.

    With `at_least`, just that lower bound is certified, beside the best tile set found. If fewer
    tiles are enough, CheckError is raised.
    `proof` is `tree`, `drat`, `both`, or `auto`: the tree, and then whatever else is in reach.
    A pattern is taken as a motif if `periodic`; a result says for itself whether it is one.
    If time runs out, UndecidedError is raised and the tile set is kept as `best-so-far.json`.
    A call that was cut off in any way goes on from the directory when it is made again.
    """
    if directory is None:
        raise InputError("a certificate needs a directory")
    asking = Asking(
        dont_care=dont_care,
        seed_period=seed_period,
        uniform_seed=uniform_seed,
        examples=examples,
        drawn_seed=drawn_seed,
        periodic=periodic,
    )
    options = Options(
        time_limit=time_limit,
        workers=worker_count(workers),
        warm_start=warm_start,
        scheduler=scheduler,
        progress=progress,
        notify=notify,
    )
    asked = ask(source, asking, Settings.of("certify", reading), notify)
    return certified(asked, Path(directory), options, proof, at_least)


def certified(
    asked: Asked, directory: Path, options: Options, proof: str, at_least: int | None
) -> Certificate:
    """`certify`, once its input is read."""
    if proof not in PROOFS:
        raise InputError(f"the proof must be one of {', '.join(PROOFS)}, not {proof!r}")
    if at_least is not None:
        require_count("the bound to certify", at_least, least=1)
    given, notify = asked.result, options.notify
    question = options.applied_to(asked.own_question("certified"))
    starts = read_start(question, options)
    if brief := brief_from(question, starts, options):
        started, part = time.monotonic(), _SHARE_FOR_SHRINKING * options.time_limit
        given = shrunk(brief, replace(options, time_limit=part))
        question, starts = given.question, []
        left = max(options.time_limit - (time.monotonic() - started), part)
        options = replace(options, time_limit=left)
    if given:
        verify(given)
        starts.insert(0, Earlier(given, "the given result"))
    with (
        joined(options, threading.Event()) as cluster,
        opened(directory, question, [*asked.files, *options.warm_starts], notify) as folder,
    ):
        options = replace(options, checkpoint=folder.checkpoint)
        if proof in ("drat", "both"):  # a formula needs a small window
            tuning = options.parameters.changed(ProvingExamples, by_evidence=False)
            options = replace(options, tuning=tuning)
        try:
            result, proven = _search(
                question, at_least, options, [*folder.tile_sets, *starts], cluster
            )
            result = _as_given(result, given, notify) if given else result
            folder.keep(result)
            result = _to_certify(result, at_least)
            proving = Proving(result, proven.witnesses, options, cluster)
            with announcing(notify):
                proving.write(proof, folder)
        except (Interrupted, UndecidedError) as stopped:
            notify(folder.leave(stopped.result))
            raise
        folder.tidy()
    return Certificate(folder.path, result, tuple(proving.findings))


def _search(
    question: Question,
    at_least: int | None,
    options: Options,
    starts: list[Earlier | Design],
    cluster: Cluster | None,
) -> tuple[Result, LowerBound]:
    """Until the minimum is proven; or until it is known whether `at_least` tiles are needed.

    An easy bound comes before any good tile set does, so then the search goes on for a moment.
    """
    if at_least is None:
        return search(question, options, starts, cluster)
    first, proven = search(question, replace(options, enough=max(1, at_least - 1)), starts, cluster)
    moment = min(_SHARE_FOR_TILES * options.time_limit, _MOST_SECONDS_FOR_TILES)
    if proven.tiles < at_least or first.status == "optimal" or first.stats.seconds > moment:
        return first, proven
    start = Earlier(first, first.stats.tiles_from, proven)
    brief = replace(options, time_limit=moment, checkpoint=None, warm_start=None)
    second, _ = search(question, brief, [start], cluster)
    stats = replace(first.stats, tiles_from=second.stats.tiles_from)
    better = replace(second, lower_bound=proven.tiles, stats=stats)
    return better if second.tile_count < first.tile_count else first, proven


def _to_certify(result: Result, at_least: int | None) -> Result:
    """The result with the bound that is to be certified, if the search has reached that."""
    wanted, lower = at_least or result.tile_count, result.lower_bound
    if result.tile_count < wanted:
        raise CheckError(f"{wanted} tiles are not needed: a set of {result.tile_count} is enough")
    if lower < wanted:
        message = (
            f"no proof in the time given: the minimum is between {lower} and {result.tile_count}"
        )
        if (left := result.stats.seconds_left) is not None:
            message += f"; settling {lower} would take {duration(left)} more"
        if lower > len(result.question.colours):
            message += f"; --at-least {lower} certifies what is known"
        raise UndecidedError(message, result)
    return replace(result, lower_bound=max(wanted, len(result.question.colours)))


def _as_given(result: Result, earlier: Result, notify: Notify) -> Result:
    """Keep the user's glue numbers if their set is as small as any, or is proven for every seed."""
    if earlier.tile_count > result.tile_count:
        if not earlier.same_as:
            notify(f"{earlier.tile_count} tiles is not minimal: {result.tile_count} are enough")
            return result
        notify(f"{result.tile_count} tiles grow its examples, but may differ on other seeds")
    return replace(earlier, lower_bound=result.lower_bound, stats=result.stats)
