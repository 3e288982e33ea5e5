"""`certify`: solves a pattern and writes a proof that can be checked without the search."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pats_exact.assurance.folder import Folder
from pats_exact.assurance.proving import Proving
from pats_exact.checking.certificate import verify
from pats_exact.choices import PROOFS, TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike
from pats_exact.formats.readers.reading import PatternSource, as_source
from pats_exact.model.errors import InputError, Interrupted, UndecidedError, worker_count
from pats_exact.model.result import Progress, Result
from pats_exact.runtime.kernel_cache import announcing
from pats_exact.solving.options import Options, Start
from pats_exact.solving.setting import joined
from pats_exact.solving.solver import search
from pats_exact.solving.warm_start import Earlier, read_start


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
    proof: str = "auto",
    periodic: bool = False,
    time_limit: float = TIME_LIMIT,
    workers: int | None = None,
    warm_start: Start | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Certificate:
    """Write a minimal tile set into `directory`, with a refutation of one tile fewer.

    `proof` is `tree`, `drat`, `both`, or `auto`: the tree, and then whatever else is in reach.
    A pattern is taken as a motif if `periodic`; a result says for itself whether it is one.
    If time runs out, UndecidedError is raised and the tile set is kept as `best-so-far.json`.
    A call that was cut off in any way goes on from the directory when it is made again.
    """
    if proof not in PROOFS:
        raise InputError(f"the proof must be one of {', '.join(PROOFS)}, not {proof!r}")
    given = as_source(source, notify)
    earlier = given if isinstance(given, Result) else None
    if earlier and periodic and not earlier.periodic:
        raise InputError(
            "this result is for a finite pattern, so it cannot be certified as periodic"
        )
    periodic = earlier.periodic if earlier else periodic
    options = Options(
        time_limit=time_limit,
        workers=worker_count(workers),
        warm_start=warm_start,
        scheduler=scheduler,
        periodic=periodic,
        progress=progress,
        notify=notify,
    )
    pattern = given.pattern if isinstance(given, Result) else given
    if earlier:
        verify(earlier)
    starts = [Earlier(earlier, "the given result")] if earlier else []
    given_starts = [*starts, *read_start(pattern, options)]
    with joined(options, threading.Event()) as cluster:
        folder = Folder(Path(directory), pattern, periodic)
        options = replace(options, checkpoint=folder.checkpoint)
        try:
            result, witness = search(pattern, options, [*folder.tile_sets, *given_starts], cluster)
            result = _as_given(result, earlier, notify) if earlier else result
            folder.keep(result)
            proving = Proving(result, witness, options, cluster)
            with announcing(notify):
                proving.write(proof, folder)
        except (Interrupted, UndecidedError) as stopped:
            notify(folder.leave(stopped.result))
            raise
    folder.tidy()
    return Certificate(folder.path, result, tuple(proving.findings))


def _as_given(result: Result, earlier: Result, notify: Notify) -> Result:
    """Keep the user's rotation, and their glue numbers if their set is as small as any."""
    result = replace(result, stats=replace(result.stats, rotation=earlier.stats.rotation))
    if earlier.tile_count == result.tile_count:
        return replace(result, system=earlier.system, origin=earlier.origin)
    notify(f"{earlier.tile_count} tiles is not minimal: {result.tile_count} are enough")
    return result
