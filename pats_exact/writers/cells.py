"""Writes a label or a name so that it is read back exactly."""

from pats_exact.model.design import UNUSED_MARK
from pats_exact.readers.decoding import as_seen
from pats_exact.readers.spelling import is_failed_formula, quoted, whole_number


def exact(text: str) -> str:
    """As it is, or in quotes if a reader would tidy it or take it for something else."""
    is_plain = text.isprintable() and text == as_seen(text).strip() and "x005F" not in text
    has_a_meaning = (
        text.startswith(("'", '"'))
        or text.endswith(UNUSED_MARK)
        or is_failed_formula(text)
        or whole_number(text) != text
    )
    return text if text and is_plain and not has_a_meaning else quoted(text)
