"""Gives a search an incumbent, and proven levels to skip, before it starts."""

import os
from dataclasses import replace
from typing import Any, NamedTuple

from pats_exact.checking.certificate import verified
from pats_exact.errors import CheckError, InputError
from pats_exact.model.design import Design
from pats_exact.model.grids import Grid
from pats_exact.model.names import design_of
from pats_exact.model.partitions import solves
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.model.tiles import EAST, NORTH, TileSystem
from pats_exact.readers.results import tile_set_in
from pats_exact.runtime.child import Child
from pats_exact.search.bounds import LowerBound, Source, Witness
from pats_exact.search.job import Steps
from pats_exact.search.schedule import Activity, within
from pats_exact.solving.consulting import consult
from pats_exact.solving.methods import ORACLES
from pats_exact.solving.options import FIRST_SEARCHES, Options, WarmStart
from pats_exact.solving.run import Run

_SHARE = 0.25
_MOST_SECONDS = 300
_BEAM_WIDTH = 256


class Earlier(NamedTuple):
    """A result for the pattern that is being solved."""

    result: Result
    name: str
    proven: LowerBound | None = None
    """Its bound, if that has been checked."""


def read_start(question: Question, options: Options) -> list[Earlier | Design]:
    """What the options give to start from. Any tile set for another question is a design."""
    return [_read_one(source, question, options) for source in options.stored_starts]


def _read_one(source: WarmStart, question: Question, options: Options) -> Earlier | Design:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the warm start"
    try:
        if isinstance(source, str | os.PathLike) and not (os.path.exists(source) or source == "-"):
            kinds = ", ".join(FIRST_SEARCHES)
            raise InputError(f"{name}: a warm start is {kinds} or an existing file")
        certified = from_certificate(source, options)
        found = certified.result if certified else tile_set_in(source, "a warm start")
        if isinstance(found, Result):
            found._checked()
            if found.question == question:
                return certified or Earlier(found, name)
        if question.periodic:
            raise CheckError("it is not a periodic result for this motif")
    except CheckError as error:
        raise InputError(f"{name}: cannot start from this: {error}") from None
    return replace(design_of(found, name), is_starting_point=not isinstance(found, Design))


def from_certificate(source: object, options: Options) -> Earlier | None:
    """The result with its checked bound, if this is a certificate's directory."""
    if not (isinstance(source, str | os.PathLike) and os.path.isdir(source)):
        return None
    checked, claims = verified(source, options.workers, options.notify)
    witnesses = tuple(Witness(c.window, c.tiles, by_evidence=c.full_closure) for c in claims)
    proven = LowerBound(checked.lower_bound, Source(f"the certificate {source}"), witnesses)
    return Earlier(checked.result, os.fspath(source), proven)


def from_earlier(run: Run[Any], start: Earlier) -> bool:
    """Take the tile set if it answers this run's question, and say whether it does.

    A bound is taken only if it is proven for just that question.
    """
    result, question = start.result, run.question
    if (result.question.patterns, result.periodic) != (question.patterns, question.periodic):
        return False
    is_same, placed = result.question == question, result._placed
    if result.periodic:
        answers = _is_torus(result.system, placed)
    else:
        placed = placed.reshape(question.problem.colours.shape)
        answers = is_same or solves(placed, question.problem)
    if answers:
        run.bounds.offer(placed, Source(start.name))
    if start.proven and is_same:
        run.bounds.prove(*start.proven)
    return answers


def _is_torus(system: TileSystem, placed: Grid) -> bool:
    north, east = system.glues[placed[-1], NORTH], system.glues[placed[:, -1], EAST]
    return (tuple(north), tuple(east)) == (system.seed_south, system.seed_west)


def first_search(run: Run[Any], name: str, runs: int) -> Steps:
    """Run an oracle or the beam for a share of the budget, which so many runs divide."""
    options, part = run.options, run.job.portion(_SHARE / runs, _MOST_SECONDS)
    with Child() as child:
        if name in ORACLES:
            steps = consult(child, part, run.question, name, options.workers, options.notify)
        else:
            from pats_exact.search.beam.widening import widening

            narrow = replace(options.parameters.beam, last_width=_BEAM_WIDTH)
            steps = widening(part, options.random_seed, narrow)
        yield from within(part, Activity(steps))
