"""Reads what a question is about: a result, or examples with or without drawn seeds."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example
from pats_exact.model.result import Result
from pats_exact.readers.reading import is_generator, read_sources
from pats_exact.readers.settings import Settings

_FILE_NAME = re.compile(r"\w\.[a-z]{3,4}$|^-$")
Given = Result | tuple[Example, ...]


def read_given(source: Any, examples: Any, settings: Settings) -> Given:
    """`examples` is a list of further sources, or true if `source` holds several patterns."""
    if isinstance(examples, str | os.PathLike | Pattern | Result):
        raise InputError("examples must be a list of patterns, or true")
    is_flag = examples is None or isinstance(examples, bool | np.bool_)
    sources = ([] if source is None else [source]) + ([] if is_flag else list(examples))
    if is_flag and examples and _holds_sources(source):
        sources = list(source)
    elif is_flag and examples and isinstance(source, list | tuple):
        sources = ["\n".join(row.rstrip("\r\n") for row in source) + "\n\n"]
    if not sources:
        raise InputError("there is no pattern: give one, or a list of examples")
    settings = replace(settings, examples=is_flag and bool(examples), notify=cache(settings.notify))
    found = [each for source in sources for each in read_sources(source, settings)]
    if len(found) == 1 and isinstance(found[0], Result):
        return found[0]
    return _examples(found, settings.drawn_seed)


def _holds_sources(source: Any) -> bool:
    """Whether it is several patterns, and not the lines of one text."""
    if not isinstance(source, list | tuple):
        return np.ndim(source) == 3 if isinstance(source, np.ndarray) else False
    texts = [each for each in source if isinstance(each, str)]
    return len(texts) < len(source) or all(
        "\n" in text.strip()
        or os.path.exists(text)
        or is_generator(text)
        or _FILE_NAME.search(text)
        for text in texts
    )


def _examples(found: Sequence[Pattern | Result], drawn_seed: bool) -> tuple[Example, ...]:
    examples: list[Example] = []
    for each in found:
        if isinstance(each, Result):
            examples += each.examples
        else:
            examples.append(_drawn(each, len(examples) + 1) if drawn_seed else Example(each))
    drawn = [bool(example.south) for example in examples]
    if (drawn_seed or any(drawn)) and not all(drawn):
        raise InputError("either all examples have a drawn seed or none has, and these are mixed")
    return tuple(examples)


def _drawn(picture: Pattern, number: int) -> Example:
    if min(picture.width, picture.height) < 2:
        raise InputError(
            f"example {number} is {picture.width}x{picture.height}, too small to have a drawn seed:"
            " that takes the south row and the west column, and leaves no cell"
        )
    labels, grid = np.array(picture.colours, object), picture.grid
    cells = Pattern._from_grid(grid[1:, 1:], picture.colours)
    return Example(cells, tuple(labels[grid[0, 1:]]), tuple(labels[grid[1:, 0]]))
