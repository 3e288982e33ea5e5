"""The paper's second experiment: tile count against merges, up to a million."""

import math
from collections.abc import Iterator
from typing import Any

from benchmarks.common import Row, Scale, groups, percentile, table
from pats_exact import solve

BUDGET = 10**6
METHODS = ("greedy", "paper", "beam", "auto")
# Reductions that Göös and Orponen report (section 4): their search, and Ma and Lombardi's.
PUBLISHED = {"random": (58, 43.5), "sierpinski": (90, 45)}
_MARKS = [round(10 ** (step / 4)) for step in range(25)]


def _trace(spec: str, method: str, seed: int) -> tuple[tuple[int, int], ...]:
    # The beam proves nothing, so with the 4 tiles in hand it would go on for a long time.
    seconds = 1 if method == "beam" and not spec.startswith("random") else math.inf
    result = solve(
        spec,
        method=method,
        max_merges=BUDGET,
        time_limit=seconds,
        random_seed=seed,
        workers=1,
        trace=True,
    )
    return result.stats.trace


def measure(scale: Scale) -> Iterator[Row]:
    for kind in ("random", "sierpinski", "counter"):
        for side in scale.pick((12, 32), (12, 20, 32)):
            for method in METHODS:
                for seed in scale.seeds(1, 5):
                    spec = f"{kind}:{side},seed={seed}" if kind == "random" else f"{kind}:{side}"
                    trace = _trace(spec, method, seed)
                    run = {"pattern": kind, "side": side, "method": method, "seed": seed}
                    for mark in _MARKS:
                        tiles = min(count for merges, count in trace if merges <= mark)
                        yield {**run, "merges": mark, "tiles": tiles}


def summary(rows: list[Row]) -> str:
    lines = []
    last = [row for row in rows if row["merges"] == BUDGET]
    for (kind, side), runs in groups(last, "pattern", "side"):
        medians = [percentile(each, "tiles")[0] for _, each in groups(runs, "method")]
        lines.append([f"{kind} {side}x{side}", *(f"{n} ({1 - n / side**2:.0%})" for n in medians)])
    return table(["Median tiles (reduction)", *METHODS], lines)


def plot(rows: list[Row], figure: Any) -> None:
    panels = list(groups(rows, "pattern", "side"))
    columns = math.ceil(len(panels) / 3)
    figure.set_size_inches(3 * columns + 1, 8)
    for axes, ((kind, side), runs) in zip(figure.subplots(3, columns).flat, panels, strict=True):
        for (method,), each in groups(runs, "method"):
            medians = [percentile(point, "tiles")[0] for _, point in groups(each, "merges")]
            axes.step(_MARKS, medians, where="post", label=method)
        names = ("published", "published baseline")
        for reduction, name, mark in zip(PUBLISHED.get(kind, ()), names, "*x", strict=False):
            axes.plot(BUDGET, side**2 * (1 - reduction / 100), f"k{mark}", label=name)
        axes.set(xscale="log", title=f"{kind} {side}x{side}", xlabel="merges", ylabel="tiles")
        axes.set_ylim(0)
    figure.axes[0].legend(fontsize="small")
