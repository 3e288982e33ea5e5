"""Reads what a question is about: a result, or examples with or without drawn seeds."""

import os
import re
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from pats_exact.errors import InputError
from pats_exact.model.pattern import Pattern
from pats_exact.model.question import Example
from pats_exact.model.result import Result
from pats_exact.readers.reading import is_generator, read_source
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
    found = [read_source(source, settings) for source in sources]
    if len(found) == 1 and isinstance(found[0], Result):
        return found[0]
    joined = tuple(
        chain.from_iterable(each.examples if isinstance(each, Result) else each for each in found)
    )
    drawn = [bool(example.south) for example in joined]
    if (settings.drawn_seed or any(drawn)) and not all(drawn):
        raise InputError("either all examples have a drawn seed or none has, and these are mixed")
    return joined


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
