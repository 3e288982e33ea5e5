"""What the experiments share: their scale, fresh seeds, and statistics with cut-off runs."""

import io
import math
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import psutil

from pats_exact import Result

Row = dict[str, Any]
Value = TypeVar("Value")

HERE = Path(__file__).parent.parent
RELEASED = "f21e864"
_FIRST_SEED = 1000  # nothing was tuned on seeds from here on


@dataclass(frozen=True)
class Scale:
    quick: bool
    against: str = RELEASED
    """The commit to compare with."""

    def pick(self, quick: Value, full: Value) -> Value:
        return quick if self.quick else full

    def seeds(self, quick: int, full: int) -> range:
        return range(_FIRST_SEED, _FIRST_SEED + self.pick(quick, full))


def outcome(result: Result) -> Row:
    return {
        "tiles": result.tile_count,
        "lower_bound": result.lower_bound,
        "finished": result.status == "optimal",
        "merges": result.stats.merges,
        "seconds": result.stats.seconds,
    }


def command(*arguments: object) -> tuple[str, float, int]:
    """Run a `pats-exact` command; return its output, its seconds and its peak megabytes."""
    words = [sys.executable, "-m", "pats_exact", *map(str, arguments), "--quiet"]
    started, peak = time.perf_counter(), 0
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as child:
        while True:
            with suppress(psutil.Error):
                peak = max(peak, psutil.Process(child.pid).memory_info().rss)
            with suppress(subprocess.TimeoutExpired):
                output = child.communicate(timeout=0.02)[0]
                break
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, words)
    return output, time.perf_counter() - started, peak >> 20


@contextmanager
def other_commit(scale: Scale) -> Iterator[Path]:
    """A checkout of the commit to compare with."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", scale.against], cwd=HERE)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield Path(folder)


def python_in(checkout: Path, *arguments: object) -> bytes:
    """The output of Python, with this checkout's packages."""
    path = os.pathsep.join(map(str, (checkout, checkout / "encodings")))
    words = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(words, cwd=checkout, env={**os.environ, "PYTHONPATH": path})


def groups(rows: Iterable[Row], *keys: str) -> Iterator[tuple[tuple[Any, ...], list[Row]]]:
    """The rows by these columns, in order of first appearance."""
    grouped: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        grouped.setdefault(tuple(row[key] for key in keys), []).append(row)
    return iter(grouped.items())


def percentile(rows: list[Row], column: str, percent: int = 50) -> tuple[float, bool]:
    """The nearest-rank percentile, and whether a run cut off at or below it makes it a floor."""
    ordered = sorted(rows, key=lambda row: row[column])
    upto = ordered[: max(1, math.ceil(percent / 100 * len(rows)))]
    return upto[-1][column], not all(row.get("finished", True) for row in upto)


def number(value: float) -> str:
    """Three significant digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def shown(rows: list[Row], column: str, percent: int = 50) -> str:
    value, floor = percentile(rows, column, percent)
    return f"> {number(value)}" if floor else number(value)


def table(header: Iterable[str], lines: Iterable[Iterable[object]]) -> str:
    """Markdown."""
    names = list(header)
    body = [names, ["---"] * len(names), *lines]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in body)
