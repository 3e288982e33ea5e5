"""The two ways in which a job ends early. Each hands over the best result so far."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # so that --help needs no numpy
    from pats_exact.model.result import Result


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
