"""Gives a search an incumbent, and proven levels to skip, before it starts."""

import os
from collections.abc import Callable

from pats_exact.checking.certificate import verify
from pats_exact.formats.files import PathLike
from pats_exact.formats.result_file import load_result
from pats_exact.model.assembly import check
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.grids import Grid
from pats_exact.model.pattern import Pattern
from pats_exact.model.quadrant import check_for_ever
from pats_exact.model.result import Result
from pats_exact.model.tiles import EAST, NORTH, TileSystem
from pats_exact.oracle.process import Oracle
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving.consulting import consult
from pats_exact.solving.options import FIRST_SEARCHES, Options

_SHARE = 0.25
_MOST_SECONDS = 300
_BEAM_WIDTH = 256


def from_earlier(
    ledger: Ledger, pattern: Pattern, source: Result | PathLike, periodic: bool
) -> None:
    """Take the tile set of a result, and the bound too if a certificate proves it."""
    name = "the warm start" if isinstance(source, Result) else os.fspath(source)
    certified = not isinstance(source, Result) and os.path.isdir(source)
    try:
        if isinstance(source, Result):
            result = source
        elif not os.path.exists(source) and source != "-":
            raise InputError(
                f"{name}: a warm start is {', '.join(FIRST_SEARCHES)} or an existing file"
            )
        else:
            result = verify(source).result if certified else load_result(source)
        if result.pattern != pattern:
            raise CheckError("it is a result for another pattern")
        if result.periodic != periodic:
            raise CheckError(f"it is {'not ' * periodic}a periodic result")
        placed = (check_for_ever if periodic else check)(pattern, result.system)
        if not periodic or _is_torus(result.system, placed):
            ledger.offer(placed, name)
    except CheckError as error:
        raise InputError(f"{name}: cannot start from this: {error}") from None
    if certified:
        ledger.prove(result.lower_bound, f"the certificate {name}")


def _is_torus(system: TileSystem, placed: Grid) -> bool:
    north, east = system.glues[placed[-1], NORTH], system.glues[placed[:, -1], EAST]
    return (tuple(north), tuple(east)) == (system.seed_south, system.seed_west)


def from_search(
    ledger: Ledger, pattern: Pattern, options: Options, tick: Callable[[], None]
) -> None:
    """Run an oracle or the beam for a share of the budget."""
    name = str(options.first_search)
    with ledger.portion(_SHARE, _MOST_SECONDS) as part, Oracle() as oracle:
        if name == "beam":
            from pats_exact.search.beam.widening import widening

            steps = widening(part, options.seed, enough=_BEAM_WIDTH)
        else:
            steps = consult(oracle, part, pattern, name, options.workers, options.notify)
        run_workers(part, [[Activity(steps)]], tick)
