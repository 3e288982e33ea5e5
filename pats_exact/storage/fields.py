"""Typed access to parsed JSON, with errors that name the field."""

from collections.abc import Sequence
from typing import Any, TypeVar

from pats_exact.errors import InputError
from pats_exact.model.grids import Corner, Window

Kind = TypeVar("Kind")

_SIDES = "x", "y", "width", "height"
_NAMES: dict[type, str] = {
    int: "a whole number from 0",
    float: "a number",
    bool: "true or false",
    str: "text",
    list: "a list",
    dict: "an object",
}


def typed(value: Any, kind: type[Kind], name: str) -> Kind:
    """The value, if it is of that kind. Whole numbers must fit 63 bits and have no sign."""
    if kind is float and type(value) is int and abs(value) < 2**63:
        value = float(value)
    if (type(value) is int and not 0 <= value < 2**63) or type(value) is not kind:
        raise InputError(f"{name} must be {_NAMES[kind]}, not {value!r:.40}")
    return value


def field(record: Any, key: str, kind: type[Kind], within: str = "") -> Kind:
    """A field that must be there. `within` names the record."""
    name = f"{within}.{key}" if within else key
    if key not in typed(record, dict, within or "the file"):
        raise InputError(f"{name} is missing")
    return typed(record[key], kind, name)


def numbers(record: Any, key: str, within: str = "") -> list[int]:
    """A field that is a list of whole numbers."""
    name = f"each entry of {within}.{key}" if within else f"each entry of {key}"
    return [typed(value, int, name) for value in field(record, key, list, within)]


def require_format(record: Any, known: Sequence[str], what: str) -> str:
    """The file's format. Refuses a file of another kind, or from a later release."""
    found = record.get("format") if isinstance(record, dict) else None
    if isinstance(found, str) and found in known:
        return found
    if isinstance(found, str) and found.split("/")[0] == known[0].split("/")[0]:
        raise InputError(
            f"format {found!r:.40} is unknown to this release, which reads {' and '.join(known)}"
        )
    raise InputError(f'not {what}: it lacks "format": "{known[0]}"')


def window_record(window: Window) -> dict[str, Any]:
    if window.corners:
        return {"corners": [list(corner) for corner in window.corners]}
    return dict(zip(_SIDES, window, strict=False))


def window_in(record: Any) -> Window:
    """The one that a record has under `window`."""
    if "corners" not in (place := field(record, "window", dict)):
        x, y, width, height = (field(place, key, int, "window") for key in _SIDES)
        return Window(x, y, width, height)
    corners = [numbers({"corners": each}, "corners") for each in field(place, "corners", list)]
    if {*map(len, corners)} != {3}:
        raise InputError("each corner must be an example's number, a width and a height")
    return Window.of_corners(Corner(*each) for each in corners)
