"""`certify`: solves a pattern and writes a proof that can be checked without the search."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pats_exact.assurance.proving import Proving
from pats_exact.checking.certificate import verify
from pats_exact.checking.record import DRAT, FORMULA, RESULT, TREE
from pats_exact.choices import PROOFS, TIME_LIMIT, Notify, silent
from pats_exact.formats.files import PathLike, check_writable, naming, write_files
from pats_exact.formats.readers.reading import PatternSource, as_pattern
from pats_exact.formats.result_file import save_result
from pats_exact.model.errors import InputError, Interrupted, UndecidedError, worker_count
from pats_exact.model.result import Progress, Result
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

UNFINISHED = "best-so-far.json"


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
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Certificate:
    """Write a minimal tile set into `directory`, with a refutation of one tile fewer.

    `proof` is `tree`, `drat`, `both`, or `auto`: the tree, and then whatever else is in reach.
    A pattern is taken as a motif if `periodic`; a result says for itself whether it is one.
    If time runs out, UndecidedError is raised and the tile set is kept as `best-so-far.json`.
    """
    if proof not in PROOFS:
        raise InputError(f"the proof must be one of {', '.join(PROOFS)}, not {proof!r}")
    earlier = source if isinstance(source, Result) else None
    if earlier and periodic and not earlier.periodic:
        raise InputError(
            "this result is for a finite pattern, so it cannot be certified as periodic"
        )
    periodic = earlier.periodic if earlier else periodic
    options = Options(
        time_limit=time_limit,
        workers=worker_count(workers),
        warm_start=earlier,
        periodic=periodic,
        progress=progress,
        notify=notify,
    )
    pattern = source.pattern if isinstance(source, Result) else as_pattern(source, notify)
    if earlier:
        verify(earlier)
    folder = _prepare(Path(directory))
    try:
        result, witness = search(pattern, options)
        if earlier:
            result = replace(result, stats=replace(result.stats, rotation=earlier.stats.rotation))
        if earlier and earlier.tile_count == result.tile_count:
            result = replace(result, system=earlier.system)  # keep the user's glue numbers
        elif earlier:
            notify(f"{earlier.tile_count} tiles is not minimal: {result.tile_count} are enough")
        proving = Proving(result, witness, options)
        with proving.files(proof, folder) as files:
            write_files({folder / name: content for name, content in files.items()})
            for name in {TREE, FORMULA, DRAT, UNFINISHED} - set(files):
                if os.path.isfile(folder / name):
                    os.remove(folder / name)
    except (Interrupted, UndecidedError) as stopped:
        save_result(stopped.result, folder / UNFINISHED)
        notify(f"the best tile set so far is in {folder / UNFINISHED}")
        raise
    return Certificate(folder, result, tuple(proving.findings))


def _prepare(folder: Path) -> Path:
    with naming(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file, and a directory is needed")
        folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / RESULT)
    return folder
