"""The colour in which each label is shown."""

import colorsys
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from PIL import ImageColor

from pats_exact.errors import InputError
from pats_exact.model.assembly import Assembly
from pats_exact.model.pattern import Pattern

RGB = tuple[int, int, int]

WHITE, BLACK = (255, 255, 255), (0, 0, 0)
_QUIET = (244, 242, 236)
# Okabe and Ito's colour-blind-safe set, and then four of Paul Tol's muted colours.
_SAFE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#56b4e9",
    "#cc79a7",
    "#f0e442",
    "#222222",
    "#882255",
    "#999933",
    "#332288",
    "#44aa99",
)
_HEX = re.compile(r"#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8}|[0-9a-f]{12}|[0-9a-f]{16})")
_GOLDEN_ANGLE = 0.381966
_TOO_CLOSE = 60  # summed over the channels


def hex_of(colour: RGB) -> str:
    return "#" + bytes(colour).hex()


def ink_on(colour: RGB) -> RGB:
    """Black or white, whichever has the higher contrast by WCAG 2. That is always over 4.5."""
    red, green, blue = (((channel / 255 + 0.055) / 1.055) ** 2.4 for channel in colour)
    return BLACK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 else WHITE


def _named(label: str) -> RGB | None:
    name = label.lower()
    if name == "transparent":
        return WHITE
    if not (name in ImageColor.colormap or _HEX.fullmatch(name)):
        return None
    if name[0] == "#" and len(name) > 9:  # 16 bits to a channel
        name = "#" + "".join(name[i : i + 2] for i in range(1, len(name), 4))
    *channels, alpha = (*ImageColor.getrgb(name), 255)[:4]
    red, green, blue = (255 - (255 - channel) * alpha // 255 for channel in channels)
    return red, green, blue


def _is_close(colour: RGB, other: RGB) -> bool:
    return sum(abs(a - b) for a, b in zip(colour, other, strict=True)) < _TOO_CLOSE


def _spare_colours(taken: list[RGB]) -> Iterator[RGB]:
    for name in _SAFE:
        colour = _named(name) or BLACK
        if not any(_is_close(colour, other) for other in taken):
            yield colour
    for step in itertools.count():
        light = 0.3 + 0.5 * (step * 0.7548777 % 1)
        red, green, blue = colorsys.hls_to_rgb(step * _GOLDEN_ANGLE % 1, light, 0.6)
        yield round(255 * red), round(255 * green), round(255 * blue)


def paler(colour: RGB, strength: float = 0.45) -> RGB:
    red, green, blue = (round(255 - (255 - channel) * strength) for channel in colour)
    return red, green, blue


def glue_colour(axis: int, number: int) -> RGB:
    """Neighbouring numbers differ widely in hue. The two axes begin at different hues."""
    light = (0.42, 0.6, 0.28)[number // 8 % 3]
    red, green, blue = colorsys.hls_to_rgb(
        (0.58 + 0.19 * axis + number * _GOLDEN_ANGLE) % 1, light, 0.8
    )
    return round(255 * red), round(255 * green), round(255 * blue)


def palette(labels: Sequence[str], chosen: Mapping[str, str] | None = None) -> dict[str, RGB]:
    """The colour of each label; they come with the commonest first.

    A label gets the colour that is `chosen` for it, or else the one that it names, unless another
    label has that. Otherwise the commonest gets a quiet colour, and the rest get safe ones.
    """
    if not isinstance(chosen, Mapping | None):
        raise InputError("a palette must map labels to colours")
    colours = {label: _chosen(label, name, labels) for label, name in (chosen or {}).items()}
    taken = set(colours.values())
    for label in sorted(labels, key=lambda label: label == "transparent"):
        if label not in colours and (colour := _named(label)) is not None and colour not in taken:
            colours[label] = colour
            taken.add(colour)
    if labels and labels[0] not in colours and not any(_is_close(_QUIET, each) for each in taken):
        colours[labels[0]] = _QUIET
    unnamed = [label for label in labels if label not in colours]
    colours.update(zip(unnamed, _spare_colours(list(colours.values())), strict=False))
    return {label: colours[label] for label in labels}


def _chosen(label: str, name: str, labels: Sequence[str]) -> RGB:
    if label not in labels:
        raise InputError(f"the palette names {label!r:.40}, which is no colour of this pattern")
    if not isinstance(name, str) or (colour := _named(name)) is None:
        raise InputError(f"{name!r:.40} is no colour; write a name such as teal, or #008080")
    return colour


def palette_of(assembly: Assembly, chosen: Mapping[str, str] | None = None) -> dict[str, RGB]:
    """The colours of an assembly's tiles, the one that covers most cells first."""
    cells: Counter[str] = Counter()
    for label, count in zip(assembly.system.colours, assembly.uses.tolist(), strict=True):
        cells[label] += count
    return palette([label for label, _ in cells.most_common()], chosen)


def palette_of_pattern(pattern: Pattern) -> dict[str, RGB]:
    order = np.argsort(-np.bincount(pattern.grid.ravel()), kind="stable")
    return palette([pattern.colours[n] for n in order])
