"""Seeks the proof that `checking/check_sameness.py` describes and checks."""

from collections import defaultdict
from collections.abc import Generator
from itertools import product

from pats_exact.model.program import Invariant
from pats_exact.search.sameness.joint import Joint, Stop

MOST_FACTORS = 100_000
_SLICE = 5000  # words

_Factor = tuple[int, ...]


def invariant_of(joint: Joint, k: int) -> Generator[None, None, Invariant | None]:
    """The least closed set of factors of k letters; None if that proves nothing, or is too big."""
    south, west = (sorted(set(labels.values())) for labels in joint.labels)
    if max(len(south), len(west)) ** k > MOST_FACTORS:
        return None
    waiting = [word for n in range(k + 1) for word in product(*[west] * n, *[south] * (k - n))]
    factors, work = set(waiting), 0
    following: dict[_Factor, list[int]] = defaultdict(list)
    preceding: dict[_Factor, list[int]] = defaultdict(list)
    while waiting:
        factor = waiting.pop()
        following[factor[:-1]].append(factor[-1])
        preceding[factor[1:]].append(factor[0])
        words = [(*factor, letter) for letter in following[factor[1:]]]
        words += [(letter, *factor) for letter in preceding[factor[:-1]]]
        for word in words:
            if (rewritten := _rewritten(joint, word)) is None:
                return None
            for new in rewritten:
                if new not in factors:
                    factors.add(new)
                    waiting.append(new)
        if len(factors) > MOST_FACTORS:
            return None
        if (work := work + len(words)) > _SLICE:
            work = 0
            yield
    letters = [(axis, str(ours), theirs) for axis, ours, theirs, _ in joint.pairs]
    return tuple(tuple(letters[letter] for letter in factor) for factor in sorted(factors))


def _rewritten(joint: Joint, word: _Factor) -> list[_Factor] | None:
    """The factors that tiles make of a word, unless the two sets may differ there."""
    found: list[_Factor] = []
    for at in range(len(word) - 1):
        west, south = word[at], word[at + 1]
        if joint.pairs[west][0] and not joint.pairs[south][0]:
            outputs = joint.outputs(south, west)
            if not isinstance(outputs, Stop):
                new = (*word[:at], *outputs, *word[at + 2 :])
                found += new[:-1], new[1:]
            elif outputs is not Stop.UNFILLED:
                return None
    return found
