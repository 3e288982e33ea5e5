"""The ways in which a job can end other than with its answer."""

import sys
import traceback
import warnings
from itertools import takewhile
from numbers import Real
from typing import TYPE_CHECKING

from pats_exact.choices import Notify, silent
from pats_exact.runtime.cores import available_cores

if TYPE_CHECKING:
    from pats_exact.model.result import Result


_MAX_WORKERS = 1024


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


class UndecidedError(Exception):
    """The time ran out before a proof was found. `result` is the best tile set so far."""

    def __init__(self, message: str, result: "Result") -> None:
        super().__init__(message)
        self.result = result

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.result)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is the best tile set so far, already checked."""

    def __init__(self, result: "Result") -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.result,)


def require_count(name: str, value: object, least: int = 0) -> None:
    """Refuse an option that is not a whole number from `least` up."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")


def require_seconds(value: object) -> None:
    """Refuse a time limit that is negative or not a number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"the time limit must be 0 or more seconds, or inf, not {value!r}")


def worker_count(value: int | None) -> int:
    """The number of workers asked for, or else the cores available."""
    if value is None:
        return available_cores()
    require_count("the number of workers", value, least=1)
    if value > _MAX_WORKERS:
        raise InputError(f"the number of workers can be at most {_MAX_WORKERS}")
    return int(value)
