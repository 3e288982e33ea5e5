"""What a search returns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pats_exact.model.grids import Grid
from pats_exact.model.kinetics import Simulation
from pats_exact.model.pattern import Pattern
from pats_exact.model.program import Sameness, Words
from pats_exact.model.quadrant import check_for_ever
from pats_exact.model.question import Example, Question
from pats_exact.model.simulator import check, seed_labels
from pats_exact.model.tiles import ARMS, EAST, NORTH, SOUTH, WEST, Tile, TileSystem
from pats_exact.wording import a_size


@dataclass(frozen=True)
class Stats:
    """How a result was reached."""

    method: str = ""
    merges: int = 0
    """Attempts to merge two parts on a branch. The merges that one forces are not counted."""
    seconds: float = 0.0
    """Search time, without start-up and compilation."""
    tiles_from: str = ""
    bound_from: str = ""
    trace: tuple[tuple[int, int], ...] = ()
    """(merges, tile count) at each improvement, if that was asked for."""
    seconds_left: float | None = None
    """If a proof was cut off: about how much longer it would take to settle `lower_bound` tiles."""
    rotation: int | None = None
    """If a rotation was asked for: by how many degrees the pattern was turned anticlockwise."""
    version: str | None = None
    """Of the solver. This and the rest are what it takes to repeat the run."""
    seed: int | None = None
    workers: int | None = None
    time_limit: float | None = None
    """None if there was no limit."""
    max_merges: int | None = None


@dataclass(frozen=True)
class Origin:
    """What became of the design that a search started from."""

    design: str
    """The name of its file."""
    orientation: str
    """How it was laid on the pattern, in words."""
    tiles: int
    used: int
    """How many of its tiles the pattern needed."""
    misfits: tuple[tuple[int, int], ...]
    """The x and y of each cell that it did not fit, and that got a tile of its own."""
    sources: tuple[tuple[str, ...], ...]
    """For each tile of the result: the names of the design's tiles that stood on its cells."""
    glues: tuple[tuple[tuple[str, ...], ...], ...] = ()
    """The same for each north-south glue, and then for each east-west glue."""
    names: tuple[tuple[str, ...], ...] = ()
    """What the result's tiles are called, the unused ones last; then its glues on each axis."""


@dataclass(frozen=True)
class Stock:
    """What a result means for the tiles that a lab has bought."""

    kept: int
    new: int
    least_new: int = 0
    """It is proven that no set has fewer new tiles."""
    left_out: tuple[str, ...] = ()
    """The tiles in stock that must stay out of the tube, since a tile in use has their inputs."""
    not_needed: tuple[str, ...] = ()
    """The other tiles in stock that the pattern does not use."""
    seed_changes: tuple[tuple[int, ...], ...] = ()
    """If the stock has a seed: where each arm differs from it, counted from 1 at the corner."""


@dataclass(frozen=True, repr=False)
class Result:
    """A tile system that answers a question, and a number of tiles below which there is none."""

    question: Question
    system: TileSystem
    lower_bound: int
    stats: Stats = Stats()
    origin: Origin | None = None
    unused_tiles: tuple[Tile, ...] = ()
    """After `fit`: the design's other tiles. They are in the tube, and are not counted."""
    stock: Stock | None = None
    same_as: Sameness | None = None
    """After `shrink`: the design that the tube does the same as, on every seed."""
    open_seed: Words | None = None
    """After learning from drawn seeds: one on which another set that fits them differs."""
    _is_learnt: bool = False
    """Whether such a seed was sought."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "stats", replace(self.stats, rotation=self.question.rotation))

    @property
    def pattern(self) -> Pattern:
        """That of the first example, as it was turned."""
        return self.question.pattern

    @property
    def periodic(self) -> bool:
        return self.question.periodic

    @property
    def dont_care(self) -> str | None:
        return self.question.dont_care

    @property
    def seed_period(self) -> tuple[int, int] | None:
        return self.question.seed_period

    @property
    def tiles(self) -> tuple[Tile, ...]:
        return self.system.tiles

    @property
    def tile_count(self) -> int:
        return len(self.system)

    @property
    def _size(self) -> int:
        """The tiles that must be bought."""
        return self.stock.new if self.stock else self.tile_count

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.lower_bound == self.tile_count else "feasible"

    @property
    def glue_counts(self) -> tuple[int, int]:
        """How many glues lie on north and south sides, and how many on east and west ones."""
        glues = self.system.glues
        return len(np.unique(glues[:, [NORTH, SOUTH]])), len(np.unique(glues[:, [EAST, WEST]]))

    @property
    def examples(self) -> tuple[Example, ...]:
        """Each has its `pattern`, and the `south` and `west` labels of a drawn seed."""
        return self.question.examples

    @cached_property
    def seed_labels(self) -> dict[str, dict[str, int]] | None:
        """With drawn seeds: the glue for each label of the `south` and the `west` arms."""
        if not self.question.drawn_seed:
            return None
        return dict(zip(ARMS, seed_labels(self.question, self.system), strict=True))

    @cached_property
    def _placed(self) -> Grid:
        """The tile on each cell, in the shape of the problem's colours, or of a motif's torus."""
        if self.periodic:
            placed = check_for_ever(self.pattern, self.system)
        else:
            placed = check(self.question, self.system)
        placed.flags.writeable = False
        return placed

    def _checked(self) -> "Result":
        """Itself, once the simulator has grown its examples. Raises CheckError if that fails."""
        _ = self._placed
        return self

    @cached_property
    def _tube(self) -> TileSystem:
        """The system with its unused tiles, which come last."""
        if not self.unused_tiles:
            return self.system
        return TileSystem((*self.tiles, *self.unused_tiles), (), ())._with_seeds(self.system.seeds)

    @property
    def assembly(self) -> Grid:
        """The number of the tile on each cell of the first example, north row first.

        For a motif, it covers one period of the seed.
        """
        first = self._placed if self.periodic else self.question.problem.grid_of(self._placed, 0)
        return first[::-1]

    @property
    def tile_uses(self) -> tuple[int, ...]:
        """On how many cells each tile stands, in all examples together."""
        return tuple(np.bincount(self._placed.ravel(), minlength=self.tile_count).tolist())

    def __repr__(self) -> str:
        kind = "motif" if self.periodic else "pattern"
        what = f"{a_size(self.pattern.width, self.pattern.height)} {kind}"
        if len(self.examples) > 1:
            what = f"{len(self.examples)} examples"
        return (
            f"<Result {self.status}: {self.tile_count} tiles, lower bound"
            f" {self.lower_bound}, for {what}>"
        )

    def _repr_svg_(self) -> str | None:
        """The picture that Jupyter shows."""
        from pats_exact.writers.drawing import inline_svg

        return inline_svg(self)


class RatedSet(NamedTuple):
    """A tile set with the figures by which it is weighed against others."""

    result: Result
    reliability: float
    """The predicted yield."""
    rivals: float
    """How many tiles match just one input of the average cell."""
    simulation: Simulation | None = None

    @property
    def size(self) -> int:
        return self.result._size


FITTING = "fitting the design"


@dataclass(frozen=True)
class Progress:
    """Where a running search stands."""

    lower_bound: int
    tile_count: int
    merges: int
    seconds: float
    task: str = ""
    """What is being done with a proof, once the search itself is over."""
    seconds_left: float | None = None
    """About how much longer it will take to settle `lower_bound` tiles, if that is known."""
