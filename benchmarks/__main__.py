"""Runs the experiments. Each writes raw figures (.csv), a table (.md) and most a plot (.png)."""

import argparse
import csv
import io
import sys
import time
from importlib import import_module
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.common import RELEASED, Scale
from pats_exact.solving.warmup import warm_up
from pats_exact.storage.files import write_file

EXPERIMENTS = (
    "colours",
    "layouts",
    "questions",
    "programs",
    "learning",
    "exact",
    "convergence",
    "peers",
    "bounds",
    "workers",
    "scaling",
    "warm_starts",
    "designs",
    "growth",
    "designed",
    "finders",
    "frontier",
    "certificates",
    "yields",
    "tradeoffs",
    "commits",
)


def run(name: str, scale: Scale, folder: Path) -> str:
    experiment = import_module(f"benchmarks.{name}")
    rows, raw = list(experiment.measure(scale)), io.StringIO()
    writer = csv.DictWriter(raw, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    write_file(folder / f"{name}.csv", raw.getvalue())
    summary: str = experiment.summary(rows)
    write_file(folder / f"{name}.md", summary)
    if hasattr(experiment, "plot"):
        figure, picture = Figure(figsize=(7, 4), layout="constrained"), io.BytesIO()
        experiment.plot(rows, figure)
        figure.savefig(picture, format="png", dpi=90)
        write_file(folder / f"{name}.png", picture.getvalue())
    return summary


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer patterns, shorter limits")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=EXPERIMENTS)
    parser.add_argument("--output", type=Path, default=Path(__file__).with_name("output"))
    parser.add_argument("--against", default=RELEASED, metavar="COMMIT", help="for `commits`")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    warm_up(lambda message: print(message, file=sys.stderr))
    for name in options.only:
        started = time.monotonic()
        summary = run(name, Scale(options.quick, options.against), options.output)
        print(f"## {name} ({time.monotonic() - started:.0f} s)\n\n{summary}", flush=True)


if __name__ == "__main__":
    main()
