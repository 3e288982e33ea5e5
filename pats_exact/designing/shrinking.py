"""`shrink`: the fewest tiles that do the same as a design on every seed."""

from collections.abc import Callable

from pats_exact.choices import TIME_LIMIT, Notify, silent
from pats_exact.model.result import Progress, Result
from pats_exact.readers.programs import Labels, read_program, with_labels
from pats_exact.runtime.cores import worker_count
from pats_exact.solving.options import Options, WarmStart
from pats_exact.solving.shrinking.rounds import Brief, shrunk


def shrink(
    design: WarmStart,
    *,
    south: Labels = None,
    west: Labels = None,
    free_outputs: bool = False,
    time_limit: float = TIME_LIMIT,
    max_merges: int | None = None,
    random_seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    notify: Notify = silent,
) -> Result:
    """A set that is proven to show the design's colours on every seed that the design fills.

    `south` and `west` are the glues that a seed may offer, by default all that the tiles take. A
    glue that no tile takes stays on its cells, unless there are `free_outputs`. The result is for
    examples of its own choice, and carries the design as `same_as` (docs/programs.md).
    """
    options = Options(
        time_limit=time_limit,
        max_merges=max_merges,
        random_seed=random_seed,
        workers=worker_count(workers),
        progress=progress,
        notify=notify,
    )
    return shrunk(brief_of(design, south, west, free_outputs, notify), options)


def brief_of(
    design: WarmStart, south: Labels, west: Labels, free_outputs: bool, notify: Notify
) -> Brief:
    program, _ = read_program(design, "the design", notify)
    return Brief(with_labels(program, south, west), keeps_outputs=not free_outputs)
