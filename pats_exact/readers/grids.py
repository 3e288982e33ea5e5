"""From a file's tables to its examples, refusing whatever could be read in two ways.

The labels of all its pictures are numbered together, so each check holds across them.
"""

from collections.abc import Iterable, Sequence

from pats_exact.errors import InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example
from pats_exact.readers.blocks import blocks_in
from pats_exact.readers.gallery import Gallery, Role
from pats_exact.readers.headings import doubt_outer_lines, doubt_outer_pictures
from pats_exact.readers.settings import Settings
from pats_exact.readers.spelling import MISSING, lookalikes, non_values
from pats_exact.readers.table import Kind, Table


def examples_in(tables: Sequence[Table], settings: Settings) -> list[Example]:
    """Just one, unless the settings ask for examples."""
    gallery = Gallery.of(blocks_in(tables, settings), settings.drawn_seed)
    if not settings.as_is and tables[0].kind is not Kind.VALUES:
        _refuse_non_values(gallery, settings.empty)
        doubt_outer_pictures(gallery, settings)
        doubt_outer_lines(gallery, settings, tables[0].kind is Kind.TOKENS)
    if settings.merge_alike or not settings.as_is:
        settle_lookalikes(gallery, settings.merge_alike)
    return gallery.examples()


def as_examples(patterns: Iterable[Pattern], settings: Settings) -> list[Example]:
    """Of pictures that come from no table, and so need none of its checks."""
    if not settings.drawn_seed:
        return list(map(Example, patterns))
    return [Gallery.of_pattern(each, drawn_seed=True).examples()[0] for each in patterns]


def _refuse_non_values(gallery: Gallery, empty: str | None) -> None:
    """A missing value is an empty cell, if those have a label."""
    everywhere = gallery.roles != Role.CORNER
    for label, what in non_values([each for each in gallery.uses(everywhere) if each != empty]):
        if what == MISSING and empty is not None:
            gallery.relabel({label: empty}, everywhere)
            continue
        remedy = "give such cells a colour with --empty LABEL" if what == MISSING else "mend it"
        row, column = gallery.place_of(label, everywhere)
        raise InputError(
            f"{row}, column {column} holds {label!r:.40}, which {what};"
            f" {remedy}, or pass --as-is if it is a colour"
        )


def settle_lookalikes(gallery: Gallery, may_merge: bool) -> None:
    """Refuse `Red` beside `red` and `1` beside `1.0`, or merge them into the commoner one."""
    for role, noun in ((Role.COLOUR, "colour"), (Role.SOUTH, "label"), (Role.WEST, "label")):
        alphabet = gallery.roles == role
        alike = lookalikes(gallery.uses(alphabet))
        if alike and not may_merge:
            rare, usual = next(iter(alike.items()))
            raise InputError(
                f"{gallery.place_of(rare, alphabet)[0]} has {rare!r} and"
                f" {gallery.place_of(usual, alphabet)[0]} has {usual!r}; pass --merge-alike if"
                f" they are one {noun}, or --as-is if they are two"
            )
        gallery.relabel(alike, alphabet)
