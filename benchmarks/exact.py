"""The paper's first experiment, continued: the work to solve random two-colour patterns."""

from collections.abc import Iterator
from typing import Any

from benchmarks.common import Row, Scale, groups, outcome, percentile, shown, table
from pats_exact import solve

SIZES = [f"{n}x{n + more}" for n in range(2, 8) for more in (0, 1)]


def measure(scale: Scale) -> Iterator[Row]:
    for method, budget in (("bnb", 10**8), ("paper", scale.pick(10**6, 2 * 10**7))):
        for size in SIZES[: scale.pick(-1, None)]:
            rows = []
            for seed in scale.seeds(7, 21):
                spec = f"random:{size},seed={seed}"
                result = solve(spec, method=method, max_merges=budget, random_seed=seed, workers=1)
                rows.append({"method": method, "size": size, "seed": seed, **outcome(result)})
            yield from rows
            if percentile(rows, "merges")[1]:
                break  # the median is over budget, and larger sizes only more so


def summary(rows: list[Row]) -> str:
    return table(
        ["Method", "Size", "Solved", "Merges, 20%", "Median", "80%", "Median seconds"],
        (
            [
                *label,
                f"{sum(row['finished'] for row in runs)} of {len(runs)}",
                *(shown(runs, "merges", percent) for percent in (20, 50, 80)),
                shown(runs, "seconds"),
            ]
            for label, runs in groups(rows, "method", "size")
        ),
    )


def plot(rows: list[Row], figure: Any) -> None:
    axes = figure.subplots()
    for (method,), runs in groups(rows, "method"):
        sizes = {size: each for (size,), each in groups(runs, "size")}
        low, median, high = (
            [max(1, percentile(each, "merges", percent)[0]) for each in sizes.values()]
            for percent in (20, 50, 80)
        )
        axes.plot(list(sizes), median, "o-", label=method)
        axes.fill_between(list(sizes), low, high, alpha=0.2)
        for (size, each), value in zip(sizes.items(), median, strict=True):
            if percentile(each, "merges")[1]:
                axes.plot(size, value, "k^", markersize=11, label="cut off by the budget")
    axes.set(yscale="log", xlabel="pattern", ylabel="merge attempts (median, 20th to 80th)")
    axes.legend()
