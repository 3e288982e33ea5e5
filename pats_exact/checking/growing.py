"""`grow`: runs a tile set on a seed of the user's choice. It searches for nothing."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

import numpy as np

from pats_exact.choices import Notify, silent
from pats_exact.errors import InputError, require_count
from pats_exact.model import simulator
from pats_exact.model.design import ORIENTATIONS, Design, GlueNumbers
from pats_exact.model.grids import Size
from pats_exact.model.names import Names
from pats_exact.model.pattern import Pattern, check_size
from pats_exact.model.result import Result
from pats_exact.model.tiles import ARMS, TileSystem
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

    A word has seed labels or else glue names, with commas or spaces between them unless each is one
    character. With `size`, a short word repeats. An arm that is not given is the result's own.
    """
    found = tile_set_in(tiles, "a tile set")
    system, names = _as_written(found, notify) if isinstance(found, Design) else _named(found)
    labels = _seed_labels(found, names)
    arms = []
    for axis, (arm, word) in enumerate(zip(ARMS, (south, west), strict=True)):
        usual = system.seeds[0][axis]
        if word is None and not usual:
            raise InputError(f"this design has no seed of its own, so --{arm} is needed")
        glues = usual if word is None else _glues_in(word, arm, labels.get(arm, {}), names[axis])
        length = len(glues) if size is None else size[axis]
        require_count(f"the {('width', 'height')[axis]}", length, least=1)
        if word is not None and length < len(glues):
            raise InputError(f"--{arm} has {len(glues)} positions, and the size only {length}")
        arms.append((glues, length))
    check_size(arms[0][1], arms[1][1])
    system = system._with_seeds([[np.resize(glues, length).tolist() for glues, length in arms]])
    placed = simulator.grow(simulator.model_of(system)).reshape(arms[1][1], arms[0][1])
    rows = np.array([*system.colours, None], object)[placed[::-1]].tolist()
    if not (holes := np.argwhere(placed == simulator.EMPTY).tolist()):
        return Growth(rows)
    y, x = holes[0]
    offered = simulator.offered_to(x, y, system, system.seeds[0], placed)
    below, beside = (
        next(name for name, number in own.items() if number == glue)
        for own, glue in zip(names, offered, strict=True)
    )
    cell = simulator.cell_name(x, y, len(rows))
    stuck = f"no tile fits {cell}, which has {below} to its south and {beside} to its west"
    return Growth(rows, stuck)


def _named(found: Result | TileSystem) -> tuple[TileSystem, GlueNumbers]:
    """Every tile in the tube. A glue also goes by its number in the result file."""
    names, system = (Names(found), found._tube) if isinstance(found, Result) else (Names(), found)
    colours = (colour or names.tile(n) for n, colour in enumerate(system.colours))
    numbers: GlueNumbers = {}, {}
    for axis, own in enumerate(numbers):
        glues = {*system.glues[:, axis::2].ravel().tolist(), *system.seeds[0][axis]}
        own |= {names.glue(axis, n): n for n in glues} | {str(n): n for n in glues}
    return TileSystem._from_arrays(colours, system.glues, system.seeds), numbers


def _as_written(design: Design, notify: Notify) -> tuple[TileSystem, GlueNumbers]:
    """With its seed, if it has one. A tile without a colour shows its name."""
    design = design.readings()[0]
    for remark in design.remarks():
        notify(f"{design.name}: {remark}")
    numbers, seed = design.glue_numbers(ORIENTATIONS[0]), []
    for own, arm in zip(numbers, design.seed or ((), ()), strict=True):
        seed.append([own.setdefault(glue, len(own)) for glue in arm])
    colours = ([*tile.labels, tile.name][0] for tile in design.tiles)
    glues = design.laid(ORIENTATIONS[0], {}).glues
    return TileSystem._from_arrays(colours, glues, [seed]), numbers


def _seed_labels(
    found: Result | TileSystem | Design, names: Sequence[dict[str, int]]
) -> Mapping[str, Mapping[str, int]]:
    """For each arm, the glue of each label. A glue that no tile has is added to the `names`."""
    if not isinstance(found, Design):
        return (found.seed_labels or {}) if isinstance(found, Result) else {}
    return {
        arm: {label: numbers.setdefault(glue, len(numbers)) for label, glue in drawn.items()}
        for arm, drawn, numbers in zip(ARMS, found.seed_labels, names, strict=False)
    }


def _glues_in(
    word: Word, arm: str, labels: Mapping[str, int], names: Mapping[str, int]
) -> list[int]:
    known = {name: glue for name, glue in names.items() if not (labels and name.isdecimal())}
    known |= labels
    if isinstance(word, str):
        word = _letters(word, arm, known.keys())
    for letter in map(str, word):
        if letter not in known:
            listed = ", ".join([*(labels or names)][:12])
            raise InputError(
                f"--{arm} has {letter!r:.40}, which is no label or glue of that arm ({listed})"
            )
    return [known[str(letter)] for letter in word]


def _letters(word: str, arm: str, known: Set[str]) -> list[str]:
    if word in known:
        if len(word) > 1 and set(word) <= known:
            raise InputError(
                f"--{arm} {word!r:.40} is itself a label; end it with a comma for that one,"
                " or else put commas between its characters"
            )
        return [word]
    if "," in word:
        letters = (each if each in known else each.strip() for each in word.split(","))
        return [letter for letter in letters if letter]
    if " " in known:
        return list(word)
    return word.split() if len(word.split()) > 1 else list(word.strip())
