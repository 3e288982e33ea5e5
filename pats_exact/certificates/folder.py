"""A certificate's directory while `certify` works in it.

Until the new certificate is finished, the directory holds the best tile set, and under
`unfinished/` the search's checkpoint and the journals of the trees. A certificate of the same
question stays as it is until then. Only files that `certify` wrote are ever replaced or removed.
"""

import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from pats_exact.certificates.readme import readme
from pats_exact.checking.record import (
    BEST_SO_FAR,
    CHECKER,
    README,
    RECORD,
    RESULT,
    WORK,
    Claim,
    checkers_for,
    is_certificate_file,
    numbered,
    record_in,
    record_json,
)
from pats_exact.choices import Notify, silent
from pats_exact.errors import CheckError, InputError
from pats_exact.model.question import Question
from pats_exact.model.ranking import beats
from pats_exact.model.result import Result
from pats_exact.search.budget import Budget
from pats_exact.solving.checkpoint import Checkpoint
from pats_exact.solving.options import Options
from pats_exact.solving.run import Run
from pats_exact.solving.smallest import Smallest
from pats_exact.solving.starting.warm_start import Earlier
from pats_exact.storage.files import (
    Content,
    check_folder,
    is_same_file,
    naming,
    parse_json,
    read_bytes,
    refusal,
    reserved,
    unused_name,
    write_file,
    write_files,
)
from pats_exact.storage.keeping import sound_result_in
from pats_exact.storage.result_file import result_json

_CHECKPOINT, _JOURNAL, _MANIFEST = "search.json", "tree.journal", "written.json"


@contextmanager
def opened(
    path: Path, question: Question, inputs: Sequence[object], notify: Notify
) -> Iterator["Folder"]:
    """The directory, locked. It is refused if `certify` would harm an input or another's file."""
    check_folder(path)
    with reserved(path):
        with naming(path):
            folder = Folder(path, question, inputs, notify)
        yield folder


