"""The colour in which each label is shown."""

import colorsys
import itertools
import re
from collections.abc import Iterator, Sequence

from PIL import ImageColor

RGB = tuple[int, int, int]

WHITE, BLACK = (255, 255, 255), (0, 0, 0)
# Okabe and Ito's colour-blind-safe set, ordered so that the first few differ most in lightness.
_SAFE = ("#f0e442", "#0072b2", "#d55e00", "#56b4e9", "#009e73", "#e69f00", "#cc79a7", "#000000")
_HEX = re.compile(r"#([0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8}|[0-9a-f]{12}|[0-9a-f]{16})")
_GOLDEN_ANGLE = 0.381966
_TOO_CLOSE = 60  # summed over the channels


def hex_of(colour: RGB) -> str:
    return "#" + bytes(colour).hex()


def ink_on(colour: RGB) -> RGB:
    """Black or white, whichever can be read on this colour."""
    red, green, blue = colour
    return BLACK if 0.299 * red + 0.587 * green + 0.114 * blue > 125 else WHITE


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


def _spare_colours(taken: list[RGB]) -> Iterator[RGB]:
    for name in _SAFE:
        colour = _named(name) or BLACK
        gaps = (sum(abs(a - b) for a, b in zip(colour, other, strict=True)) for other in taken)
        if min(gaps, default=_TOO_CLOSE) >= _TOO_CLOSE:
            yield colour
    for step in itertools.count():
        light = 0.3 + 0.5 * (step * 0.7548777 % 1)
        red, green, blue = colorsys.hls_to_rgb(step * _GOLDEN_ANGLE % 1, light, 0.6)
        yield round(255 * red), round(255 * green), round(255 * blue)


def palette(labels: Sequence[str]) -> dict[str, RGB]:
    """A label that names a colour gets it, unless another label has; the rest get safe ones."""
    owners: dict[RGB, str] = {}
    for label in sorted(labels, key=lambda label: label == "transparent"):
        if (colour := _named(label)) is not None:
            owners.setdefault(colour, label)
    colours = {label: colour for colour, label in owners.items()}
    unnamed = sorted(set(labels) - set(colours), key=lambda label: (len(label), label))
    colours.update(zip(unnamed, _spare_colours(list(owners)), strict=False))
    return {label: colours[label] for label in labels}
