"""Tells when a warm start is a program, which may only be replaced by one that does the same."""

from collections.abc import Sequence
from dataclasses import replace

from pats_exact.errors import InputError
from pats_exact.model.design import ORIENTATIONS, Design
from pats_exact.model.names import Names, design_of
from pats_exact.model.program import Words
from pats_exact.model.question import Question
from pats_exact.model.result import Result
from pats_exact.readers.programs import program_of
from pats_exact.search.designs.labels import most_named
from pats_exact.solving.options import Options
from pats_exact.solving.shrinking.rounds import Brief
from pats_exact.solving.starting.as_it_is import fitted
from pats_exact.solving.starting.warm_start import Earlier

_MOST_SEEDS = 2000  # of the user's, that become examples; the proof covers the others


def brief_from(
    question: Question, starts: Sequence[Earlier | Design], options: Options
) -> Brief | None:
    """For the first design whose glues the drawn labels name. It must fit the examples."""
    designs = (start for start in starts if isinstance(start, Design))
    design = next((each for each in designs if most_named(each, ORIENTATIONS, question)), None)
    if design is None:
        return None
    for name, given in (("stock", options.stock), ("checkpoint", options.checkpoint)):
        if given is not None:
            raise InputError(
                f"the seeds name the glues of {design.name}, so it is shrunk as a program,"
                f" which takes no {name}"
            )
    laid = fitted(design, question, options, as_written=False)
    seeds, labels = _seeds_of(laid)
    tube = design_of(laid, design.name)
    # A tile that has no colour, and stands on no example, stays apart from all others.
    tiles = (t if any(t.labels) else t._replace(labels=(t.name,)) for t in tube.tiles)
    program = program_of(replace(tube, tiles=(*tiles,), seed_labels=(*labels,)))
    return Brief(program, seeds=seeds[:_MOST_SEEDS])


def _seeds_of(laid: Result) -> tuple[list[Words], list[dict[str, str]]]:
    """With the glue of each label. A position that was left free is labelled by its glue."""
    names, seeds = Names(laid), []
    labels: list[dict[str, str]] = [{}, {}]
    for (_, *words), arms in zip(laid.examples, laid.system.seeds, strict=True):
        seed = []
        for axis, (word, arm) in enumerate(zip(words, arms, strict=True)):
            glues = [names.glue(axis, glue) for glue in arm]
            own = [g if x == laid.dont_care else x for x, g in zip(word, glues, strict=True)]
            labels[axis].update(zip(own, glues, strict=True))
            seed.append((*own,))
        seeds.append(Words(*seed))
    return seeds, labels
