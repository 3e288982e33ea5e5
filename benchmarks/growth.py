"""Time and memory of the whole command as the pattern grows."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.common import Row, Scale, command, groups, number, table


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(3, 15)
    for kind in ("sierpinski", "random", "circuit"):
        for side in scale.pick((64, 256), (32, 256, 1024, 2048)):
            with tempfile.TemporaryDirectory() as folder:
                options = "--time-limit", limit, "-o", Path(folder, "r.json")
                out, seconds, peak = command("solve", f"{kind}:{side}", *options)
            status, tiles, *_ = out.split()
            yield {
                "pattern": kind,
                "side": side,
                "limit": limit,
                "result": f"{tiles}, {status.rstrip(':')}",
                "seconds": seconds,
                "megabytes": peak,
            }


def summary(rows: list[Row]) -> str:
    return table(
        ["Pattern", "Time limit", "Tiles", "Seconds in all", "Peak MB"],
        (
            [
                f"{r['pattern']}:{r['side']}",
                r["limit"],
                r["result"],
                number(r["seconds"]),
                r["megabytes"],
            ]
            for r in rows
        ),
    )


def plot(rows: list[Row], figure: Any) -> None:
    for axes, column in zip(figure.subplots(1, 2), ("seconds", "megabytes"), strict=True):
        for (kind,), runs in groups(rows, "pattern"):
            axes.loglog([r["side"] ** 2 for r in runs], [r[column] for r in runs], "o-", label=kind)
        axes.set(xlabel="cells", ylabel=column)
        axes.legend()
