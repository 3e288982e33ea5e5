"""Rectangles and text, rendered as SVG, PNG or PDF."""

import io
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from PIL import Image, ImageDraw, ImageFont

from pats_exact.wording import printable
from pats_exact.writers.palette import BLACK, RGB, WHITE, hex_of

_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf", "Arial.ttf")
_PNG_SCALE = 3  # pixels to a unit, and less if the picture would pass this many a side
_PNG_SIDE = 6000
_PNG_DPI = 300
_MOST_POINTS = 14_400  # on a side of a page, beyond which readers and TeX refuse a PDF
_PDF_BLEED = 0.2  # points by which a box reaches under the next, lest a viewer show a seam

CREATOR = "pats-exact"
"""Stands in each PDF."""


class _Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: RGB
    outline: RGB | None
    abuts: bool


class _Text(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    ink: RGB
    centred: bool
    upright: bool


class Canvas:
    """Coordinates run right and down from the top left. Text lies over every box."""

    def __init__(self) -> None:
        self.width = self.height = 0.0
        self._boxes: list[_Box] = []
        self._texts: list[_Text] = []

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        fill: RGB,
        outline: RGB | None = None,
        abuts: bool = False,
    ) -> None:
        """A box that `abuts` others leaves no seam. Any other shows, however thin it is drawn."""
        self._boxes.append(_Box(x, y, width, height, fill, outline, abuts))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        ink: RGB = BLACK,
        centred: bool = True,
        upright: bool = False,
    ) -> None:
        """Put the middle of the text at (x, y), or that of its left end. Upright text reads up."""
        self._texts.append(_Text(x, y, printable(text), size, ink, centred, upright))

    def svg(self) -> str:
        size = f'width="{self.width:g}" height="{self.height:g}"'
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size}'
            f' viewBox="0 0 {self.width:g} {self.height:g}" text-anchor="middle"'
            ' font-family="DejaVu Sans, Arial, sans-serif" stroke-width="0.7">',
            f'<rect {size} fill="#ffffff"/>',
        ]
        for x, y, width, height, fill, outline, abuts in self._boxes:
            stroke = f' stroke="{hex_of(outline)}"' if outline else ""
            stroke += ' shape-rendering="crispEdges"' * abuts
            lines.append(
                f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}"'
                f' fill="{hex_of(fill)}"{stroke}/>'
            )
        for x, y, text, points, ink, centred, upright in self._texts:
            anchor = "" if centred else ' text-anchor="start" xml:space="preserve"'
            anchor += f' transform="rotate(-90 {x:g} {y:g})"' if upright else ""
            lines.append(
                f'<text x="{x:g}" y="{y + 0.36 * points:g}" font-size="{points:g}"'
                f' fill="{hex_of(ink)}"{anchor}>{escape(text)}</text>'
            )
        return "\n".join([*lines, "</svg>", ""])

    def png(self) -> bytes:
        scale = min(_PNG_SCALE, _PNG_SIDE / max(self.width, self.height))
        image = Image.new("RGB", (round(self.width * scale), round(self.height * scale)), WHITE)
        pen = ImageDraw.Draw(image)
        for x, y, width, height, fill, outline, _ in self._boxes:
            corners = [round(scale * value) for value in (x, y, x + width, y + height)]
            if not outline:  # the far corner is then the next box's
                corners[2:] = max(corners[0], corners[2] - 1), max(corners[1], corners[3] - 1)
            pen.rectangle(corners, fill, outline, max(1, round(scale / 2)))
        for x, y, text, points, ink, centred, upright in self._texts:
            font = _font(max(1, round(points * scale)))
            shown = _spelt_out(text, _can_draw)
            if upright:
                across, down = round(font.getlength(shown)) + 2, round(2 * points * scale) + 2
                mask = Image.new("L", (across, down))
                foot = across / 2, down / 2 + 0.36 * points * scale
                ImageDraw.Draw(mask).text(foot, shown, 255, font, anchor="ms")
                place = round(x * scale - down / 2), round(y * scale - across / 2)
                image.paste(ink, place, mask.rotate(90, expand=True))
                continue
            baseline = (x * scale, (y + 0.36 * points) * scale)
            pen.text(baseline, shown, ink, font, anchor="ms" if centred else "ls")
        file = io.BytesIO()
        image.save(file, "PNG", dpi=(_PNG_DPI, _PNG_DPI))
        return file.getvalue()

    def pdf(self) -> bytes:
        """A unit is a point, unless that is too large. The font is embedded, as journals ask."""
        from reportlab.pdfgen.canvas import Canvas as Page

        file, font = io.BytesIO(), _pdf_font()
        longest = max(self.width, self.height, _MOST_POINTS)
        size = self.width * _MOST_POINTS / longest, self.height * _MOST_POINTS / longest
        page = Page(file, size, invariant=1, initialFontName=font.fontName)
        page.scale(_MOST_POINTS / longest, _MOST_POINTS / longest)
        page.setCreator(CREATOR)
        page.setLineWidth(0.7)
        for x, y, width, height, fill, outline, abuts in self._boxes:
            page.setFillColor(hex_of(fill))
            if outline:
                page.setStrokeColor(hex_of(outline))
            bleed, south = _PDF_BLEED * abuts, self.height - y - height
            page.rect(x, south, width + bleed, height + bleed, stroke=bool(outline), fill=True)
        for x, y, text, points, ink, centred, upright in self._texts:
            page.saveState()
            page.translate(x, self.height - y)
            page.rotate(90 * upright)
            page.setFont(font.fontName, points)
            page.setFillColor(hex_of(ink))
            shown = _spelt_out(text, lambda character: ord(character) in font.face.charToGlyph)
            (page.drawCentredString if centred else page.drawString)(0, -0.36 * points, shown)
            page.restoreState()
        page.save()
        return file.getvalue()


def _spelt_out(text: str, has_glyph: Callable[[str], bool]) -> str:
    return "".join(c if has_glyph(c) else f"U+{ord(c):04X} " for c in text)


@cache
def _pdf_font() -> Any:
    """The PNG's font if it may be embedded, and else the one that comes with ReportLab."""
    from reportlab.pdfbase import pdfmetrics, ttfonts

    path = _font(20).path
    try:
        font = ttfonts.TTFont(CREATOR, path if isinstance(path, str) else "Vera.ttf")
    except ttfonts.TTFError:
        font = ttfonts.TTFont(CREATOR, "Vera.ttf")
    pdfmetrics.registerFont(font)
    return font


def text_width(text: str) -> float:
    """About how wide a text is, in font sizes. A character without a glyph is spelt out."""
    return sum(map(_character_width, printable(text)))


def _character_width(character: str) -> float:
    if character in " ,.:;'ijltfr()":
        return 0.36
    if character.isascii():
        return 0.66
    return 1 if _can_draw(character) else 5.2


@cache
def _font(size: int) -> Any:
    for name in _FONTS:
        try:
            return ImageFont.truetype(name, size)
        except OSError:
            continue
    return ImageFont.load_default(size)


@cache
def _can_draw(character: str) -> bool:
    """Whether the font has a glyph, and not just the box that it gives any unknown character."""
    font = _font(20)
    return character.isascii() or bytes(font.getmask(character)) != bytes(
        font.getmask("\U0010ffff")
    )
