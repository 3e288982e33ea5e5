"""Time and memory of the whole command as the pattern grows."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.common import Row, Scale, groups, number, table

# A fresh parent, so that the peak memory reported is the command's and not inherited.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
_RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def measure(scale: Scale) -> Iterator[Row]:
    limit = scale.pick(3, 20)
    for kind in ("sierpinski", "random"):
        for side in scale.pick((64, 256), (64, 256, 1024, 2048)):
            with tempfile.TemporaryDirectory() as folder:
                command = [sys.executable, "-m", "pats_exact", "solve", f"{kind}:{side}", "-q"]
                command += ["--time-limit", str(limit), "-o", os.fspath(Path(folder, "r.json"))]
                started = time.perf_counter()
                out = subprocess.check_output([sys.executable, "-c", _MEASURE, *command], text=True)
                seconds = time.perf_counter() - started
            status, tiles, *_, peak = out.split()
            yield {
                "pattern": kind,
                "side": side,
                "limit": limit,
                "result": f"{tiles}, {status.rstrip(':')}",
                "seconds": seconds,
                "megabytes": int(peak) // _RSS_PER_MB,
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
