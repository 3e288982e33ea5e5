"""Seconds to a lower bound on big two-colour patterns, on one worker.

CaDiCaL is given the last level alone, on the window on which the search refuted it.
"""

import time
from collections.abc import Iterator

import pats_encodings
from benchmarks.common import Row, Scale, number, table
from pats_exact import generate
from pats_exact.model.question import Question
from pats_exact.solving.options import Options
from pats_exact.solving.solver import search

_BOUNDS = {
    "multiplication:32,factor=11": 10,
    "planted:32,glues=4,seed=1000": 10,
    "planted:64,glues=4,seed=1001": 10,
    "pascal:48,modulus=4,colours=2": 10,
    "multiplication:64,factor=17": 10,
    "random:32,seed=1000": 10,
}


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(5, 10)
    for spec, bound in list(_BOUNDS.items())[: scale.pick(1, None)]:
        question = Question.of(generate(spec))
        result, proven = search(question, Options(time_limit=limit, enough=bound - 1))
        (window, refuted, *_), started = proven.witnesses[0], time.perf_counter()
        status = pats_encodings.decide(
            question.problem.window(window).rows(), refuted, "sat", limit
        ).status
        if status == "feasible":
            raise RuntimeError(f"the solvers disagree on {spec}")
        cadical = f"> {limit}" if status == "unknown" else number(time.perf_counter() - started)
        seconds = {"auto": number(result.stats.seconds), "cadical": cadical}
        yield {"pattern": spec, "bound": result.lower_bound, **seconds}


def summary(rows: list[Row]) -> str:
    return table(["Pattern", "Bound", "auto, s", "CaDiCaL, s"], (row.values() for row in rows))
