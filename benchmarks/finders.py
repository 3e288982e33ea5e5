"""What each finder is worth: `auto` on designed, masked and drawn patterns, with it left out.

A run ends once it has as few tiles as the run with all finders.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks import designed, layouts
from benchmarks.common import Row, Scale, groups, number, table
from pats_exact import Pattern, Progress, generate
from pats_exact.model.question import Question
from pats_exact.search.technique import Technique
from pats_exact.search.tuning import Tuning
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

_QUICKEST = 0.25  # seconds; differences below this are noise
_MASK = "?"
_MASKED = "multiplication:48,factor=13", "pascal:48,modulus=7", "pascal:48,modulus=4,colours=2"


class _Reached(Exception):
    pass


def _run(
    pattern: Pattern, finders: Sequence[Technique[Any]], limit: float, enough: int = 0
) -> tuple[int, float]:
    """The fewest tiles that were found, and when."""
    first_seen: dict[int, float] = {}

    def watch(state: Progress) -> None:
        first_seen.setdefault(state.tile_count, state.seconds)
        if state.tile_count <= enough:
            raise _Reached

    with suppress(_Reached):
        search(
            replace(Question.of(pattern), dont_care=_MASK if _MASK in pattern.colours else None),
            Options(time_limit=limit, progress=watch, tuning=Tuning(finders=(*finders,))),
        )
    tiles, seconds = min(first_seen.items())
    return tiles, limit if tiles > enough > 0 else max(seconds, _QUICKEST)


def _masked() -> Iterator[tuple[str, Pattern]]:
    """Rules with 2% of their cells don't-care, and with all but a disc."""
    for spec in _MASKED:
        cells = np.array(generate(spec).rows)
        y, x = np.indices(cells.shape) / (len(cells) - 1) - 0.5
        specks = np.random.default_rng(1000).random(cells.shape) < 0.02
        for shape, hidden in (("specks", specks), ("a disc", x * x + y * y > 0.25)):
            yield f"{spec}, {shape}", Pattern(np.where(hidden, _MASK, cells))


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(2, 5)
    ruled = [(name, pattern) for name, pattern, _ in designed.patterns(scale)]
    for name, pattern in [*ruled, *[*_masked(), *layouts.patterns()][:: scale.pick(4, 1)]]:
        best, soonest = _run(pattern, Tuning.finders, limit)
        for finder in Tuning.finders:
            others = [each for each in Tuning.finders if each is not finder]
            tiles, seconds = _run(pattern, others, limit, best)
            run = {"without": finder.source.name, "pattern": name}
            yield {**run, "tiles": tiles, "best": best, "slower": seconds / soonest}


def summary(rows: list[Row]) -> str:
    lines = []
    for (finder,), runs in groups(rows, "without"):
        worst = max(runs, key=lambda run: (max(1, run["tiles"] / run["best"]), run["slower"]))
        loss = f"{worst['tiles']} tiles for {worst['best']}"
        if worst["tiles"] <= worst["best"]:
            loss = f"{number(worst['slower'])} times as long"
        worse = sum(run["tiles"] > run["best"] for run in runs)
        slower = number(geometric_mean(run["slower"] for run in runs))
        lines.append([finder, f"{worse} of {len(runs)}", slower, f"{worst['pattern']}: {loss}"])
    return table(["Without", "More tiles", "Times as long", "Worst loss"], lines)
