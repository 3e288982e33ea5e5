"""Parses a design's YAML or JSON, and refuses what those formats would drop or blow up silently."""

import json
import re
from collections import Counter
from typing import Any

import yaml

from pats_exact.errors import InputError

_MOST_EXPANDED = 2**24  # characters and values, once every alias is written out
_MOST_DEPTH = 100
_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")


def parse_design_json(data: bytes) -> Any:
    """None unless it is JSON."""
    try:
        return json.loads(data, object_pairs_hook=_mapping)
    except InputError:
        raise
    except (ValueError, RecursionError):
        return None


def _mapping(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(
            f"the key {key!r:.40} is repeated, so all but one of its values would be lost"
        )
    return mapping


def parse_design_yaml(text: str) -> Any:
    """Values stay text, but for null and plain whole numbers. So `no` and `01` keep their names."""
    try:
        events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        documents = list(_Builder(events).documents())
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(f"not valid YAML{f' at line {mark.line + 1}' if mark else ''}") from None
    if len(documents) > 1:
        raise InputError("it holds several YAML documents, and a design is one")
    return documents[0] if documents else None


class _Builder:
    def __init__(self, events: Any) -> None:
        self._events, self._size = events, 0
        self._anchors: dict[str, tuple[Any, int]] = {}

    def documents(self) -> list[Any]:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        return [self._value(next(self._events), 0) for _ in starts]

    def _value(self, event: Any, depth: int) -> Any:
        before = self._size
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"the alias *{event.anchor} has no anchor before it")
            value, size = self._anchors[event.anchor]
            self._count(size)
            return value
        if depth > _MOST_DEPTH:
            raise InputError("its YAML is nested too deeply")
        if isinstance(event, yaml.ScalarEvent):
            self._count(1 + len(event.value))
            value = event.value if event.style else _plain(event.value)
        else:
            self._count(1)
            value = []
            while not isinstance(inner := next(self._events), yaml.CollectionEndEvent):
                value.append(self._value(inner, depth + 1))
            if isinstance(event, yaml.MappingStartEvent):
                value = _merged(value[::2], value[1::2])
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - before
        return value

    def _count(self, size: int) -> None:
        self._size += size
        if self._size > _MOST_EXPANDED:
            raise InputError("with its YAML aliases written out, this is too big for a design")


def _plain(text: str) -> Any:
    if text in ("", "~", "null", "Null", "NULL"):
        return None
    return int(text) if _NUMBER.fullmatch(text) else text


def _merged(keys: list[Any], values: list[Any]) -> dict[Any, Any]:
    """A mapping, with what it takes over under the key `<<`."""
    if any(isinstance(key, list | dict) for key in keys):
        raise InputError("a key in its YAML is a list or a mapping")
    mapping = _mapping(list(zip(keys, values, strict=True)))
    bases = mapping.pop("<<", [])
    for base in bases if isinstance(bases, list) else [bases]:
        for key, value in base.items() if isinstance(base, dict) else ():
            mapping.setdefault(key, value)
    return mapping
