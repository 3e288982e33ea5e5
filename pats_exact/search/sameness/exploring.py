"""Finds a small seed for each pair of inputs that two rules can meet together.

A strip of a fixed thickness is a finite automaton, whose state is the glues along its end. A
breadth-first search of that reaches rare states, such as the one after 25 ones in a row. Random
seeds reach what lies far from both arms.
"""

import random
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from typing import NamedTuple

from pats_exact.model.program import Words
from pats_exact.search.sameness.joint import Joint, Stop

_SLICE = 5000  # cells
_MOST_STATES = 200_000  # of one strip
_THICKEST = 40


class Meeting(NamedTuple):
    """A seed whose north-east cell is the first found with these inputs. The design has a tile."""

    south: int
    west: int
    seed: Words


def meetings(joint: Joint, chance: random.Random) -> Iterator[Meeting | None]:
    """Without end, and with None between slices."""
    met = set[tuple[int, int]]()
    searches = [_strips(joint, 0, met), _strips(joint, 1, met), _at_random(joint, met, chance)]
    while True:
        for search in searches:
            while found := next(search, None):
                yield found
            yield None


def _line(
    joint: Joint, axis: int, label: str, edge: Sequence[int], met: set[tuple[int, int]]
) -> tuple[list[int], list[tuple[int, int, int]]]:
    """Grow a column (axis 0) or a row along an edge, as far as it goes.

    Returns the new edge, and the place and the inputs of each cell that is new.
    """
    passed, outputs, news = joint.labels[axis][label], [], []
    for place, offered in enumerate(edge):
        inputs = (offered, passed) if axis else (passed, offered)
        found = joint.outputs(*inputs)
        if inputs not in met and found is not Stop.UNFILLED:
            met.add(inputs)
            news.append((place, *inputs))
        if isinstance(found, Stop):
            break
        passed = found[axis]
        outputs.append(found[1 - axis])
    else:
        outputs.append(passed)  # a line that is whole also has its own far end
    return outputs, news


def _seed(axis: int, along: Sequence[str], across: Sequence[str]) -> Words:
    return Words((*across,), (*along,)) if axis else Words((*along,), (*across,))


def _strips(joint: Joint, axis: int, met: set[tuple[int, int]]) -> Iterator[Meeting | None]:
    """Ever thicker strips, which grow by columns (axis 0) or by rows."""
    others, work = joint.labels[1 - axis], 0
    for thickness in range(1, _THICKEST):
        # For each edge: the edge before it and the label that led on, or else the labels across.
        sources: dict[tuple[int, ...], tuple[tuple[int, ...] | None, tuple[str, ...]]] = {}
        for word in islice(product(others, repeat=thickness), _MOST_STATES // 2):
            sources.setdefault(tuple(others[label] for label in word), (None, word))
        waiting, has_filled = deque(sources), False
        while waiting:
            edge = waiting.popleft()
            for label in joint.labels[axis]:
                grown, news = _line(joint, axis, label, edge, met)
                for place, south, west in news:
                    along, (before, word) = [label], sources[edge]
                    while before is not None:
                        along += word
                        before, word = sources[before]
                    yield Meeting(south, west, _seed(axis, along[::-1], word[: place + 1]))
                has_filled |= len(grown) > thickness
                after = tuple(grown[:-1])
                if len(grown) > thickness and after not in sources and len(sources) < _MOST_STATES:
                    sources[after] = edge, (label,)
                    waiting.append(after)
                if (work := work + 2 + len(grown)) > _SLICE:
                    work = 0
                    yield None
        if not has_filled:
            return


def _at_random(
    joint: Joint, met: set[tuple[int, int]], chance: random.Random
) -> Iterator[Meeting | None]:
    for number in count():
        sides = [chance.randint(1, 8 + min(number // 10, 60)) for _ in range(2)]
        found: list[Meeting] = []
        extended(joint, Words((), ()), sides, chance, met, found)
        yield from found
        if number % 10 == 9:
            yield None


def extended(
    joint: Joint,
    seed: Words,
    more: Sequence[int],
    chance: random.Random,
    met: set[tuple[int, int]] | None = None,
    found: list[Meeting] | None = None,
) -> Words:
    """A seed that fills, with up to so many `more` columns and rows.

    Their labels are random, and now and then nearly all alike. New meetings are added to `found`.
    """
    met, found = set() if met is None else met, [] if found is None else found
    words: tuple[list[str], list[str]] = [], []
    edges: list[list[int]] = [[], []]  # the north pair of each column, and the east one of each row
    skew = chance.choice((0, 0, 2, 8))
    weights = [{label: chance.random() ** skew for label in labels} for labels in joint.labels]
    steps: list[tuple[int, Sequence[str]]] = [(a, [x]) for a in (0, 1) for x in seed[a]]
    axes = [axis for axis in (0, 1) for _ in range(more[axis])]
    for axis in chance.sample(axes, len(axes)):
        own = weights[axis]
        steps.append((axis, sorted(own, key=lambda x: chance.expovariate(1) / (own[x] + 1e-30))))
    for axis, labels in steps:
        for label in labels:
            grown, news = _line(joint, axis, label, edges[1 - axis], met)
            for place, south, west in news:
                reaching = _seed(axis, [*words[axis], label], words[1 - axis][: place + 1])
                found.append(Meeting(south, west, reaching))
            if len(grown) > len(edges[1 - axis]):
                words[axis].append(label)
                edges[axis].append(grown.pop())
                edges[1 - axis] = grown
                break
    return Words((*words[0],), (*words[1],))


def shortened(joint: Joint, seed: Words) -> Words:
    """Without the columns and rows that its difference does not need."""
    for axis in (0, 1, 0):
        for place in reversed(range(len(seed[axis]))):
            along = seed[axis][:place] + seed[axis][place + 1 :]
            stop = joint.first_stop(_seed(axis, along, seed[1 - axis]))
            if stop and stop[0] is not Stop.UNFILLED:
                seed = stop[1]
    return seed
