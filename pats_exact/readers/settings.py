"""How a pattern file is to be read, where the file alone does not say."""

import codecs
from dataclasses import dataclass
from typing import Any, TypedDict

from pats_exact.choices import SEPARATORS, Notify, silent
from pats_exact.errors import InputError, require_count
from pats_exact.model.options import Kind, check_options, count, one_of, option, options_of, size

MAX_REDUCED_COLOURS = 256


def _check_grid(grid: Any) -> None:
    from pats_exact.model.pattern import check_size  # here, so that --help needs no numpy

    if not isinstance(grid, tuple | list) or len(grid) != 2:
        raise InputError(f"--grid must be a width and a height, not {grid!r:.40}")
    for side in grid:
        require_count("each side of --grid", side, least=1)
    check_size(*grid)


def _check_encoding(name: str) -> None:
    try:
        codecs.lookup(name or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {name} is not a known encoding") from None


class Layout(TypedDict, total=False):
    """The keywords that say where a file's cells are, and what stands in them."""

    separator: str | None
    encoding: str | None
    skip_rows: int
    skip_columns: int
    empty: str | None
    merge_alike: bool
    as_is: bool
    sheet: str | None
    cell_size: int | None
    grid: tuple[int, int] | None


class Reading(Layout, total=False):
    """The keywords of `read_pattern`, which every function that takes a pattern has too."""

    colours: int | None


@dataclass(frozen=True)
class Settings:
    """See docs/patterns.md."""

    separator: str | None = option(
        None,
        "what stands between cells; none: each character is one",
        one_of("--separator", SEPARATORS),
    )
    encoding: str | None = option(
        None, "a text file's encoding, such as cp437", Kind("NAME", check=_check_encoding)
    )
    skip_rows: int = option(0, "drop a title or header", count("--skip-rows"))
    skip_columns: int = option(0, "drop an index column", count("--skip-columns"))
    empty: str | None = option(None, "the colour of empty cells, null and NaN", Kind("LABEL"))
    merge_alike: bool = option(False, "read Red and red, or 1 and 1.0, as one colour")
    as_is: bool = option(False, "take every cell literally, however odd it looks")
    sheet: str | None = option(
        None, "the sheet of a workbook, or an array's name in .npz or JSON", Kind("NAME")
    )
    cell_size: int | None = option(
        None, "pixels to a cell's side, in enlarged pixel art", count("--cell-size", 1)
    )
    colours: int | None = option(
        None,
        "reduce an image to so many colours, or give a generator so many",
        count("--colours", 1, "K"),
    )
    grid: tuple[int, int] | None = option(
        None, "take a plot or a screenshot as so many cells", Kind("WxH", size, _check_grid)
    )
    notify: Notify = silent
    examples: bool = False
    drawn_seed: bool = False
    """These two are the question's, and say what a file may hold."""

    def __post_init__(self) -> None:
        check_options(self)
        if self.grid and self.cell_size:
            raise InputError("--grid and --cell-size both say where the cells are; choose one")
        if self.empty is not None and not self.empty:
            raise InputError("--empty needs a label to give to the empty cells")

    @classmethod
    def of(cls, function: str, reading: Layout) -> "Settings":
        """From the further keywords of a public function, which is named if one is unknown."""
        for name in reading.keys() - Reading.__annotations__.keys():
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
        return cls(**reading)

    def allow_only(self, kind: str, *names: str) -> None:
        """Refuse a setting that would have no effect on this kind of input."""
        for name, _ in options_of(self):
            if getattr(self, name) != getattr(Settings, name) and name not in (*names, "as_is"):
                raise InputError(f"--{name.replace('_', '-')} does not apply to {kind}")
