"""Simulates some sets of a front. A search exploits its judge, so these have the last word."""

import math
import threading
import time
from collections.abc import Callable, Sequence

import numpy as np

from pats_exact.designing.fronts import Contender, Terms
from pats_exact.kinetics.experiment import Experiment, longest_sides, obstacle_to_simulating
from pats_exact.model.assembly import Assemblies
from pats_exact.model.kinetics import Simulation
from pats_exact.runtime.child import Child
from pats_exact.search.regrowing.front import undominated
from pats_exact.wording import plural

_SPREAD, _LEAST_RUNS = 4, 10
_CLEAR = 2  # standard errors


def confirmed(
    contenders: Sequence[Contender],
    terms: Terms,
    seconds: float,
    workers: int,
    stop: threading.Event,
    on_set: Callable[[Contender], None],
) -> tuple[tuple[Contender, ...], list[str]]:
    """The front without the sets that simulate badly, and what there is to say about that."""
    standing, tried, end = list(contenders), set[Contender](), time.monotonic() + seconds
    notes, slow = list[str](), list[int]()
    with Child() as child:
        while waiting := [each for each in _worth_simulating(standing) if each not in tried]:
            chosen, now = waiting[0], time.monotonic()
            if stop.is_set():
                break
            tried.add(chosen)
            on_set(chosen)
            grown = Assemblies.of(chosen.rated.result)
            if obstacle := obstacle_to_simulating(len(grown.system), longest_sides(grown)):
                notes.append(obstacle)
                continue
            deadline = now + (end - now) / len(waiting)
            experiment = Experiment(grown, child, workers, stop, deadline)
            tally = experiment.run(terms.conditions, terms.runs) if now < end else None
            if tally and tally.runs >= min(terms.runs, _LEAST_RUNS):
                chosen.rated = chosen.rated._replace(simulation=tally)
            elif not stop.is_set():
                slow.append(chosen.size)
            for worse in [each for each in standing if _is_refuted(each, standing)]:
                standing.remove(worse)
                notes.append(
                    f"{_name(worse)} was dropped, as one no larger simulates clearly better"
                )
    if slow:
        sizes = ", ".join(map(str, sorted(set(slow))))
        notes.append(
            f"the time was too short to simulate the sets of size {sizes};"
            " raise --time-limit, or give their files to simulate"
        )
    return _front_of(standing), list(dict.fromkeys(notes))


def _front_of(contenders: list[Contender]) -> tuple[Contender, ...]:
    """A set that is predicted to lose stays if it simulates clearly better than its better."""
    front = list(undominated(contenders))
    for each in contenders:
        ours, theirs = each.rated.simulation, _better_of(each, front).rated.simulation
        if ours and theirs and _is_clearly_better(ours, theirs):
            front.append(each)
    return tuple(sorted(front, key=lambda each: each.size))


def _better_of(contender: Contender, front: Sequence[Contender]) -> Contender:
    """The largest set of the front that has no more tiles. It may be the contender itself."""
    return max((each for each in front if each.size <= contender.size), key=lambda each: each.size)


def _name(contender: Contender) -> str:
    noun = "new tile" if contender.rated.result.stock else "tile"
    return f"a set of {plural(contender.size, noun)}"


def _worth_simulating(contenders: list[Contender]) -> list[Contender]:
    """Sets spread over the front, and the best given one that is not on it, with its better.

    The largest come first. They make fewer errors, and so take less time.
    """
    front = undominated(contenders)
    sizes = np.array([each.size for each in front]) + 1
    aims = np.geomspace(sizes[0], sizes[-1], _SPREAD)
    chosen = [front[int(abs(sizes - aim).argmin())] for aim in aims]
    if displaced := [each for each in contenders if each.is_given and each not in front]:
        given = min(displaced, key=lambda each: each.risk)
        chosen += [given, _better_of(given, front)]
    return sorted(dict.fromkeys(chosen), key=lambda each: -each.size)


def _is_refuted(contender: Contender, others: list[Contender]) -> bool:
    own = contender.rated.simulation
    tallies = (each.rated.simulation for each in others if each.size <= contender.size)
    return own is not None and any(_is_clearly_better(each, own) for each in tallies if each)


def _is_clearly_better(one: Simulation, other: Simulation) -> bool:
    pooled = (one.perfect + other.perfect) / (one.runs + other.runs)
    error = math.sqrt(pooled * (1 - pooled) * (1 / one.runs + 1 / other.runs))
    return one.yield_ - other.yield_ > _CLEAR * error