class Folder:
    def __init__(
        self, path: Path, question: Question, inputs: Sequence[object], notify: Notify
    ) -> None:
        self.path, self._question, self._notify = path, question, notify
        self._best, self._work = path / BEST_SO_FAR, path / WORK
        self.checkpoint = self._work / _CHECKPOINT
        self._published = self._files_of_certificate()
        self._refuse_if_harmful(inputs)
        self._older = sound_result_in(path / RESULT) if RECORD in self._published else None
        if RECORD in self._published and not (self._older and self._older.question == question):
            self._set_aside("the certificate that was here")
        self._work.mkdir(exist_ok=True)
        best = sound_result_in(self._best)
        if best and best.question != question:
            aside = unused_name(self._best, "earlier")
            self._best.rename(aside)
            notify(f"the tile set for another question that was here is now {aside}")
        self.tile_sets = [
            Earlier(each, each.stats.tiles_from or str(path))
            for each in (best, self._older)
            if each and each.question == question
        ]
        """What earlier runs have left here for the same question."""
        try:
            run = Run(question, Options(), Budget(), Smallest().objective)
            Checkpoint(self.checkpoint, [run], run.job.budget, silent).resume()
        except InputError:  # it is damaged, or for another question
            self.checkpoint.unlink()

    def _files_of_certificate(self) -> set[str]:
        """Those that a record lists, or that a run was about to publish when it was killed."""
        names = set[str]()
        with suppress(OSError, InputError, CheckError):
            record = record_in(parse_json(read_bytes(self.path / RECORD)))
            names |= {RECORD, RESULT, *record.proof_files()}
            if record.terms is not None:
                names |= {README, *record.checkers}
        with suppress(OSError, InputError, TypeError):
            names |= set(
                filter(is_certificate_file, parse_json(read_bytes(self._work / _MANIFEST)))
            )
        return {name for name in names if (self.path / name).exists()}

    def _refuse_if_harmful(self, inputs: Sequence[object]) -> None:
        paths = [Path(each) for each in inputs if isinstance(each, str | os.PathLike)]
        resuming = self._work.is_dir() and sound_result_in(self._best)
        for file in sorted(file for file in self.path.iterdir() if is_certificate_file(file.name)):
            if file.name not in self._published and not (file == self._best and resuming):
                raise InputError(
                    f"it holds a {file.name} that certify did not write; name another directory"
                )
            if any(is_same_file(file, each) or is_same_file(self.path, each) for each in paths):
                raise InputError(
                    f"writing there would overwrite the input {file}; name another directory"
                )
        if self._work.exists() and not self._work.is_dir():
            raise InputError(
                f"it holds a file {WORK} that certify did not write; name another directory"
            )
        with suppress(OSError):
            if b'"pats-exact-checkpoint/' not in self.checkpoint.read_bytes()[:100]:
                raise InputError(f"it holds a {WORK}/{_CHECKPOINT} that certify did not write")

    def _set_aside(self, what: str) -> None:
        """Move the published certificate into a directory of its own. The record goes first."""
        aside = unused_name(self.path / "certificate", "earlier")
        aside.mkdir()
        for name in sorted(self._published, key=lambda name: name != RECORD):
            (self.path / name).rename(aside / name)
        self._published, self._older = set(), None
        self._notify(f"{what} is now in {aside}")

    @property
    def has_older(self) -> bool:
        """Whether an earlier run's certificate of this question is still in place."""
        return self._older is not None

    def keep(self, result: Result) -> None:
        if not (kept := sound_result_in(self._best)) or beats(result, kept):
            write_file(self._best, result_json(result))

    @contextmanager
    def journals(self, count: int) -> Iterator[list[IO[bytes]]]:
        """At least so many, and any more that an earlier run has left."""
        paths = [self._work / numbered(_JOURNAL, n + 1) for n in range(count)]
        while (path := self._work / numbered(_JOURNAL, len(paths) + 1)).exists():
            paths.append(path)
        try:
            with ExitStack() as stack:
                for path in paths:
                    path.touch()
                yield [stack.enter_context(open(path, "r+b")) for path in paths]
        except OSError as error:
            raise refusal(self._work, error) from None

    def publish(
        self,
        result: Result,
        claims: Sequence[Claim],
        findings: Sequence[str],
        proofs: dict[str, Content],
    ) -> None:
        """All files are written in full before any is moved into place, and the record last."""
        record = record_json(result, claims, findings, proofs)
        files = {**proofs, README: readme(result, claims)}
        for name in checkers_for(result, claims):
            source = "tree.py" if name == CHECKER else name
            files[name] = (Path(__file__).parents[1] / "checking" / source).read_bytes()
        files |= {RESULT: result_json(result), RECORD: record}
        with naming(self.path):
            if self._older and self._older.lower_bound > result.lower_bound:
                self._set_aside(f"the certificate of the higher bound {self._older.lower_bound}")
            write_file(self._work / _MANIFEST, json.dumps(sorted({*self._published, *files})))
            write_files({self.path / name: content for name, content in files.items()})
            listed = {*files, *record_in(json.loads(record)).proof_files()}
            for name in self._published - listed:
                (self.path / name).unlink(missing_ok=True)
        self._published, self._older = listed, None

    def leave(self, result: Result) -> str:
        """Keep the result of a run that was cut off; return what to tell the user."""
        self.keep(result)
        if self._older:
            return f"{self.path} keeps its certificate; the same command goes on with a new one"
        if RECORD in self._published:
            return f"{self.path} is a certificate, with the proofs that were finished"
        return f"the best tile set so far is in {self._best}; the same command goes on from there"

    def tidy(self) -> None:
        """The certificate is finished."""
        journals = (
            file
            for file in self._work.iterdir()
            if re.fullmatch(r"tree(-\d+)?\.journal", file.name)
        )
        for file in (self._best, self.checkpoint, self._work / _MANIFEST, *journals):
            file.unlink(missing_ok=True)
        with suppress(OSError):  # it holds somebody else's files
            self._work.rmdir()
