"""Two rules, grown together on pairs of glues."""

from collections.abc import Set
from enum import Enum, auto

from pats_exact.model.program import Glue, Rule, Words


class Stop(Enum):
    """Why there is no pair of outputs for a cell."""

    UNFILLED = auto()  # the design has no tile, so the seed is none of its own
    STUCK = auto()  # only the other set has none
    MISCOLOURED = auto()


class Joint:
    """A *pair* is a glue of the design with one of the other set, and has a number.

    With `cares`, colours are compared only on cells whose column and row have those labels.
    """

    def __init__(
        self, design: Rule, other: Rule, cares: Set[tuple[str, str]] | None = None
    ) -> None:
        self._design, self._other, self._cares = design, other, cares
        self._numbers: dict[tuple[int, Glue, Glue, str], int] = {}
        self.pairs: list[tuple[int, Glue, Glue, str]] = []
        """Each has its axis, the two glues, and with `cares` its line's label."""
        self._outputs: dict[tuple[int, int], tuple[int, int] | Stop] = {}
        self.labels = [
            {
                label: self._number(axis, glue, other.labels[axis].get(label), label)
                for label, glue in design.labels[axis].items()
            }
            for axis in (0, 1)
        ]

    def _number(self, axis: int, ours: Glue, theirs: Glue, label: str) -> int:
        pair = axis, ours, theirs, "" if self._cares is None else label
        if pair not in self._numbers:
            self._numbers[pair] = len(self.pairs)
            self.pairs.append(pair)
        return self._numbers[pair]

    def outputs(self, south: int, west: int) -> tuple[int, int] | Stop:
        """The north and the east pair of a cell with these inputs."""
        if (south, west) not in self._outputs:
            self._outputs[south, west] = self._placed(south, west)
        return self._outputs[south, west]

    def _placed(self, south: int, west: int) -> tuple[int, int] | Stop:
        _, our_south, their_south, column = self.pairs[south]
        _, our_west, their_west, row = self.pairs[west]
        ours = self._design.table.get((our_south, our_west))
        theirs = self._other.table.get((their_south, their_west))
        if ours is None or theirs is None:
            return Stop.STUCK if ours else Stop.UNFILLED
        counts = self._cares is None or (column, row) in self._cares
        if counts and ours[2] != theirs[2] and None not in (ours[2], theirs[2]):
            return Stop.MISCOLOURED
        north = self._number(0, ours[0], theirs[0], column)
        return north, self._number(1, ours[1], theirs[1], row)

    def first_stop(self, seed: Words) -> tuple[Stop, Words] | None:
        """The first cell that has no outputs, as the part of the seed that reaches it."""
        below = [self.labels[0][label] for label in seed.south]
        for y, label in enumerate(seed.west):
            beside = self.labels[1][label]
            for x, pair in enumerate(below):
                outputs = self.outputs(pair, beside)
                if isinstance(outputs, Stop):
                    return outputs, Words(seed.south[: x + 1], seed.west[: y + 1])
                below[x], beside = outputs
        return None
