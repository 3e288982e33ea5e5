"""Speed-up with workers: refuting 9 tiles on random 7x7 patterns that need 10."""

import time
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from benchmarks.common import Row, Scale, groups, percentile, shown, table
from pats_exact import Pattern, generate, solve
from pats_exact.runtime.cores import available_cores
from pats_exact.search.exact.level import Level, search_levels
from pats_exact.search.ledger import Ledger
from pats_exact.search.schedule import Activity, run_workers

LEVEL = 9


def _refute(pattern: Pattern, workers: int) -> float:
    ledger = Ledger(pattern.grid)
    ledger.prove(LEVEL, "the levels below, which are not timed")
    ledger.upper = LEVEL + 1  # so that the search ends with the refutation
    level = Level(ledger)
    level.workers = workers
    activities = [[Activity(search_levels(ledger, level, n))] for n in range(workers)]
    started = time.perf_counter()
    run_workers(ledger, activities, tick=lambda: None)
    return time.perf_counter() - started


def measure(scale: Scale) -> Iterator[Row]:
    patterns = ((seed, generate(f"random:7x7,seed={seed}")) for seed in count(scale.seeds(1, 1)[0]))
    hard = (each for each in patterns if solve(each[1], method="bnb").lower_bound > LEVEL)
    for seed, pattern in islice(hard, scale.pick(2, 7)):
        times = {2**n: _refute(pattern, 2**n) for n in range(available_cores().bit_length())}
        for workers, seconds in times.items():
            yield {"seed": seed, "workers": workers, "seconds": seconds, "gain": times[1] / seconds}


def summary(rows: list[Row]) -> str:
    return table(
        ["Workers", "Median seconds", "Median speed-up", "Least", "Most"],
        (
            [workers, shown(runs, "seconds"), *(shown(runs, "gain", p) for p in (50, 0, 100))]
            for (workers,), runs in groups(rows, "workers")
        ),
    )


def plot(rows: list[Row], figure: Any) -> None:
    axes = figure.subplots()
    medians = {n: percentile(runs, "gain")[0] for (n,), runs in groups(rows, "workers")}
    axes.plot(list(medians), list(medians.values()), "o-", label="median")
    axes.plot(list(medians), list(medians), "k:", label="ideal")
    axes.set(xlabel="workers", ylabel="speed-up", xticks=list(medians))
    axes.legend()
