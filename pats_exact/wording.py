"""Small helpers for text that users read."""

import shlex
from collections.abc import Sequence


def plural(count: int, noun: str) -> str:
    """`3 tiles`, `1 tile`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def a_size(width: int, height: int) -> str:
    """`a 7x7`, `an 8x8`: with the article that goes with the width as it is spoken."""
    spoken_first = f"{width:,}".split(",")[0]
    is_vowel = spoken_first.startswith("8") or spoken_first in ("11", "18")
    return f"{'an' if is_vowel else 'a'} {width}x{height}"


def printable(text: str) -> str:
    """The text with control codes spelt out, so that it stays one inert line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\u200d" else ascii(c)[1:-1] for c in text)


def shortened(text: str, most: int) -> str:
    """Printable, and without its middle if it is too long: names often differ only at the end."""
    text, tail = printable(text), (most - 1) // 2
    return text if len(text) <= most else f"{text[: most - 1 - tail]}\u2026{text[-tail:]}"


_UNITS = (("year", 31_557_600), ("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))


def duration(seconds: float) -> str:
    """A rough length of time: `about 3 hours`."""
    if seconds > 10**6 * _UNITS[0][1]:
        return "over a million years"
    name, length = next((unit for unit in _UNITS if seconds >= 2 * unit[1]), _UNITS[-1])
    return f"about {plural(max(1, round(float(f'{seconds / length:.2g}'))), name)}"


def first_line(error: BaseException) -> str:
    return (str(error).splitlines() or [type(error).__name__])[0]


def standing(tiles: int, lower_bound: int) -> str:
    """`4 tile types, proven minimal`."""
    if tiles == lower_bound:
        return f"{plural(tiles, 'tile type')}, proven minimal"
    return f"{plural(tiles, 'tile type')}, not proven minimal (at least {lower_bound:,})"


def percent(share: float) -> str:
    """An estimate, which is never said to be quite 0 or 1."""
    if 0.01 <= share <= 0.99:
        return f"{share:.0%}"
    return "under 1%" if share < 0.01 else "over 99%"


def some(names: Sequence[str], most: int = 8) -> str:
    listed, more = ", ".join(names[:most]), len(names) - most
    return f"{listed} and {more:,} more" if more > 0 else listed


def seed_flags(south: Sequence[str], west: Sequence[str]) -> str:
    """As `grow` takes a seed."""
    return "--south={} --west={}".format(*(shlex.quote(",".join(arm)) for arm in (south, west)))
