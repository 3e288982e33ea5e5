"""What the style numbers of an `.xlsx` workbook look like."""

import colorsys
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from pats_exact.readers.sheets.sheet import Fill

_BLACK, _WHITE = "000000", "ffffff"
_SYSTEM = {64: _BLACK, 65: _WHITE}  # the indices of the window's ink and paper
_SIDES = {"start": "left", "end": "right"} | {s: s for s in ("left", "right", "top", "bottom")}
# A workbook numbers its theme's colours in this order.
_ACCENTS = [f"accent{n}" for n in range(1, 7)]
_THEME_SLOTS = ("lt1", "dk1", "lt2", "dk2", *_ACCENTS, "hlink", "folHlink")


class Style(NamedTuple):
    fill: Fill | None = None
    borders: frozenset[str] = frozenset()
    is_date: bool = False
    ink: str = ""


class Styles:
    def __init__(self, styles: Element, theme: Element) -> None:
        scheme = {slot.tag: slot[0].attrib for slot in theme.findall(".//clrScheme/*")}
        slots = [scheme[name] for name in _THEME_SLOTS if scheme]
        self._theme = [slot.get("lastClr") or slot["val"] for slot in slots] or [_WHITE, _BLACK]
        own = [colour.attrib["rgb"] for colour in styles.findall("colors/indexedColors/*")]
        self._palette = dict(enumerate(COLOR_INDEX)) | _SYSTEM | dict(enumerate(own[:64]))
        fills = dict(enumerate(map(self._fill, styles.findall("fills/*"))))
        borders = dict(enumerate(map(_borders, styles.findall("borders/*"))))
        fonts = (self._colour(font.find("color"), _BLACK) for font in styles.findall("fonts/*"))
        inks = dict(enumerate(font.colour for font in fonts))
        formats = dict(BUILTIN_FORMATS) | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in styles.findall("numFmts/*")
        }
        self._styles = [
            Style(
                fills.get(int(each.get("fillId", 0))),
                borders.get(int(each.get("borderId", 0)), frozenset()),
                is_date_format(formats.get(int(each.get("numFmtId", 0)), "")),
                inks.get(int(each.get("fontId", 0)), ""),
            )
            for each in styles.findall("cellXfs/*")
        ] or [Style()]
        self._painting = [each.find("fill") is not None for each in styles.findall("dxfs/*")]

    def __getitem__(self, number: str | None) -> Style:
        return self._styles[int(number or 0)]

    def paints(self, rule: Element) -> bool:
        """Whether a conditional rule can change a cell's fill."""
        if "dxfId" in rule.attrib:
            return self._painting[int(rule.attrib["dxfId"])]
        return rule.get("type") == "colorScale" or rule.find(".//fill") is not None

    def _fill(self, fill: Element) -> Fill | None:
        if (gradient := fill.find("gradientFill")) is not None:
            stops = [self._colour(each, _BLACK).colour for each in gradient.findall("stop/color")]
            way = " ".join(f"{key} {value}" for key, value in sorted(gradient.items()))
            return Fill(stops[-1], f"gradient {' '.join(stops[:-1])} {way}".strip())
        plain = fill.find("patternFill")
        if plain is None or (kind := plain.get("patternType", "none")) == "none":
            return None
        ink = self._colour(plain.find("fgColor"), _BLACK)
        paper = self._colour(plain.find("bgColor"), _WHITE).colour
        return ink if kind == "solid" else ink._replace(texture=f"{kind} on {paper}")

    def _colour(self, colour: Element | None, automatic: str) -> Fill:
        given = {} if colour is None else colour.attrib
        if "theme" in given:
            digits = self._theme[int(given["theme"])]
        elif "indexed" in given:
            digits = self._palette.get(int(given["indexed"]), automatic)
        else:
            digits = given.get("rgb", automatic)
        tint = float(given.get("tint", 0))
        return Fill(_tinted(digits[-6:], tint), tinted=bool(tint))


def _borders(border: Element) -> frozenset[str]:
    drawn = (side.tag for side in border if side.get("style", "none") != "none")
    return frozenset(_SIDES[tag] for tag in drawn if tag in _SIDES)


def _tinted(digits: str, tint: float) -> str:
    """A tint moves the lightness toward white, or if negative toward black."""
    hue, light, saturation = colorsys.rgb_to_hls(*(byte / 255 for byte in bytes.fromhex(digits)))
    light += tint * (light if tint < 0 else 1 - light)
    return "#" + bytes(round(255 * c) for c in colorsys.hls_to_rgb(hue, light, saturation)).hex()
