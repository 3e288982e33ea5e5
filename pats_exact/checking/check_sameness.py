"""Checks a proof that a tile set shows a design's colours on every seed that the design fills.

This file stands alone, beside the certificate's checker, which calls it.

Grow both sets together. Read the edge of the assembly from its north-west end to its south-east
end: it is a word, and each *letter* is an axis (0 for north-south) with a glue of either set. A
seed is west letters and then south letters. A tile rewrites `west south` to `north east`.

The proof is a set of *factors*, words of one length k. Suppose that it has all factors of all
seeds. Suppose too that wherever two factors overlap in a word of k + 1 letters, each tile that the
design can place there is matched in colour, and leaves two factors of the set. A rewritten factor
lies in such a word. So by induction every edge has only these factors, and no cell ever differs.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

Table = Mapping[tuple[Any, Any], tuple[Any, Any, Hashable]]
"""From a south and a west glue to a north and an east glue, and a colour."""
Labels = Sequence[Mapping[str, Any]]
"""For the south and the west arm: the glue of each label."""


def fault_in(
    invariant: Iterable[Any], design: Table, labels: Labels, tiles: Table, glues: Labels
) -> str:
    """Why the proof does not hold, or nothing if it does."""
    factors = {tuple(map(tuple, factor)) for factor in invariant}
    lengths = {len(factor) for factor in factors}
    if len(lengths) != 1 or 0 in lengths or not all(labels):
        return "its factors are not of one length, or an arm has no labels"
    [k] = lengths
    south, west = (
        {(axis, glue, glues[axis].get(label)) for label, glue in labels[axis].items()}
        for axis in (0, 1)
    )
    for wests in range(k + 1):
        if not all(word in factors for word in product(*[west] * wests, *[south] * (k - wests))):
            return "it lacks a factor of a seed"
    following = defaultdict(list)
    for factor in factors:
        following[factor[:-1]].append(factor[-1])
    for word in ((*factor, letter) for factor in factors for letter in following[factor[1:]]):
        for at in range(k):
            (first_axis, our_west, their_west), (axis, our_south, their_south) = word[at : at + 2]
            if (first_axis, axis) != (1, 0) or (our_south, our_west) not in design:
                continue
            ours, theirs = design[our_south, our_west], tiles.get((their_south, their_west))
            if theirs is None or theirs[2] != ours[2]:
                return "it allows a cell on which the two sets differ"
            new = (*word[:at], (0, ours[0], theirs[0]), (1, ours[1], theirs[1]), *word[at + 2 :])
            if new[:-1] not in factors or new[1:] not in factors:
                return "a tile leads out of its factors"
    return ""


def grows(design: Table, labels: Labels, rows: Any, south: Any, west: Any) -> bool:
    """Whether the design shows these colours, the south row first, on a seed with these labels."""
    below = [labels[0].get(label) for label in south]
    for row, label in zip(rows, west, strict=True):
        beside = labels[1].get(label)
        for x, colour in enumerate(row):
            below[x], beside, shown = design.get((below[x], beside), (None, None, None))
            if shown != colour:
                return False
    return True


def fault_in_result(result: Any) -> str:
    """The same for a parsed result file that carries a design.

    The design must grow the result's examples, or else their lower bound would not hold for it.
    """
    design = result["design"]
    kinds = {tuple(map(type, letter)) for factor in design["invariant"] for letter in factor}
    named = {type(glue) for arm in ("south", "west") for glue in design["labels"][arm].values()}
    if kinds - {(int, str, int), (int, str, type(None))} or named - {str}:
        return "a letter or a label is malformed"
    tubes = design["tiles"], result["tiles"] + result.get("unused_tiles", [])
    ours, theirs = (
        {(t["south"], t["west"]): (t["north"], t["east"], t["colour"]) for t in tiles}
        for tiles in tubes
    )
    if [len(ours), len(theirs)] != [len(tiles) for tiles in tubes]:
        return "two tiles have the same inputs"
    labels, glues = (
        [each["south"], each["west"]] for each in (design["labels"], result["seed_labels"])
    )
    for example in result["examples"]:
        rows = [list(map(str, row)) for row in reversed(example["pattern"])]
        if not grows(ours, labels, rows, example["labels"]["south"], example["labels"]["west"]):
            return "the design does not grow one of the examples"
    return fault_in(design["invariant"], ours, labels, theirs, glues)
