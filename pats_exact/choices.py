"""Names and defaults that the command line and the API share. This imports nothing heavy."""

from collections.abc import Callable
from typing import Any

EXPORT_FORMATS = ("rgrow", "xgrow", "tas", "csv", "order")
PROOFS = ("auto", "tree", "drat", "both")
ROTATIONS = (0, 90, 180, 270)
MODELS = ("atam", "ktam")
SEED_STYLES = ("ready-made", "self-assembling", "repeating")
PANELS = ("assembly", "tiles", "key")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|", "none": ""}

TIME_LIMIT = 60.0
CROSSCHECK_TIME_LIMIT = 10.0
GSE, GMC, RUNS = 8.5, 16.0, 200

Scheduler = Any
"""`local`, an address, the path of a scheduler file, or a cluster or a client of Dask."""

Notify = Callable[[str], None]
"""Receives remarks for the user, a line at a time."""


def silent(message: str) -> None:
    """Drop a remark."""
