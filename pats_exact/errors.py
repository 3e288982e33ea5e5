"""Bad input, doubts about input, and failed checks."""

import sys
import traceback
import warnings
from itertools import takewhile
from numbers import Real

from pats_exact.choices import Notify, silent


class InputError(ValueError):
    """A file, pattern or option cannot be used. The message is one line and names the cause."""


class InputWarning(UserWarning):
    """Input was used, but it may not have been understood as it was meant."""


def doubting(notify: Notify) -> Notify:
    """Where a doubt goes: to `notify`, or if the caller gave none, into a warning."""
    return _warn if notify is silent else notify


def _warn(message: str) -> None:
    """The warning points at the first caller outside this package."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    ours = takewhile(
        lambda frame: frame.f_globals.get("__name__", "").startswith("pats_exact"), frames
    )
    warnings.warn(message, InputWarning, stacklevel=len(list(ours)) + 1)


class CheckError(Exception):
    """A tile set, a proof or an agreement between solvers did not hold."""


def require_count(name: str, value: object, least: int = 0) -> None:
    """Refuse an option that is not a whole number from `least` up."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")


def require_seconds(value: object) -> None:
    """Refuse a time limit that is negative or not a number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"the time limit must be 0 or more seconds, or inf, not {value!r}")
