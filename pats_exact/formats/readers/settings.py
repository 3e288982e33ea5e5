"""How a pattern file is to be read, where the file alone does not say."""

import codecs
from dataclasses import dataclass

from pats_exact.choices import SEPARATORS, Notify, silent
from pats_exact.model.errors import InputError, require_count
from pats_exact.model.pattern import check_size

MAX_REDUCED_COLOURS = 256


@dataclass(frozen=True)
class Settings:
    """Each field is the command-line flag of the same name (docs/formats.md)."""

    separator: str | None = None
    encoding: str | None = None
    skip_rows: int = 0
    skip_columns: int = 0
    empty: str | None = None
    merge_alike: bool = False
    as_is: bool = False
    sheet: str | None = None
    cell_size: int | None = None
    colours: int | None = None
    grid: tuple[int, int] | None = None
    notify: Notify = silent

    def __post_init__(self) -> None:
        require_count("--skip-rows", self.skip_rows)
        require_count("--skip-columns", self.skip_columns)
        for flag, value in (("--cell-size", self.cell_size), ("--colours", self.colours)):
            if value is not None:
                require_count(flag, value, least=1)
        if self.grid is not None:
            if not isinstance(self.grid, tuple | list) or len(self.grid) != 2:
                raise InputError(f"--grid must be a width and a height, not {self.grid!r:.40}")
            for side in self.grid:
                require_count("each side of --grid", side, least=1)
            check_size(*self.grid)
            if self.cell_size:
                raise InputError("--grid and --cell-size both say where the cells are; choose one")
        if self.separator is not None and self.separator not in SEPARATORS:
            raise InputError(f"--separator must be one of {', '.join(SEPARATORS)}")
        if self.empty is not None and not self.empty:
            raise InputError("--empty needs a label to give to the empty cells")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"--encoding {self.encoding} is not a known encoding") from None

    def allow_only(self, kind: str, *names: str) -> None:
        """Refuse a setting that would have no effect on this kind of input."""
        for name, default in vars(Settings()).items():
            if getattr(self, name) != default and name not in (*names, "as_is", "notify"):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}")
