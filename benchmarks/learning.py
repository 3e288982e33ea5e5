"""Rules of a real size from 400 examples, beside AALpy's RPNI, on one core.

In each rule a row is a Mealy machine that reads the row below. AALpy is told so. It has no bound.
"""

import random
import time
from collections.abc import Callable, Iterator
from itertools import pairwise

from aalpy.learning_algs import run_RPNI

from benchmarks.common import Row, Scale, number, outcome, table
from pats_exact import solve

_Machine = Callable[[int, int], tuple[int, int]]
"""From a state and a bit to the next state, and the bit that is shown."""
_Picture = list[list[str]]
_EXAMPLES = 400


def _times(factor: int) -> _Machine:
    return lambda carry, bit: divmod(factor * bit + carry, 2)


def _multiple_of(divisor: int) -> _Machine:
    def step(rest: int, bit: int) -> tuple[int, int]:
        rest = (2 * rest + bit) % divisor
        return rest, int(rest == 0)

    return step


def _at_random(states: int, chance: random.Random) -> _Machine:
    steps = [[(chance.randrange(states), chance.randrange(2)) for _ in "01"] for _ in range(states)]
    return lambda state, bit: steps[state][bit]


def _picture(machine: _Machine, chance: random.Random) -> _Picture:
    rows = [chance.choices((0, 1), k=chance.randint(4, 14))]
    for _ in range(chance.randint(1, 3)):
        state, row = 0, []
        for bit in rows[-1]:
            state, shown = machine(state, bit)
            row.append(shown)
        rows.append(row)
    return [["s", *map(str, row)] for row in reversed(rows)]


def _by_rpni(pictures: list[_Picture]) -> Row:
    """A transition is a tile."""
    words = {
        (tuple(below[1:end]), row[end - 1])
        for picture in pictures
        for row, below in pairwise(picture)
        for end in range(2, len(row) + 1)
    }
    started = time.perf_counter()
    model = run_RPNI(sorted(words), "mealy", print_info=False)
    seconds = time.perf_counter() - started
    return {"rpni_tiles": sum(len(s.transitions) for s in model.states), "rpni_seconds": seconds}


def measure(scale: Scale) -> Iterator[Row]:
    chance = random.Random(scale.seeds(1, 1)[0])
    machines = {
        "times 13": _times(13),
        "times 29": _times(29),
        "is a multiple of 23": _multiple_of(23),
        "a random machine of 20 states": _at_random(20, chance),
    }
    for name, machine in [*machines.items()][: scale.pick(2, len(machines))]:
        pictures = [_picture(machine, chance) for _ in range(_EXAMPLES)]
        result = solve(examples=pictures, drawn_seed=True, workers=1, time_limit=20)
        yield {"rule": name, **outcome(result), **_by_rpni(pictures)}


def summary(rows: list[Row]) -> str:
    header = ["Rule", "Tiles", "Lower bound", "Seconds", "AALpy's tiles", "Its seconds"]
    columns = "tiles", "lower_bound", "seconds", "rpni_tiles", "rpni_seconds"
    return table(header, ([row["rule"], *(number(row[key]) for key in columns)] for row in rows))
