"""What a search returns."""

from dataclasses import dataclass, field
from typing import Literal

from pats_exact.model.pattern import Pattern
from pats_exact.model.tiles import Tile, TileSystem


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
    """If a turn was asked for: the degrees, anticlockwise, by which the pattern has been turned."""


@dataclass(frozen=True, repr=False)
class Result:
    """A tile system for a pattern, and a number of tiles below which there is none."""

    pattern: Pattern
    system: TileSystem
    lower_bound: int
    stats: Stats = field(default_factory=Stats)
    periodic: bool = False
    """Whether the pattern and the seed are each one period, repeated over the whole quadrant."""

    @property
    def tiles(self) -> tuple[Tile, ...]:
        return self.system.tiles

    @property
    def tile_count(self) -> int:
        return len(self.system)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.lower_bound == self.tile_count else "feasible"

    def __repr__(self) -> str:
        return (
            f"<Result {self.status}: {self.tile_count} tiles, lower bound {self.lower_bound},"
            f" for a {self.pattern.width}x{self.pattern.height}"
            f" {'motif' if self.periodic else 'pattern'}>"
        )

    def _repr_svg_(self) -> str | None:
        """The picture that Jupyter shows."""
        from pats_exact.formats.writers.drawing import inline_svg

        return inline_svg(self)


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
