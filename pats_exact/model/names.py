"""What a result's tiles and glues are called in reports, drawings and exports.

They are `t0`, `v0` and `h0` and so on, unless the result comes from a design. Then a name of the
design is kept for the very same tile or glue, and for nothing else. Whatever was merged, split or
added is `n0`, `nv0` or `nh0` and so on, numbered beyond any such name that the design has.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

import numpy as np

from pats_exact.model.design import Design, DesignTile, require_few_tiles
from pats_exact.model.grids import Grid
from pats_exact.model.result import Origin, Result
from pats_exact.model.tiles import Tile, TileSystem

_PLAIN, _NEW = ("t", "v", "h"), ("n", "nv", "nh")  # for a tile, and for a glue of each axis
_NUMBER = re.compile(r"\d+([.,]0+)?")
_RESERVED = re.compile(r"|corner|(south|west|seed)\d+|(?i:.*totals?:?)")  # mean more in a file

Sources = Sequence[Sequence[str]]
"""For each tile, or each glue of an axis: the older names that it stands for."""


class Names:
    """An axis is 0 for north-south glues, and 1 for east-west ones. Unused tiles count on from
    the used ones. With `alphabets`, a glue is asked for by its place in its axis's alphabet."""

    def __init__(
        self, result: Result | None = None, alphabets: Sequence[Sequence[int]] = ()
    ) -> None:
        self._result, self._alphabets = result, alphabets
        self._sources: Sequence[Sources] = (), (), ()
        self._names: Sequence[Sequence[str]] = (), (), ()
        if result and (origin := result.origin):
            self._sources = origin.sources, *(origin.glues if len(origin.glues) == 2 else ((), ()))
            self._names = origin.names
            if len(origin.names) != 3:
                self._names = _without_the_design(result.tiles, self._sources)

    def tile(self, number: int) -> str:
        return self._name(0, number)

    def glue(self, axis: int, number: int) -> str:
        return self._name(1 + axis, self._numbered(axis, number))

    def sides(self, glues: Sequence[int]) -> list[str]:
        """The names of a tile's north, east, south and west glue."""
        return [self.glue(side % 2, glue) for side, glue in enumerate(glues)]

    def tile_note(self, number: int) -> str:
        """Empty if it is the design's own tile, or there is no design."""
        is_unused = self._result and number >= self._result.tile_count
        return "unused" if is_unused else self._note(0, number)

    def glue_note(self, axis: int, number: int) -> str:
        return self._note(1 + axis, self._numbered(axis, number))

    def _numbered(self, axis: int, number: int) -> int:
        return self._alphabets[axis][number] if self._alphabets else number

    def _name(self, kind: int, number: int) -> str:
        own = self._names[kind]
        return own[number] if number < len(own) else f"{_PLAIN[kind]}{number}"

    def _note(self, kind: int, number: int) -> str:
        name, sources = self._name(kind, number), self._sources[kind][number : number + 1]
        older = [*chain(*sources)]
        if not re.fullmatch(rf"{_NEW[kind]}\d+", name) or name in older:
            return ""
        return f"new, in place of {', '.join(older)}" if older else "new"


def design_of(given: Result | TileSystem | Design, name: str) -> Design:
    """A tile set under its names, to be laid on another pattern."""
    if isinstance(given, Design):
        return given
    names, system = (Names(given), given.system) if isinstance(given, Result) else (Names(), given)
    require_few_tiles(len(system))
    unused = given.unused_tiles if isinstance(given, Result) else ()
    seed = (tuple(names.glue(axis, g) for g in arm) for axis, arm in enumerate(system.seeds[0]))
    return Design(name, _named((*system.tiles, *unused), names), seed=(*seed,))


def _named(tiles: Sequence[Tile], names: Names) -> tuple[DesignTile, ...]:
    return tuple(
        DesignTile(names.tile(n), (*names.sides(t[1:]),), (t.colour,)) for n, t in enumerate(tiles)
    )


def inert_glues(system: TileSystem) -> list[tuple[int, int]]:
    """The axis and number of each glue that no tile takes. It lies on the far borders alone."""
    glues = system.glues
    return [
        (axis, int(n)) for axis in (0, 1) for n in np.setdiff1d(glues[:, axis], glues[:, 2 + axis])
    ]


def on_the_same_cells(placed: Grid, older: Grid) -> list[tuple[int, int]]:
    """Each tile with each older one that stood where it does. `older` has -1 where none did."""
    known, base = older >= 0, int(older.max()) + 1
    codes = np.unique(placed[known].astype(np.int64) * base + older[known])
    return [divmod(code, base) for code in codes.tolist()]


