"""`grow`: runs a tile set on a seed of the user's choice, in the simulator. It searches for
nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pats_exact.choices import Notify, silent
from pats_exact.errors import InputError, require_count
from pats_exact.model import simulator as assembly
from pats_exact.model.design import Design
from pats_exact.model.grids import Size
from pats_exact.model.names import Names
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.result import Result
from pats_exact.model.tiles import ARMS, Tile, TileSystem
from pats_exact.readers.results import tile_set_in
from pats_exact.storage.files import PathLike

Word = str | Sequence[str | int]


@dataclass(frozen=True)
class Growth:
    """What a tile set has grown."""

    rows: list[list[str | None]]
    """The colours, north row first, with None where no tile came."""
    stuck: str = ""
    """The first cell that no tile fits, and its two glues; empty if the rectangle is full."""

    @property
    def pattern(self) -> Pattern | None:
        return None if self.stuck else Pattern(self.rows)


def grow(
    tiles: Result | TileSystem | PathLike,
    *,
    south: Word | None = None,
    west: Word | None = None,
    size: Size | None = None,
    notify: Notify = silent,
) -> Growth:
    """Grow a result's or a design's tiles from these arms, each listed from the corner outward.

    A word has seed labels or else glue names, with commas between them unless each is one
    character. With `size`, a short word repeats. An arm that is not given is the result's own.
    """
    found = tile_set_in(tiles, "a tile set")
    system, names = _as_written(found, notify) if isinstance(found, Design) else _named(found)
    labels = (found.seed_labels or {}) if isinstance(found, Result) else {}
    arms = []
    for axis, (arm, word, own) in enumerate(zip(ARMS, (south, west), system.seeds[0], strict=True)):
        if word is None and not own:
            raise InputError(f"a design has no seed of its own, so --{arm} is needed")
        glues = own if word is None else _glues_in(word, arm, labels.get(arm, {}), names[axis])
        length = len(glues) if size is None else size[axis]
        require_count(f"the {('width', 'height')[axis]}", length, least=1)
        if word is not None and length < len(glues):
            raise InputError(f"--{arm} has {len(glues)} positions, and the size only {length}")
        arms.append((glues, length))
    check_size(arms[0][1], arms[1][1])
    system = system._with_seeds([[np.resize(glues, length).tolist() for glues, length in arms]])
    placed = assembly.grow(assembly.model_of(system)).reshape(arms[1][1], arms[0][1])
    rows = np.array([*system.colours, None], object)[placed[::-1]].tolist()
    for y, x in np.argwhere(placed == assembly.EMPTY)[:1].tolist():
        offered = zip(
            names, assembly.offered_to(x, y, system, system.seeds[0], placed), strict=True
        )
        below, beside = (
            next(name for name, n in own.items() if n == glue) for own, glue in offered
        )
        cell = assembly.cell_name(x, y, len(rows))
        return Growth(
            rows, f"no tile fits {cell}, which has {below} to its south and {beside} to its west"
        )
    return Growth(rows)


def _named(found: Result | TileSystem) -> tuple[TileSystem, list[dict[str, int]]]:
    """A glue also goes by its number in the result file."""
    names, system = (Names(found), found.system) if isinstance(found, Result) else (Names(), found)
    axes = ({*system.glues[:, axis::2].ravel().tolist(), *system.seeds[0][axis]} for axis in (0, 1))
    return system, [
        {names.glue(axis, n): n for n in glues} | {str(n): n for n in glues}
        for axis, glues in enumerate(axes)
    ]


def _as_written(design: Design, notify: Notify) -> tuple[TileSystem, list[dict[str, int]]]:
    """A tile without a colour shows its name."""
    design, names = design.readings()[0], [dict[str, int](), dict[str, int]()]
    for remark in [f"it is read {design.reading}"] * bool(design.reading) + [*design.unused]:
        notify(f"{design.name}: {remark}")
    tiles = []
    for name, glues, labels in design.tiles:
        sides = (
            names[side % 2].setdefault(glue, len(names[side % 2]))
            for side, glue in enumerate(glues)
        )
        tiles.append(Tile([*labels, name][0], *sides))
    return TileSystem(tiles, (), ()), names


def _glues_in(
    word: Word, arm: str, labels: Mapping[str, int], names: Mapping[str, int]
) -> list[int]:
    known = {name: glue for name, glue in names.items() if not (labels and name.isdecimal())} | {
        **labels
    }
    if isinstance(word, str):
        whole = word in known and not set(word) <= known.keys()
        word = (
            [each.strip() for each in word.split(",") if each]
            if "," in word
            else [word]
            if whole
            else list(word)
        )
    for letter in map(str, word):
        if letter not in known:
            listed = ", ".join([*(labels or names)][:12])
            raise InputError(
                f"--{arm} has {letter!r:.40}, which is no label or glue of that arm ({listed})"
            )
    return [known[str(letter)] for letter in word]
