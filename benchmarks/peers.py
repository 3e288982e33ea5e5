"""The branch and bound against general solvers: same patterns, one run, one core each.

Each peer is asked about rising tile counts until one is enough. Times are wall-clock and
include building the models; ours includes regrowing the answer.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import clingo

import pats_encodings
from benchmarks.common import Row, Scale, groups, number, percentile, shown, table
from pats_encodings.problem import Rows, centre_out
from pats_exact import Pattern, generate, solve

Decide = Callable[[Rows, int, float], str]


def _clingo(grid: Rows, tiles: int, seconds: float) -> str:
    cells = {cell: index for index, cell in enumerate(centre_out(grid))}
    facts = [f"colour({index},{grid[y][x]})." for (x, y), index in cells.items()]
    for axis, dx, dy in (("east", 1, 0), ("north", 0, 1)):
        pairs = ((index, cells.get((x + dx, y + dy))) for (x, y), index in cells.items())
        facts += [f"next({axis},{a},{b})." for a, b in pairs if b is not None]
    control = clingo.Control(["--const", f"k={tiles}"])
    control.load(str(Path(__file__).with_name("pats.lp")))
    control.add("".join(facts))
    control.ground()
    with control.solve(async_=True) as handle:
        if not handle.wait(max(0, seconds)):
            handle.cancel()
            return "unknown"
        return "feasible" if handle.get().satisfiable else "infeasible"


def _oracle(solver: str, grid: Rows, tiles: int, seconds: float) -> str:
    return pats_encodings.decide(grid, tiles, solver, seconds).status


def _climb(decide: Decide, pattern: Pattern, seconds: float) -> int | None:
    deadline, grid = time.perf_counter() + seconds, pattern.grid.tolist()
    for tiles in count(len(pattern.colours)):
        status = decide(grid, tiles, deadline - time.perf_counter())
        if status != "infeasible":
            break
    return tiles if status == "feasible" else None


def _ours(pattern: Pattern, seconds: float) -> int | None:
    result = solve(pattern, method="bnb", time_limit=seconds, workers=1)
    return result.tile_count if result.status == "optimal" else None


SOLVERS: dict[str, Callable[[Pattern, float], int | None]] = {
    "bnb": _ours,
    "CaDiCaL": partial(_climb, partial(_oracle, "sat")),
    "CP-SAT": partial(_climb, partial(_oracle, "cpsat")),
    "clingo": partial(_climb, _clingo),
}


def measure(scale: Scale) -> Iterator[Row]:
    for solver in SOLVERS.values():
        solver(generate("random:3"), 10)  # imports are not part of the race
    limit = scale.pick(5, 10)
    for size, seeds in (("5x5", (3, 11)), ("6x6", (3, 11)), ("7x7", (1, 3))):
        for seed in scale.seeds(*seeds):
            pattern, minima = generate(f"random:{size},seed={seed}"), set()
            for name, solver in SOLVERS.items():
                started = time.perf_counter()
                tiles = solver(pattern, limit)
                seconds = time.perf_counter() - started
                minima.add(tiles)
                run = {"size": size, "seed": seed, "solver": name}
                yield {**run, "tiles": tiles, "finished": tiles is not None, "seconds": seconds}
            if len(minima - {None}) > 1:
                raise RuntimeError(f"the solvers disagree on random:{size},seed={seed}")


def summary(rows: list[Row]) -> str:
    lines = []
    for (size,), runs in groups(rows, "size"):
        solvers = [each for _, each in groups(runs, "solver")]
        (ours, _), *others = (percentile(each, "seconds") for each in solvers)
        fastest, floor = min(others)
        lead = ("> " if floor else "") + number(fastest / ours)
        lines.append([size, len(solvers[0]), *(shown(each, "seconds") for each in solvers), lead])
    return table(["Median seconds", "Patterns", *SOLVERS, "Lead over the fastest peer"], lines)


def plot(rows: list[Row], figure: Any) -> None:
    axes = figure.subplots()
    sizes = [size for (size,), _ in groups(rows, "size")]
    for index, ((name,), runs) in enumerate(groups(rows, "solver")):
        for finished, marker, label in ((True, "o", name), (False, "^", None)):
            points = [row for row in runs if row["finished"] == finished]
            x = [sizes.index(row["size"]) + 0.15 * (index - 1.5) for row in points]
            y = [row["seconds"] for row in points]
            axes.plot(x, y, f"C{index}{marker}", label=label, alpha=0.7)
    axes.set_xticks(range(len(sizes)), sizes)
    axes.set(yscale="log", xlabel="pattern", ylabel="seconds (triangles: cut off)")
    axes.legend()
