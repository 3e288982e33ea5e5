"""The cost of a tree certificate beside that of the search, as whole commands on every core."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import Row, Scale, command, number, table


def measure(scale: Scale) -> Iterator[Row]:
    specs = ["random:6,seed=1000", "planted:32,seed=1000", "random:7,seed=1000"]
    specs += [f"random:8,seed={seed}" for seed in scale.pick((), (1001,))]
    for spec in specs:
        with tempfile.TemporaryDirectory() as folder:
            lifted = "--time-limit", "inf"
            runs = {
                "solve": command("solve", spec, *lifted),
                "certify": command("certify", spec, "-o", folder, "--proof", "tree", *lifted),
                "verify": command("verify", folder),
            }
            size = Path(folder, "proof.tree").stat().st_size / 2**20
        seconds = {name: run[1] for name, run in runs.items()}
        yield {"pattern": spec, **seconds, "size": size, "peak": max(r[2] for r in runs.values())}


def summary(rows: list[Row]) -> str:
    def line(row: Row) -> list[object]:
        later = (f"{number(row[n])} ({row[n] / row['solve']:.1f}x)" for n in ("certify", "verify"))
        return [row["pattern"], number(row["solve"]), *later, number(row["size"]), row["peak"]]

    header = ["Pattern", "solve, s", "certify, s", "verify, s", "Proof, MB", "Peak MB"]
    return table(header, map(line, rows))
