"""Checkpoints: JSON with a checksum (docs/formats.md)."""

import hashlib
import json
import os
from typing import Any

import numpy as np

from pats_exact.choices import Notify
from pats_exact.errors import CheckError, InputError
from pats_exact.model.grids import Grid, Window
from pats_exact.model.partitions import result_of
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Question
from pats_exact.search.bounds import Source
from pats_exact.search.budget import Budget
from pats_exact.search.exact.stored import search_in, search_record, witness_in, witness_record
from pats_exact.search.regrowing.objective import OtherObjectiveError
from pats_exact.solving.run import Run
from pats_exact.storage.fields import field, numbers, require_format, window_record
from pats_exact.storage.files import (
    PathLike,
    check_writable,
    naming,
    parse_json,
    read_bytes,
    write_file,
)
from pats_exact.storage.result_file import terms_record

FORMATS = [f"pats-exact-checkpoint/{version}" for version in (5, 4, 3, 2, 1)]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _fingerprint(question: Question, version: int) -> str:
    """Before version 4 there was just one pattern."""

    def described(pattern: Pattern) -> list[Any]:
        cells = hashlib.sha256(pattern.grid.astype("<i4").tobytes()).hexdigest()
        return [pattern.width, pattern.height, pattern.colours, cells]

    if version < 4 and question.is_rectangle:
        return _digest(described(question.pattern))
    return _digest([[described(pattern), *arms] for pattern, *arms in question.examples])


class Checkpoint:
    """Keeps the bounds of some runs, and the level that each has in hand, in a file."""

    def __init__(
        self, path: PathLike, runs: list[Run[Any]], budget: Budget, notify: Notify
    ) -> None:
        check_writable(path)
        self._path, self._terms = path, terms_record(runs[0].question)
        version = 3 if runs[0].question.is_rectangle else 5
        self._runs = {_fingerprint(run.question, version): run for run in runs}
        self._format = FORMATS[-version]
        self._notify, self._failing = notify, False
        self._budget, self._earlier_merges = budget, 0

    def save(self) -> None:
        searches = [{"pattern": key, **_stored(run)} for key, run in self._runs.items()]
        searches[0]["merges"] = self._earlier_merges + self._budget.merges
        record = {"format": self._format, **self._terms, "searches": searches}
        try:
            write_file(self._path, json.dumps({**record, "sha256": _digest(record)}) + "\n")
            self._failing = False
        except InputError as error:  # a full disk is no reason to lose the search as well
            if not self._failing:
                self._notify(f"the checkpoint was not saved: {error}")
            self._failing = True

    def resume(self) -> None:
        """Load the file into the runs, if it exists. It is never altered here."""
        if not os.path.exists(self._path):
            return
        with naming(self._path):
            for run, search in self._searches():
                try:
                    _restore(run, search)
                    self._earlier_merges += field(search, "merges", int)
                except OtherObjectiveError as error:
                    raise InputError(f"the checkpoint is for another question: {error}") from None
                except (InputError, CheckError) as error:
                    raise InputError(f"the checkpoint is damaged: {error}") from None
        runs = self._runs.values()
        lower, upper = min(r.bounds.lower for r in runs), min(r.bounds.upper for r in runs)
        self._notify(f"resuming at {lower} to {upper} tiles, after {self._earlier_merges:,} merges")

    def _searches(self) -> list[tuple[Run[Any], dict[str, Any]]]:
        try:
            record = parse_json(read_bytes(self._path))
        except InputError as error:
            raise InputError(f"damaged, or not a checkpoint ({error})") from None
        version = len(FORMATS) - FORMATS.index(require_format(record, FORMATS, "a checkpoint"))
        if record.pop("sha256", None) != _digest(record):
            raise InputError("the checkpoint is damaged: its checksum does not match")
        searches = [record] if version == 1 else field(record, "searches", list)
        known = {_fingerprint(run.question, version): run for run in self._runs.values()}
        runs = [known.get(field(search, "pattern", str)) for search in searches]
        if not (found := [*filter(None, runs)]):
            raise InputError("the checkpoint is for another pattern")
        if len(found) < len(runs):
            raise InputError("the checkpoint holds several rotations; resume it with --rotate best")
        self._require_same_terms(record)
        if version == 1:
            searches = [_from_version_1(record, found[0].question.pattern)]
        if version <= 2:
            searches = [_from_version_2(search) for search in searches]
        return list(zip(found, searches, strict=True))

    def _require_same_terms(self, record: dict[str, Any]) -> None:
        if (periodic := record.get("periodic", False)) is not ("periodic" in self._terms):
            negation = "" if periodic else "not "
            raise InputError(f"the checkpoint is {negation}for a periodic pattern")
        for key, flag in (("dont_care", "--dont-care"), ("seed_period", "--seed-period")):
            if (theirs := record.get(key)) != self._terms.get(key):
                made = f"without {flag}" if theirs is None else f"with {flag} {theirs!r:.40}"
                raise InputError(f"the checkpoint is for another question: it was made {made}")


def _from_version_1(record: dict[str, Any], pattern: Pattern) -> dict[str, Any]:
    """It has one search, whose level is on the whole pattern."""
    whole = {"window": window_record(Window.around(pattern.grid)), "start": None}
    return {**record, "width": pattern.width, "witness": whole, "level": {**record, **whole}}


def _from_version_2(search: dict[str, Any]) -> dict[str, Any]:
    """It has one witness and no regions, and counts no colour outside a window."""
    bound = field(search, "lower_bound", int)
    witness = {**field(search, "witness", dict), "refuted": max(0, bound - 1)}
    level = {"level": {**field(search, "level", dict), "limit": bound}} if "level" in search else {}
    return {**search, "witnesses": [witness], **level}


def _stored(run: Run[Any]) -> dict[str, Any]:
    proven, incumbent = run.bounds.proven, run.bounds.incumbent
    whole, *regions = map(search_record, run.provers[0].stored())
    return {
        "merges": 0,
        "lower_bound": proven.tiles,
        "bound_from": proven.origin(run.job.problem.whole).name,
        "witnesses": [witness_record(witness) for witness in proven.witnesses],
        "tiles_from": incumbent.source.name,
        "width": incumbent.partition.shape[1],
        "partition": incumbent.partition.ravel().tolist(),
        **whole,
        "regions": regions,
        **run.objective.stored(),
    }


def _restore(run: Run[Any], record: dict[str, Any]) -> None:
    job, bound = run.job, field(record, "lower_bound", int)
    job.offer(_partition(run, record), Source(field(record, "tiles_from", str), restored=True))
    witnesses = [witness_in(each) for each in field(record, "witnesses", list)]
    if not (run.question.periodic or all(job.problem.holds(w.window) for w in witnesses)):
        raise InputError("its window does not lie inside the pattern")
    job.bounds.prove(bound, Source(field(record, "bound_from", str), restored=True), witnesses)
    regions = field(record, "regions", list) if "regions" in record else []
    run.provers[0].restore([search_in(record, is_region=False), *map(search_in, regions)])
    run.objective.restore(record)


def _partition(run: Run[Any], record: dict[str, Any]) -> Grid:
    parts, width = numbers(record, "partition"), field(record, "width", int)
    shape, own = (len(parts) // max(1, width), width), run.job.problem.colours.shape
    fits = not np.remainder(shape, own).any() if run.question.periodic else shape == own
    if not (fits and 0 < len(parts) == shape[0] * width and max(parts) < 2 * len(parts)):
        raise InputError("its partition does not fit the pattern")
    partition = np.array(parts, np.int32).reshape(shape)
    result_of(partition, run.question, 1)
    return partition