def _gathered(tiles: Sequence[Tile], links: Iterable[tuple[int, Sequence[Sequence[str]]]]) -> Any:
    """Sources for the tiles and for both axes. A link has names for a tile and its four sides."""
    sizes = [1 + max(max(tile[1:][axis::2]) for tile in tiles) for axis in (0, 1)]
    found = [[dict[str, None]() for _ in range(size)] for size in (len(tiles), *sizes)]
    for tile, (own, *sides) in links:
        found[0][tile] |= dict.fromkeys(own)
        for side, (glue, names) in enumerate(zip(tiles[tile][1:], sides, strict=True)):
            found[1 + side % 2][glue] |= dict.fromkeys(names)
    return tuple(tuple(map(tuple, kind)) for kind in found)


def traced(
    tiles: Sequence[Tile],
    older: Sequence[DesignTile],
    pairs: Iterable[tuple[int, int]],
    glues: Sequence[Sources] = (),
) -> dict[str, Any]:
    """The `sources`, `glues` and `names` of an origin, from pairs of a tile and an older one.

    The glues stand for those on the same sides, unless their sources are given.
    """
    links = ((n, [[older[m].name], *([glue] for glue in older[m].glues)]) for n, m in pairs)
    sources, *axes = _gathered(tiles, links)
    axes = [*glues] or axes
    return {"sources": sources, "glues": (*axes,), "names": _names(tiles, [sources, *axes], older)}


def _sole(sources: Sources) -> list[str | None]:
    """For each, the one older name that it stands for, if nothing else stands for that."""
    times = Counter(chain(*sources))
    return [own[0] if len(own) == 1 == times[own[0]] else None for own in sources]


def _names(
    tiles: Sequence[Tile], sources: Sequence[Sources], older: Sequence[DesignTile]
) -> tuple[tuple[str, ...], ...]:
    axes = [dict(enumerate(_sole(axis))) for axis in sources[1:]]
    colours = {tile.colour for tile in tiles}
    has_colours = any(colours.intersection(tile.labels) for tile in older)
    labels = {(tile.name, *tile.glues): tile.labels for tile in older}

    def same(tile: Tile, names: Sequence[str]) -> Iterator[str]:
        glues = [axes[side % 2].get(glue) for side, glue in enumerate(tile[1:])]
        for name in names:
            own = labels.get((name, *glues))  # type: ignore[arg-type]
            if own is not None and (tile.colour in own or not (own and has_colours)):
                yield name

    kept = [next(same(*each), None) for each in zip(tiles, sources[0], strict=True)]
    old = {name.strip() for tile in older for name in (tile.name, *tile.glues)}
    old |= {name.strip() for kind in sources for name in chain(*kind)}
    lists = kept, *([*axis.values()] for axis in axes)
    return tuple(tuple(_shown(names, kind, old)) for kind, names in enumerate(lists))


def _shown(kept: Sequence[str | None], kind: int, old: set[str]) -> Iterator[str]:
    """A bare number gets a letter in front, lest it be taken for a colour or a null glue."""
    numbers = (re.fullmatch(rf"{_NEW[kind]}0*(\d{{1,9}})", name.lower()) for name in old)
    fresh, given = count(1 + max((int(n[1]) for n in numbers if n), default=-1)), set()
    for name in ((each or "").strip() for each in kept):
        if _NUMBER.fullmatch(name):
            name = "" if _PLAIN[kind] + name in old else _PLAIN[kind] + name
        if name in given or _RESERVED.fullmatch(name):
            name = f"{_NEW[kind]}{next(fresh)}"
        given.add(name)
        yield name


def _without_the_design(
    tiles: Sequence[Tile], sources: Sequence[Sources]
) -> Sequence[Sequence[str]]:
    """Names for a file that has only the sources, which tell what was neither merged nor split."""
    axes, older = [dict(enumerate(axis)) for axis in sources[1:]], []
    for tile, name in zip(tiles, _sole(sources[0]), strict=True):
        glues = (axes[side % 2].get(glue) or [""] for side, glue in enumerate(tile[1:]))
        older.append(DesignTile(name or "", tuple(own[0] for own in glues)))
    return _names(tiles, sources, older)


def carried_over(earlier: Result, later: Result) -> Origin | None:
    """The origin of one result, as it applies to another tile set for the same pattern."""
    if not (origin := earlier.origin):
        return None
    axes = [dict(enumerate(axis)) for axis in origin.glues] if len(origin.glues) == 2 else [{}, {}]

    def sources_of(tile: int) -> list[Sequence[str]]:
        sides = enumerate(earlier.system.glues[tile].tolist())
        return [origin.sources[tile], *(axes[side % 2].get(glue, ()) for side, glue in sides)]

    pairs = on_the_same_cells(later._placed, earlier._placed)
    sources, *glues = _gathered(later.tiles, ((n, sources_of(m)) for n, m in pairs))
    older = _named((*earlier.tiles, *earlier.unused_tiles), Names(earlier))
    names = traced(later.tiles, older, pairs)["names"]
    return replace(origin, sources=sources, glues=(*glues,), names=names)
