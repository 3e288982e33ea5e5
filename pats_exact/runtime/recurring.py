"""Does something now and then during a long job, such as saving, at a small share of its time."""

import time
from collections.abc import Callable


class Recurring:
    """Call it often. The action is done when it is due."""

    def __init__(
        self, action: Callable[[], None], first_after: float, least_pause: float, share: float
    ) -> None:
        """The pauses grow so that the action takes at most this `share` of the time."""
        self._action, self._least_pause, self._share = action, least_pause, share
        self._due = time.monotonic() + first_after

    def __call__(self) -> None:
        if (started := time.monotonic()) >= self._due:
            self._action()
            now = time.monotonic()
            self._due = now + max(self._least_pause, (now - started) / self._share)
