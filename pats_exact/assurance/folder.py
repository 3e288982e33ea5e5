"""A certificate's directory while `certify` works in it.

From the start it holds no certificate but the one being made. Until that is finished it holds the
best tile set, and under `unfinished/` the search's checkpoint and the tree's journal.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from pats_exact.checking.record import BEST_SO_FAR, DRAT, FORMULA, RECORD, RESULT, TREE, WORK
from pats_exact.choices import silent
from pats_exact.formats.files import (
    Content,
    check_folder,
    check_writable,
    naming,
    write_file,
    write_files,
)
from pats_exact.formats.result_file import load_result, result_json, save_unless_worse
from pats_exact.model.errors import CheckError, InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.quadrant import regrow
from pats_exact.model.result import Result
from pats_exact.search.budget import Budget
from pats_exact.solving.checkpoint import Checkpoint
from pats_exact.solving.run import Run
from pats_exact.solving.warm_start import Earlier


class Folder:
    def __init__(self, path: Path, pattern: Pattern, periodic: bool) -> None:
        self.path, self._best, self._work = path, path / BEST_SO_FAR, path / WORK
        self.checkpoint, self._journal = self._work / "search.json", self._work / "tree.journal"
        self.tile_sets: list[Earlier] = []
        """What earlier runs have left here for the same question."""
        check_folder(path)
        check_writable(path / RESULT)
        with naming(path):
            self._withdraw(pattern, periodic)
            self._work.mkdir(exist_ok=True)
            try:
                trial = Run(pattern, periodic, Budget())
                Checkpoint(self.checkpoint, [trial], silent).resume()
                self.resumed = self.checkpoint.exists()
            except InputError:  # it is damaged, or for another question
                self.checkpoint.unlink()
                self.resumed = False
            if not self.resumed:
                self._journal.unlink(missing_ok=True)

    def _withdraw(self, pattern: Pattern, periodic: bool) -> None:
        """Take down any older certificate, but not its tile set."""
        (self.path / RECORD).unlink(missing_ok=True)
        for path in (self._best, self.path / RESULT):
            with suppress(InputError, CheckError):
                regrow(result := load_result(path))
                self.keep(result)
                if (result.pattern, result.periodic) == (pattern, periodic):
                    self.tile_sets.append(Earlier(result, result.stats.tiles_from or str(path)))
        for name in (RESULT, TREE, FORMULA, DRAT):
            (self.path / name).unlink(missing_ok=True)

    def keep(self, result: Result) -> None:
        save_unless_worse(result, self._best)

    @contextmanager
    def journal(self) -> Iterator[IO[bytes]]:
        with naming(self._journal):
            self._journal.touch()
            with open(self._journal, "r+b") as file:
                yield file

    def publish(self, result: Result, record: str, proofs: dict[str, Content]) -> None:
        """The record comes last, so it never lists a proof that is not there."""
        files = {**proofs, RESULT: result_json(result)}
        write_files({self.path / name: content for name, content in files.items()})
        write_file(self.path / RECORD, record)

    def leave(self, result: Result) -> str:
        """Keep the result of a run that was cut off; return what to tell the user."""
        self.keep(result)
        if (self.path / RECORD).exists():
            return f"{self.path} is a certificate, with the proofs that were finished"
        return f"the best tile set so far is in {self._best}; the same command goes on from there"

    def tidy(self) -> None:
        """The certificate is finished."""
        self._best.unlink(missing_ok=True)
        shutil.rmtree(self._work, ignore_errors=True)
