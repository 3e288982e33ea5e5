"""Tile types, and the seed that they grow from."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pats_exact.model.grids import Cells, renumbered
from pats_exact.wording import a_size

NORTH, EAST, SOUTH, WEST = range(4)
ARMS = "south", "west"
Seed = tuple[tuple[int, ...], tuple[int, ...]]
"""The glues of the south and the west arm, from the corner outward."""
Seeds = Iterable[Sequence[Sequence[int]]]


class Tile(NamedTuple):
    """A tile type. North/south glues and east/west glues are separate alphabets."""

    colour: str
    north: int
    east: int
    south: int
    west: int


@dataclass(frozen=True, eq=False)
class TileTable:
    """Tile types in numbers, as the searches take them. An axis is 0 for north-south, else 1."""

    colours: Cells
    """ANY for a tile that has none yet."""
    glues: Cells
    """By tile, and then NORTH, EAST, SOUTH or WEST."""

    def __len__(self) -> int:
        return len(self.colours)

    def __getitem__(self, tiles: Cells | NDArray[np.bool_]) -> "TileTable":
        return TileTable(self.colours[tiles], self.glues[tiles])

    def inputs(self, axis: int) -> Cells:
        return self.glues[:, SOUTH + axis]

    def outputs(self, axis: int) -> Cells:
        return self.glues[:, NORTH + axis]

    def input_keys(self) -> Cells:
        """One number for each tile's two inputs."""
        return self.inputs(0).astype(np.int64) << 32 | self.inputs(1)

    @property
    def glue_range(self) -> int:
        """Every glue's number is below this."""
        return int(self.glues.max(initial=-1)) + 1

    def by_colour(self) -> "TileTable":
        return self[np.argsort(self.colours, kind="stable")]

    def compacted(self) -> "TileTable":
        """With each axis's glues numbered as they appear."""
        glues = self.glues.copy()
        for axis in (0, 1):
            glues[:, axis::2] = renumbered(glues[:, axis::2])
        return TileTable(self.colours, glues)

    def rows(self) -> list[list[int]]:
        """Each tile's colour and glues, as the oracle takes them."""
        return [
            [colour, *glues]
            for colour, glues in zip(self.colours.tolist(), self.glues.tolist(), strict=True)
        ]


def rivals_of(glues: Cells) -> Cells:
    """For each tile with these glues: how many others share one of its two inputs."""
    south, west = (np.unique_all(glues[:, side]) for side in (SOUTH, WEST))
    return south.counts[south.inverse_indices] + west.counts[west.inverse_indices] - 2


def mean_rivals(glues: Cells, placed: Cells) -> float:
    """Those of the average cell."""
    return float(rivals_of(glues)[placed].mean())


def _frozen(values: ArrayLike) -> NDArray[np.int64]:
    array = np.array(values, np.int64)
    array.flags.writeable = False
    return array


class TileSystem:
    """Tile types, and an L-shaped seed for each example.

    A seed is the glue offered to each column, west to east, and the glue offered to each row,
    south to north. The tiles are held as `colours` and `glues` (one row of north, east, south,
    west for each), because there can be millions.
    """

    __slots__ = ("colours", "glues", "seeds")

    def __init__(
        self, tiles: Iterable[Tile], seed_south: Sequence[int], seed_west: Sequence[int]
    ) -> None:
        tiles = list(tiles)
        self.colours = tuple(tile[0] for tile in tiles)
        self.glues = _frozen([tile[1:] for tile in tiles]).reshape(-1, 4)
        self.seeds: tuple[Seed, ...] = ((tuple(seed_south), tuple(seed_west)),)

    @classmethod
    def _from_arrays(cls, colours: Iterable[str], glues: ArrayLike, seeds: Seeds) -> "TileSystem":
        system = cls([], (), ())
        system.colours, system.glues = tuple(colours), _frozen(glues)
        return system._with_seeds(seeds)

    def _with_seeds(self, seeds: Seeds) -> "TileSystem":
        """The tiles are shared, so this costs nothing for each of them."""
        system = copy(self)
        system.seeds = tuple((tuple(south), tuple(west)) for south, west in seeds)
        return system

    @property
    def seed_south(self) -> tuple[int, ...]:
        """The south arm of the first example's seed."""
        return self.seeds[0][0]

    @property
    def seed_west(self) -> tuple[int, ...]:
        """The west arm of the first example's seed."""
        return self.seeds[0][1]

    @property
    def tiles(self) -> tuple[Tile, ...]:
        return tuple(map(Tile, self.colours, *self.glues.T.tolist()))

    def __len__(self) -> int:
        return len(self.colours)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TileSystem) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.colours, self.glues.tobytes(), self.seeds

    def __repr__(self) -> str:
        size = a_size(len(self.seed_south), len(self.seed_west))
        return f"<TileSystem of {len(self)} tile types on {size} seed>"
