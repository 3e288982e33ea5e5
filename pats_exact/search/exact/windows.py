"""Lower bounds from windows.

The seed is free, so a tile set for a pattern also grows each rectangle in it: a level that
is refuted on a window is refuted for the whole. A window that is solved instead may have
given away the pattern's rule, so its tile set is tried on the rest.
"""

from dataclasses import dataclass

from pats_exact.model.grids import Grid, Window
from pats_exact.search.board import setup as board
from pats_exact.search.compiling.frames import EXHAUSTED, FOUND
from pats_exact.search.exact.level import SOURCE
from pats_exact.search.framing import distinct, fitted, varied_windows
from pats_exact.search.ledger import Ledger, Steps
from pats_exact.search.seed_inference.extension import extend

_SIDES = (8, 11, 16)  # a window that is solved gives way to the next size
_RACERS = 24
_SOLUTIONS_TRIED = 12
_FIRST_TURN = 2_000  # merge attempts


def _enlarged(colours: Grid, window: Window) -> Window | None:
    for side in _SIDES:
        width, height = fitted(colours, side)
        if window.cells < width * height < colours.size:
            x = min(max(0, window.x - (width - window.width) // 2), colours.shape[1] - width)
            y = min(max(0, window.y - (height - window.height) // 2), colours.shape[0] - height)
            return Window(x, y, width, height)
    return None


@dataclass(eq=False)
class _Racer:
    window: Window
    search: board.BoardSearch | None = None
    spent: int = 0
    solutions: int = 0


def _race(ledger: Ledger, windows: list[Window], limit: int) -> Steps:
    """Search the windows for `limit` tiles until the bound moves or all of them are solved.

    Search times have heavy tails, so no window gets all the time: the n-th gets 1 / n^2.
    """
    racers = [_Racer(window) for window in windows]
    while racers and ledger.lower == limit:
        rank = min(range(len(racers)), key=lambda n: (racers[n].spent + _FIRST_TURN) * (n + 1) ** 2)
        racer = racers[rank]
        racer.search = racer.search or board.BoardSearch(racer.window.of(ledger.colours), limit)
        outcome, merges = racer.search.run(min(ledger.allowance(), _FIRST_TURN + racer.spent))
        ledger.spend(merges)
        racer.spent += merges * (1 + racer.window.cells // 128)  # big boards are slower
        if outcome == EXHAUSTED and not racer.solutions:
            ledger.prove(limit + 1, SOURCE, racer.window)
            windows[:] = dict.fromkeys([racer.window, *windows])  # it leads at the next level
        elif outcome == FOUND and racer.solutions < _SOLUTIONS_TRIED:
            racer.solutions += 1
            yield from extend(ledger, racer.window, racer.search.partition(), limit, SOURCE)
        elif outcome in (FOUND, EXHAUSTED):
            racers.remove(racer)
            if larger := _enlarged(ledger.colours, racer.window):
                racers.append(_Racer(larger))
        yield


def window_bounds(ledger: Ledger, worker: int = 0, workers: int = 1) -> Steps:
    """Raise the ledger's bound level by level, on this worker's share of the windows."""
    ranked = varied_windows(ledger.colours, *fitted(ledger.colours, _SIDES[0]))
    windows = distinct(ledger.colours, ranked, _RACERS * workers)[worker::workers]
    while (limit := ledger.lower) <= board.MAX_TILES:
        yield from _race(ledger, windows, limit)
        if ledger.lower == limit:
            return
