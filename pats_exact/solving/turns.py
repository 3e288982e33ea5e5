"""Which corner to grow from. Mirroring in the diagonal keeps the minimum, so four turns do."""

import math
from dataclasses import dataclass, replace

from pats_exact.choices import ROTATIONS, Notify, silent
from pats_exact.model.errors import Interrupted
from pats_exact.model.grids import renumbered
from pats_exact.model.partitions import regrown
from pats_exact.model.pattern import Pattern, turned
from pats_exact.model.result import Progress, Result
from pats_exact.model.wording import plural
from pats_exact.runtime.interrupts import deferred
from pats_exact.search.budget import Budget
from pats_exact.search.framing import looks_like_noise
from pats_exact.search.ledger import Ledger
from pats_exact.solving.options import Options
from pats_exact.solving.run import Run, Setting

_FIRST_SECONDS, _FIRST_MERGES = 0.2, 20_000
_GROWTH = 4
_FAR_BETTER = 2 / 3
_LOOK_SECONDS = 0.25  # for each turn
_LOOK_CELLS = range(37, 300_000)


@dataclass(eq=False)
class Turn:
    degrees: int
    run: Run

    @property
    def ledger(self) -> Ledger:
        return self.run.ledger

    @property
    def standing(self) -> tuple[int, int, int]:
        """The fewest tiles first, then the nearest to a proof, then the least turn."""
        return self.ledger.upper, -self.ledger.lower, self.degrees

    def __str__(self) -> str:
        lower, upper = self.ledger.lower, self.ledger.upper
        proven = "proven minimal" if lower == upper else f"at least {lower} are needed"
        return f"at {self.degrees} degrees, {plural(upper, 'tile')} ({proven})"


def distinct_turns(pattern: Pattern, options: Options, budget: Budget) -> list[Turn]:
    turns: dict[object, Turn] = {}
    for degrees in ROTATIONS:
        shown = turned(pattern, degrees)
        key = min((each.shape, renumbered(each).tobytes()) for each in (shown.grid, shown.grid.T))
        if key not in turns:
            turns[key] = Turn(degrees, Run(shown, Ledger(shown.grid), options))
            turns[key].ledger.stop = budget.stop
    return list(turns.values())


def best_turn(
    turns: list[Turn], options: Options, budget: Budget, setting: Setting
) -> tuple[Turn, float]:
    """Search the turns in ever longer rounds; return the winner and the seconds taken.

    A turn's share falls with its tile count, and it drops out once its bound shows it cannot win.
    """
    seconds, size = 0.0, 1 + turns[0].ledger.colours.size / 50_000
    total, by_merges = budget.seconds_left, budget.max_merges is not None
    proving = options.method not in ("greedy", "beam")

    def report(state: Progress) -> None:
        if progress := options.progress:
            best = min(turns, key=lambda turn: turn.standing).ledger
            lowest = min(turn.ledger.lower for turn in turns)
            progress(
                Progress(lowest, best.upper, budget.merges + state.merges, seconds + state.seconds)
            )

    length, round_number = size * (_FIRST_MERGES if by_merges else _FIRST_SECONDS), 0
    while weights := _weights(turns):
        left = total - seconds if budget.max_merges is None else budget.max_merges - budget.merges
        last = (
            len(weights) == 1
            or not proving
            or left < (1 + _GROWTH / 2) * length * sum(weights.values())
        )
        unit = left / sum(weights.values()) if last else length
        for turn, weight in weights.items():
            if turn in _weights(turns) and not budget.stop.is_set():
                leader, share = min(turns, key=lambda each: each.standing), unit * weight
                turn.ledger.goal = math.inf if turn is leader else leader.ledger.upper
                if by_merges:
                    turn.run.renew(total - seconds, int(share))
                else:
                    turn.run.renew(min(share, total - seconds), None)
                start = None if round_number else options.warm_start
                seed = options.seed + round_number
                turn.run.options = replace(options, seed=seed, warm_start=start, progress=report)
                seconds += turn.run.search(setting)
                budget.spend(turn.ledger.merges)
        unchanged = _weights(turns).keys() == weights.keys()  # else time was left over
        if budget.stop.is_set() or seconds >= total or not proving or (unchanged and last):
            break
        length, round_number = _GROWTH * length, round_number + 1
    winner = min(turns, key=lambda turn: turn.standing)
    options.notify(f"{winner.degrees} degrees won: {'; '.join(map(str, turns))}")
    return winner, round(seconds, 6)


def _weights(turns: list[Turn]) -> dict[Turn, float]:
    """The turns that are still open, the most promising first."""
    leader, *others = sorted(turns, key=lambda turn: turn.standing)
    fewest = leader.ledger.upper
    open_turns = (turn for turn in (leader, *others) if turn.ledger.lower < fewest)
    return {turn: max(0.1, (fewest / turn.ledger.upper) ** 4) for turn in open_turns}


def look_seconds(pattern: Pattern, options: Options) -> float:
    """The time to set aside for a quick look at the other turns; none where it is pointless."""
    plain = options.method == "auto" and options.max_merges is None and not options.periodic
    wanted = plain and options.rotate is None and options.notify is not silent
    if not wanted or pattern.grid.size not in _LOOK_CELLS or looks_like_noise(pattern.grid):
        return 0
    return 3 * min(_LOOK_SECONDS, options.time_limit / 30)


def remark_on_turns(result: Result, seconds: float, notify: Notify) -> None:
    """Say so if another turn quickly gives far fewer tiles. Ctrl-C still hands the result on."""
    budget = Budget(seconds)
    with deferred(budget.stop):
        if turn := _far_better_turn(result, budget):
            notify(
                f"turned {turn.degrees} degrees anticlockwise, this pattern grows from"
                f" {plural(turn.ledger.upper, 'tile')}; try --rotate best"
            )
    if budget.stop.is_set():
        raise Interrupted(result)


def _far_better_turn(result: Result, budget: Budget) -> Turn | None:
    enough = int(_FAR_BETTER * result.tile_count)
    others = distinct_turns(result.pattern, Options(), budget)[1:]
    for index, turn in enumerate(others):
        turn.ledger.goal = enough + 1
        turn.ledger.renew(budget.seconds_left / (len(others) - index), None)
        turn.run.search(Setting())
        if turn.ledger.upper <= enough:
            regrown(turn.ledger.partition, turn.run.pattern)
            return turn
    return None
