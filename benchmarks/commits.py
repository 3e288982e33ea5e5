"""This checkout against another commit: the same patterns in turn, on one worker.

`NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` apply to both, to compile them for another processor.
"""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import Row, Scale, groups, number, table

_HERE = Path(__file__).parent.parent


def _solve(checkout: Path, spec: str, limit: int) -> Row:
    path = os.pathsep.join(map(str, (checkout, checkout / "encodings")))
    options = "--method", "bnb", "--workers", "1", "--time-limit", str(limit), "--json", "--quiet"
    words = [sys.executable, "-m", "pats_exact", "solve", spec, *options]
    output = subprocess.check_output(words, cwd=checkout, env={**os.environ, "PYTHONPATH": path})
    result = json.loads(output)
    bounds = {"lower": result["lower_bound"], "upper": result["tile_count"]}
    return {**bounds, "seconds": result["stats"]["seconds"]}


def measure(scale: Scale) -> Iterator[Row]:
    archive = subprocess.check_output(["git", "archive", "--format=zip", scale.against], cwd=_HERE)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        for size, seeds in (("7x7", scale.seeds(3, 11)), ("8x8", scale.seeds(0, 5))):
            for seed in seeds:
                spec = f"random:{size},seed={seed}"
                then, now = (_solve(checkout, spec, 60) for checkout in (Path(folder), _HERE))
                if max(then["lower"], now["lower"]) > min(then["upper"], now["upper"]):
                    raise RuntimeError(f"the two commits disagree on {spec}")
                yield {
                    "size": size,
                    "seed": seed,
                    **{f"then_{key}": value for key, value in then.items()},
                    **{f"now_{key}": value for key, value in now.items()},
                }


def summary(rows: list[Row]) -> str:
    """A run that was cut off counts with its time limit."""
    lines = []
    for (size,), runs in groups(rows, "size"):
        means = [geometric_mean(run[f"{w}_seconds"] for run in runs) for w in ("then", "now")]
        cut = [sum(run[f"{w}_lower"] < run[f"{w}_upper"] for run in runs) for w in ("then", "now")]
        gain = number(means[0] / means[1])
        lines.append([size, len(runs), *map(number, means), gain, f"{cut[0]} and {cut[1]}"])
    header = ["Size", "Patterns", "Then, s", "Now, s", "Times as fast", "Cut off at 60 s"]
    return table(header, lines)
