"""Gives a search an incumbent, and proven levels to skip, before it starts."""

import os
from collections.abc import Callable
from typing import NamedTuple

from pats_exact.checking.certificate import verified
from pats_exact.formats.names import Names
from pats_exact.formats.readers.designs.reading import read_design
from pats_exact.model.design import Design
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.grids import Grid
from pats_exact.model.quadrant import regrow
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.model.tiles import EAST, NORTH, TileSystem
from pats_exact.oracle.process import Oracle
from pats_exact.search.bounds import LowerBound, Source, Witness
from pats_exact.search.job import Job
from pats_exact.search.schedule import Activity, run_workers
from pats_exact.solving.consulting import consult
from pats_exact.solving.options import FIRST_SEARCHES, Options

_SHARE = 0.25
_MOST_SECONDS = 300
_BEAM_WIDTH = 256


class Earlier(NamedTuple):
    """A result for the very question that is being asked."""

    result: Result
    name: str
    proven: LowerBound | None = None
    """Its bound, if that has been checked."""


def read_start(question: Question, options: Options) -> list[Earlier | Design]:
    """What the options give to start from. Any tile set for another question is a design."""
    source, proven = options.stored_start, None
    if source is None:
        return []
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the warm start"
    try:
        if isinstance(source, Result | TileSystem):
            found: Result | TileSystem | Design = source
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"a warm start cannot be a {type(source).__name__}")
        elif os.path.isdir(source):
            checked, claims = verified(source, options.workers, options.notify)
            witnesses = tuple(Witness(claim.window, claim.tiles) for claim in claims)
            found = checked.result
            proven = LowerBound(checked.lower_bound, Source(f"the certificate {name}"), witnesses)
        elif os.path.exists(source) or source == "-":
            found = read_design(source)
        else:
            kinds = ", ".join(FIRST_SEARCHES)
            raise InputError(f"{name}: a warm start is {kinds} or an existing file")
        if isinstance(found, Result):
            regrow(found)
            if found.question == question:
                return [Earlier(found, name, proven)]
            found = found.system if options.periodic else Names(found).design(name)
        if options.periodic:
            raise CheckError("it is not a periodic result for this motif")
    except CheckError as error:
        raise InputError(f"{name}: cannot start from this: {error}") from None
    return [found if isinstance(found, Design) else Design.of(found, name)]


def from_earlier(job: Job, start: Earlier) -> None:
    """Take the tile set, and the bound too if a certificate proves it."""
    result, placed = start.result, start.result.assembly[::-1]
    if not result.periodic or _is_torus(result.system, placed):
        job.offer(placed, Source(start.name))
    if start.proven:
        job.bounds.prove(*start.proven)


def _is_torus(system: TileSystem, placed: Grid) -> bool:
    north, east = system.glues[placed[-1], NORTH], system.glues[placed[:, -1], EAST]
    return (tuple(north), tuple(east)) == (system.seed_south, system.seed_west)


def from_search(job: Job, question: Question, options: Options, tick: Callable[[], None]) -> None:
    """Run an oracle or the beam for a share of the budget."""
    name = str(options.first_search)
    part = job.portion(_SHARE, _MOST_SECONDS)
    with Oracle() as oracle:
        if name == "beam":
            from pats_exact.search.beam.widening import Parameters, widening

            steps = widening(part, options.seed, Parameters(last_width=_BEAM_WIDTH))
        else:
            steps = consult(oracle, part, question, name, options.workers, options.notify)
        run_workers(part, [[Activity(steps)]], tick)
