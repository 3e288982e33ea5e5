"""Speed-up with workers, on whole patterns and on the windows of big ones."""

import time
from collections.abc import Iterator
from typing import Any

from benchmarks.common import Row, Scale, groups, number, percentile, table
from pats_exact import Pattern, generate
from pats_exact.model.problem import Problem
from pats_exact.runtime.cores import available_cores
from pats_exact.search.exact.deepening import Deepening
from pats_exact.search.exact.parameters import Parameters
from pats_exact.search.job import Job
from pats_exact.search.levels.workers import Workers
from pats_exact.search.schedule import Activity, interleaved, run_threads

# Each with the bound to prove.
_QUICK = {"random:32,seed=1000": 10}
_FULL = {
    "multiplication:32,factor=7": 11,
    "planted:32,glues=4,seed=1000": 11,
    "random:32,seed=1000": 11,
}


def _prove(pattern: Pattern, bound: int, workers: int) -> float:
    job, pool = Job.of(Problem(pattern.grid)), Workers(workers)
    deepening, started = Deepening(job, Parameters()), time.perf_counter()
    searches = ([Activity(deepening.steps(pool))] for _ in range(workers))
    threads = [
        interleaved(job.budget, each, lambda: job.bounds.lower >= bound) for each in searches
    ]
    run_threads(job.budget, threads, lambda: None)
    return time.perf_counter() - started


def measure(scale: Scale) -> Iterator[Row]:
    for spec, bound in scale.pick(_QUICK, _FULL).items():
        counts = (2**n for n in range(available_cores().bit_length()))
        times = {workers: _prove(generate(spec), bound, workers) for workers in counts}
        for workers, seconds in times.items():
            figures = {"workers": workers, "seconds": seconds, "gain": times[1] / seconds}
            yield {"pattern": spec, "bound": bound, **figures}


def summary(rows: list[Row]) -> str:
    return table(
        ["Pattern", "Bound", "Workers", "Seconds", "Speed-up"],
        (
            [r["pattern"], r["bound"], r["workers"], number(r["seconds"]), number(r["gain"])]
            for r in rows
        ),
    )


def plot(rows: list[Row], figure: Any) -> None:
    axes = figure.subplots()
    medians = {n: percentile(runs, "gain")[0] for (n,), runs in groups(rows, "workers")}
    axes.plot(list(medians), list(medians.values()), "o-", label="median")
    axes.plot(list(medians), list(medians), "k:", label="ideal")
    axes.set(xlabel="workers", ylabel="speed-up", xticks=list(medians))
    axes.legend()
