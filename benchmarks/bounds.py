"""Seconds to a lower bound on big patterns, on one worker.

`auto` runs in this checkout and in another commit. CaDiCaL is given the last level alone, on the
window on which the search refuted it.
"""

import time
from collections.abc import Iterator
from statistics import geometric_mean

import pats_encodings
from benchmarks.common import HERE, Row, Scale, number, other_commit, python_in, table
from pats_exact import generate
from pats_exact.model.problem import Problem
from pats_exact.search.exact.deepening import Deepening
from pats_exact.search.job import Job
from pats_exact.search.levels.workers import Workers
from pats_exact.search.schedule import Activity, work

_LIMIT = 60
_BOUNDS = {
    "multiplication:32,factor=11": 10,
    "planted:32,glues=4,seed=1000": 10,
    "planted:64,glues=4,seed=1001": 10,
    "pascal:48,modulus=4,colours=2": 10,
    "multiplication:64,factor=17": 10,
    "random:32,seed=1000": 10,
}
_SCRIPT = f"""
import os, sys, pats_exact
def watch(state):
    if state.lower_bound >= int(sys.argv[2]):
        print(state.seconds, flush=True)
        os._exit(0)
result = pats_exact.solve(sys.argv[1], workers=1, time_limit={_LIMIT}, progress=watch)
print(result.stats.seconds if result.lower_bound >= int(sys.argv[2]) else {_LIMIT})
"""


def _cadical(spec: str, bound: int, limit: float) -> float:
    job = Job.of(Problem(generate(spec).grid))
    job.bounds.aim_at(bound)
    work(job, [Activity(Deepening(job).steps(Workers()))])
    cells, started = (
        job.bounds.proven.witness.window.of(job.problem.colours).tolist(),
        time.perf_counter(),
    )
    status = pats_encodings.decide(cells, bound - 1, "sat", limit).status
    if status == "feasible":
        raise RuntimeError(f"the solvers disagree on {spec}")
    return _LIMIT if status == "unknown" else time.perf_counter() - started


def measure(scale: Scale) -> Iterator[Row]:
    with other_commit(scale) as other:
        for spec, bound in list(_BOUNDS.items())[: scale.pick(1, None)]:
            then, now = (float(python_in(at, "-c", _SCRIPT, spec, bound)) for at in (other, HERE))
            seconds = {"now": now, "then": then, "cadical": _cadical(spec, bound, _LIMIT)}
            yield {"pattern": spec, "bound": bound, **seconds}


def summary(rows: list[Row]) -> str:
    def line(row: Row) -> list[object]:
        times = ("> " * (row[n] >= _LIMIT) + number(row[n]) for n in ("now", "then", "cadical"))
        return [row["pattern"], row["bound"], *times, number(row["then"] / row["now"])]

    gain = number(geometric_mean(row["then"] / row["now"] for row in rows))
    header = ["Pattern", "Bound", "Now, s", "Then, s", "CaDiCaL, s", "Times as fast as then"]
    return table(header, [*map(line, rows), ["geometric mean", "", "", "", "", gain]])
