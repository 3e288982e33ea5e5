"""A simulated cluster: how busy so many workers are kept by one level.

A real level is searched, cut and assigned by the product's own code, on a virtual clock. Each merge
attempt stands for so many that the level takes the stated core-hours. Every task first passes
through one queue, the client and the scheduler, at the round trip that Dask takes on this machine.
"""

import heapq
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import distributed

from benchmarks.common import Row, Scale, number, table
from pats_exact import generate
from pats_exact.model.grids import Window
from pats_exact.model.problem import Problem
from pats_exact.search.budget import Budget
from pats_exact.search.levels.level import Level
from pats_exact.search.levels.subproblem import Report, Subproblem
from pats_exact.solving.clusters.cluster import code_digest, slice_seconds, work_on

_TIMED_TASKS = 200
_CASES = (64, 10), (1024, 100), (1024, 1000)  # workers, and core-hours


def _level() -> Level:
    grid = generate("random:10,seed=1000").grid
    return Level(Problem(grid), Window.around(grid), 9)


def _round_trip(level: Level) -> float:
    """The seconds that a task with a real subproblem and next to no work takes."""
    level.work(Budget())
    assignment = level.assign()
    assert assignment
    job = code_digest(), replace(assignment, engine=None), 1, 0
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(n_workers=1, threads_per_worker=1, **loopback) as client:
        executor = client.get_executor(pure=False)
        executor.submit(work_on, *job).result()
        started = time.perf_counter()
        for _ in range(_TIMED_TASKS):
            executor.submit(work_on, *job).result()
        return (time.perf_counter() - started) / _TIMED_TASKS


def _simulate(level: Level, workers: int, per_merge: float, per_task: float) -> tuple[float, int]:
    """The virtual seconds until the level is refuted, and the number of tasks."""
    now = queue_free = 0.0
    running: list[tuple[float, int, Subproblem, Report]] = []
    tasks = count()
    while not level.refuted:
        while len(running) < workers and (assignment := level.assign()):
            merges = math.ceil(slice_seconds(level, workers) / per_merge)
            report = replace(assignment).advance(merges, math.inf)
            queue_free = max(queue_free, now) + per_task
            end = queue_free + report.merges * per_merge
            heapq.heappush(running, (end, next(tasks), assignment, report))
        now, _, assignment, report = heapq.heappop(running)
        level.submit(assignment, report, workers)
    return now, next(tasks)


def measure(scale: Scale) -> Iterator[Row]:
    per_task, alone = _round_trip(_level()), _level()
    while alone.work(Budget()):
        pass
    for workers, hours in _CASES[: scale.pick(1, None)]:
        level, per_merge = _level(), 3600 * hours / alone.merges
        seconds, tasks = _simulate(level, workers, per_merge, per_task)
        yield {
            "workers": workers,
            "hours": hours,
            "seconds": seconds,
            "tasks": tasks,
            "busy": level.merges * per_merge / (workers * seconds),
            "speed_up": 3600 * hours / seconds,
            "per_task": per_task,
        }


def summary(rows: list[Row]) -> str:
    def line(row: Row) -> list[object]:
        figures = number(row["seconds"] / 60), number(row["tasks"]), f"{row['busy']:.0%}"
        return [f"{row['workers']:,}", f"{row['hours']:,}", *figures, number(row["speed_up"])]

    header = ["Simulated workers", "Core-hours", "Minutes", "Tasks", "Busy", "Speed-up"]
    measured = f"\nDask took {1000 * rows[0]['per_task']:.1f} ms for each task.\n"
    return table(header, map(line, rows)) + measured
