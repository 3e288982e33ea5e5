"""Which labels may mean the same, and which stand for no value at all."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from decimal import Decimal

from pats_exact.readers.decoding import as_seen

NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]{1,2})?")
_FLOAT = re.compile(r"-?[0-9]{1,18}([.,]0+|([.,][0-9]{1,20})?[eE]\+0[0-9])")
MISSING = "marks a missing value"
_FAILURE = re.compile(
    r"#[\u00a1\u00bf]?[^\W\da-z_][^\sa-z]{1,15}[!?]|#\w/\w|#(?:NV|SAKNAS|PUUTTUU|YOK|HI.NYZIK)"
    r"|Err:\d{3}|-?1\.#(?:IND|QNAN)\d*"
)
_MISSING = re.compile(r"(?i:[-+]?(?:np\.)?nan|n/a)|NA|<NA>|NaT")
_MISSING_AMONG_NUMBERS = ("none", "null", "nil", "missing")
_FAILURES_AMONG_NUMBERS = ("inf", "-inf", "indeterminate")
_SCRAP = re.compile(r"[\w.]*[\[{(]+['\"]?[\w.#]+['\"]?|['\"]?[\w.#]+['\"]?[\]})]+[,;]?")
_ELLIPSES = ("...", "\u2026", "\u22ee", "\u22ef")


def non_values(labels: Collection[str]) -> Iterator[tuple[str, str]]:
    """Those that a program writes in place of a value, or that are scraps of its own text.

    Each comes with what it is.
    """
    words = [label for label in labels if not NUMBER.fullmatch(label)]
    among_numbers = len(words) == 1
    for label in words:
        lone = label.lower() if among_numbers else ""
        if _MISSING.fullmatch(label) or lone in _MISSING_AMONG_NUMBERS:
            yield label, MISSING
        elif is_failed_formula(label) or lone in _FAILURES_AMONG_NUMBERS:
            yield label, "marks a failed formula or a missing value"
        elif label in _ELLIPSES and (len(label) > 1 or among_numbers):
            yield label, "is what a shortened printout puts for cells left out"
        elif _SCRAP.fullmatch(label):
            yield label, "looks like part of a pasted matrix whose brackets do not pair up"


def is_failed_formula(cell: str) -> bool:
    return bool(_FAILURE.fullmatch(cell))


def lookalikes(uses: Counter[str]) -> dict[str, str]:
    """For each label of one alphabet that looks like a commoner one: that one."""
    commonest: dict[str | Decimal, str] = {}
    usual = {label: commonest.setdefault(_gist(label), label) for label, _ in uses.most_common()}
    return {label: other for label, other in usual.items() if label != other}


def _gist(label: str) -> str | Decimal:
    """A label without its case, width, spacing, full stop or way of writing a number."""
    label = re.sub(r"(?<=\w\w)\.$", "", unicodedata.normalize("NFKC", label))
    label = re.sub(r"(?<=[(,]) | (?=\))", "", label)
    if NUMBER.fullmatch(label):
        return Decimal(label.replace(",", "."))
    return " ".join(label.casefold().replace("\ufe0f", "").replace("\ufe0e", "").split())


def whole_number(cell: str) -> str:
    """A program may write a whole number as 1.0, as 1.0E+00, or in some locales as 1,0."""
    if not _FLOAT.fullmatch(cell):
        return cell
    number = Decimal(cell.replace(",", "."))
    return str(int(number)) if number == int(number) else cell


def tidied(cell: str) -> str:
    """What a cell of a table shows. One that holds nothing but spaces keeps them."""
    return as_seen(cell).strip() or cell


def quoted(text: str) -> str:
    """A text as a string of JSON, which leaves a reader nothing to tidy."""
    inside = json.dumps(text, ensure_ascii=False)[1:-1].replace("x005F", "\\u0078005F")
    is_plain = inside.isprintable() and as_seen(inside) == inside
    return f'"{inside}"' if is_plain else json.dumps(text)


def unquoted(cell: str) -> str | None:
    """The text in a cell that is `quoted`."""
    with suppress(ValueError):
        if cell.startswith('"'):
            return str(json.loads(cell))
    return None
