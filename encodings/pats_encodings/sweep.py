"""A tile set for a grid of any size, made a row at a time with all that is placed held fixed.

A cell that no tile fits takes an old tile if that can be had by equating glues: the one after
which most of the row follows by itself, without a wrong colour. Otherwise it gets a new tile with
fresh outputs, which is always possible. This needs no solver, and gives both of them a bound to
beat where their models would not fit in memory.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, islice, product

from pats_encodings.decoding import tile_set_of
from pats_encodings.problem import FREE_SEED, Cell, Periods, Rows, TileSet, size_of

_TRIES = 2_000_000  # cells, times the tiles tried on each

_Pair = tuple[int, int]
"""A vertical and a horizontal glue."""


class _Rule:
    def __init__(self) -> None:
        self.fresh = count()
        self.colours: list[int] = []
        self.inputs: list[_Pair] = []
        self.outputs: list[_Pair] = []
        self.taking: dict[_Pair, int] = {}
        self.users: dict[int, list[int]] = defaultdict(list)  # by glue: the tiles that take it
        self._renamed: dict[int, int] = {}

    def named(self, glue: int) -> int:
        while glue in self._renamed:
            glue = self._renamed[glue]
        return glue

    def add(self, colour: int, inputs: _Pair) -> int:
        self.taking[inputs] = tile = len(self.colours)
        self.colours.append(colour)
        self.inputs.append(inputs)
        self.outputs.append((next(self.fresh), next(self.fresh)))
        for glue in inputs:
            self.users[glue].append(tile)
        return tile

    def equate(self, first: int, second: int) -> None:
        if first != second:
            lost, kept = sorted((first, second), key=lambda glue: len(self.users[glue]))
            self._renamed[lost] = kept
            for tile in self.users.pop(lost):
                south, west = self.inputs[tile]
                del self.taking[south, west]
                self.inputs[tile] = self.named(south), self.named(west)
                self.taking[self.inputs[tile]] = tile
                self.users[kept].append(tile)

    def candidates(self, inputs: _Pair) -> Iterator[int]:
        """Newest first: tiles that share an input, and all others if a glue is still unused."""
        for glue in inputs:
            yield from reversed(self.users[glue])
        if not all(self.users[glue] for glue in inputs):
            yield from reversed(range(len(self.colours)))

    def takers(self, inputs: _Pair, alike: dict[int, _Pair]) -> list[int]:
        """The tiles that would take these inputs if the glues in `alike` were equal."""
        pairs = product(*(alike.get(glue, (glue,)) for glue in inputs))
        return [self.taking[pair] for pair in pairs if pair in self.taking]

    def merit(
        self, tile: int, inputs: _Pair, row: Sequence[int], below: list[int], x: int
    ) -> float:
        """What is gained by giving this tile the cell at x; below zero if that cannot be done."""
        pairs = [pair for pair in zip(inputs, self.inputs[tile], strict=True) if pair[0] != pair[1]]
        alike, west, end = {glue: pair for pair in pairs for glue in pair}, inputs[1], x
        while end < len(row) and (found := self.takers((self.named(below[end]), west), alike)):
            if self.colours[found[0]] != row[end]:
                return -1
            west, end = self.named(self.outputs[found[0]][1]), end + 1
        moved = [each for pair in pairs for each in min(map(self.users.__getitem__, pair), key=len)]
        if any(len(self.takers(self.inputs[each], alike)) > 1 for each in moved):
            return -1
        return end - x - len(pairs) / 4


def sweep(grid: Rows, periods: Periods = FREE_SEED) -> TileSet:
    """A don't-care cell is given a colour. A row needs a seed glue of its own to be sure of its
    first cell, so with a periodic seed each cell just gets a tile of its own."""
    width, height = size_of(grid)
    if any(periods):
        own = {(x, y): y * width + x for y in range(height) for x in range(width)}
        return tile_set_of(grid, own, periods)
    filler = next((colour for row in grid for colour in row if colour is not None), 0)
    filled = [[filler if colour is None else colour for colour in row] for row in grid]
    rule, breadth = _Rule(), max(4, _TRIES // (width * height))
    below, placed = list(islice(rule.fresh, width)), dict[Cell, int]()
    for y, row in enumerate(filled):
        west = next(rule.fresh)
        for x, colour in enumerate(row):
            inputs = rule.named(below[x]), rule.named(west)
            if inputs not in rule.taking:
                tried = islice(rule.candidates(inputs), breadth)
                merits = {
                    t: rule.merit(t, inputs, row, below, x)
                    for t in tried
                    if rule.colours[t] == colour
                }
                best = max(merits, key=merits.__getitem__, default=None)
                if best is None or merits[best] < 0:
                    best = rule.add(colour, inputs)
                for ours, theirs in zip(inputs, rule.inputs[best], strict=True):
                    rule.equate(ours, theirs)
                inputs = rule.inputs[best]
            placed[x, y] = rule.taking[inputs]
            below[x], west = rule.outputs[placed[x, y]]
    return tile_set_of(grid, placed)
