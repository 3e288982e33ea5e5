"""Parses a design's YAML or JSON, and refuses a key that would be lost."""

import json
from collections import Counter
from typing import Any

from pats_exact.errors import InputError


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
        raise _repeated(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return mapping


def _repeated(key: str) -> InputError:
    return InputError(
        f"the key {key!r:.40} is repeated, so all but one of its values would be lost"
    )


def parse_design_yaml(text: str) -> Any:
    """As YAML 1.2, which rgrow reads."""
    from ruamel.yaml import YAML
    from ruamel.yaml.constructor import DuplicateKeyError
    from ruamel.yaml.error import YAMLError

    try:
        return YAML(typ="safe", pure=True).load(text)
    except DuplicateKeyError as error:
        key = str(error.problem).split('"')[1]
        raise _repeated(key) from None
    except (YAMLError, RecursionError, ValueError, TypeError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"not valid YAML at line {mark.line + 1}" if mark else "not valid YAML"
        ) from None
