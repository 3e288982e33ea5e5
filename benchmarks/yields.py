"""Predicted against simulated yields, for sets that the search has chosen. It needs rgrow."""

from collections.abc import Iterator
from statistics import mean

from matplotlib.figure import Figure

from benchmarks.common import Row, Scale, groups, table
from pats_exact import simulate, tradeoff

_PATTERNS = (
    "circuit:16x10,seed=1000",
    "random:9,seed=1000",
    "automaton:14,rule=54,seed=1000",
    "planted:12,seed=1000",
    "multiplication:10x8,factor=5",
    "counter:7x18",
)
_CONDITIONS = (8.5, 16), (7.5, 14), (9.5, 17), (10, 19)


def measure(scale: Scale) -> Iterator[Row]:
    for spec in _PATTERNS[: scale.pick(1, len(_PATTERNS))]:
        sets = tradeoff(spec, time_limit=scale.pick(2, 5)).tile_sets
        for place in sorted({0, len(sets) // 4, len(sets) // 2}):
            for gse, gmc in _CONDITIONS[: scale.pick(1, len(_CONDITIONS))]:
                result = sets[place].result
                found = simulate(result, gse=gse, gmc=gmc, runs=scale.pick(50, 400))
                figures = {"predicted": found.reliability, "simulated": found.yield_}
                yield {
                    "pattern": spec,
                    "tiles": result.tile_count,
                    "gse": gse,
                    "gmc": gmc,
                } | figures


def summary(rows: list[Row]) -> str:
    lines = []
    for (gse, gmc), own in groups(rows, "gse", "gmc"):
        errors = [row["predicted"] - row["simulated"] for row in own]
        sizes = [abs(error) for error in errors]
        figures = f"{mean(sizes):.3f}", f"{max(sizes):.2f}", f"{mean(errors):+.3f}"
        lines.append([gse, gmc, len(own), *figures])
    return table(["Gse", "Gmc", "Sets", "Mean error", "Worst", "Bias"], lines)


def plot(rows: list[Row], figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot([0, 1], [0, 1], color="grey", linewidth=1)
    for ((gse, gmc), own), marker in zip(groups(rows, "gse", "gmc"), "os^v", strict=False):
        xs, ys = ([row[name] for row in own] for name in ("predicted", "simulated"))
        axes.scatter(xs, ys, marker=marker, s=18, label=f"Gse {gse}, Gmc {gmc}")
    axes.set(xlabel="Predicted yield", ylabel="Simulated yield")
    axes.legend()
