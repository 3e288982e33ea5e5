"""Reads the things that a Python program holds a pattern in, other than a path."""

import io
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from pats_exact.errors import InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example
from pats_exact.model.result import Result
from pats_exact.readers.gallery import Gallery
from pats_exact.readers.grids import as_examples, settle_lookalikes
from pats_exact.readers.settings import Settings
from pats_exact.readers.table import split_characters

Found = Result | list[Example]
"""Just one example, unless the settings ask for examples."""


def read_object(
    source: Any, settings: Settings, read_data: Callable[[bytes, Settings], Found]
) -> Found:
    """What is really a file's content is read as that file would be."""
    if isinstance(source, Pattern | Result):
        settings.allow_only("a pattern that has been read")
        return source if isinstance(source, Result) else as_examples([source], settings)
    if hasattr(source, "getpixel"):  # an image of Pillow's
        picture = io.BytesIO()
        try:
            source.save(picture, "PNG")
        except OSError as error:
            raise InputError(f"this image cannot be read: {error}") from None
        return read_data(picture.getvalue(), settings)
    if hasattr(source, "read"):
        source = source.read()
    if isinstance(source, str | bytes):
        return read_data(_encoded(source), settings)
    plain = isinstance(source, Iterable) and not isinstance(source, Mapping | Set)
    if plain and not hasattr(source, "shape"):
        source = list(source)
        if source and all(isinstance(row, str | bytes) for row in source):
            if _encoded(source[0]).endswith(b"\n"):
                return read_data(b"".join(map(_encoded, source)), settings)
            source = _characters(source, settings)
    settings.allow_only("rows of cells")
    gallery = Gallery.of_pattern(Pattern(source), settings.drawn_seed)
    try:
        if not settings.as_is:
            settle_lookalikes(gallery, may_merge=False)
    except InputError as doubt:
        settings.notify(f"{str(doubt).rpartition('; pass ')[0]}; they were taken as two colours")
    return gallery.examples()


def _encoded(text: str | bytes) -> bytes:
    return text if isinstance(text, bytes) else text.encode(errors="surrogatepass")


def _characters(rows: list[Any], settings: Settings) -> list[Any]:
    if not all(isinstance(row, str) for row in rows):
        return rows
    between = {character for row in rows for character in row[1::2]}
    marks = [mark for mark in ",;\t" if all(mark in row for row in rows)]
    if marks or between == {" "}:
        mark = (marks or [" "])[0]
        settings.notify(f"{mark!r} was taken as a colour; if it separates cells, split the rows")
    return list(map(split_characters, rows))
