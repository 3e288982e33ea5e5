"""Reads `.xlsx` workbooks with openpyxl."""

import colorsys
import io
import re
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.utils.cell import range_boundaries

from pats_exact.errors import InputError
from pats_exact.readers.sheets.sheet import (
    EDGE,
    MOST_CELLS,
    Box,
    Fill,
    Sheet,
    Style,
    unsaved_formula,
)

_BLACK, _WHITE = "000000", "ffffff"
_SYSTEM = {64: _BLACK, 65: _WHITE}  # the indices of the window's ink and paper
_SIDES = {"start": "left", "end": "right"} | {s: s for s in ("left", "right", "top", "bottom")}
# A workbook numbers its theme's colours in this order.
_THEME_SLOTS = (
    "lt1",
    "dk1",
    "lt2",
    "dk2",
    *(f"accent{n}" for n in range(1, 7)),
    "hlink",
    "folHlink",
)
_FEWEST_COLUMNS = 256  # no program's sheets end sooner
_UNSAVED = "#UNSAVED"
_MENDS = (
    # Excel's Strict Open XML differs in its namespaces, and openpyxl finds no sheet in it.
    (
        rb"purl\.oclc\.org/ooxml/(\w+)/(main|relationships)",
        rb"schemas.openxmlformats.org/\1/2006/\2",
    ),
    # Some programs write an empty fill, which openpyxl refuses.
    (rb"<fill\s*/>", rb"<fill><patternFill/></fill>"),
    # A script saves a formula without its value, which openpyxl takes for a blank cell.
    (
        rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>',
        rb'\1 t="e"><v>#UNSAVED</v></c>',
    ),
)


def read_xlsx(archive: ZipFile) -> list[Sheet]:
    book = openpyxl.load_workbook(_mended(archive), data_only=True, keep_links=False)
    styles = _Styles(book)
    return [_sheet(each, styles) for each in book.worksheets]


def _mended(archive: ZipFile) -> io.BytesIO:
    """A copy of its XML, without what openpyxl would misread or refuse."""
    copy = io.BytesIO()
    with ZipFile(copy, "w") as mended:
        for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
            xml = archive.read(name)
            for wrong, right in _MENDS:
                xml = re.sub(wrong, right, xml)
            merged = re.findall(rb'mergeCell ref="([^"]+)"', xml)
            if sum(_box(cells.decode()).area for cells in merged) > MOST_CELLS:  # it builds each
                raise InputError(f"its merged cells are over the limit of {MOST_CELLS:,}")
            mended.writestr(name, xml)
    return copy


def _box(cells: str) -> Box:
    left, top, right, bottom = range_boundaries(cells)
    return Box((top or 1) - 1, (left or 1) - 1, bottom or EDGE, right or EDGE)


def _sheet(source: Any, styles: "_Styles") -> Sheet:
    sheet = Sheet(source.title, is_hidden=source.sheet_state != "visible")
    for (row, column), cell in source._cells.items():  # its public iterators fill every gap
        sheet.put(row - 1, column - 1, cell.value, styles.of(cell))
        if cell.value == _UNSAVED:
            sheet.fault = sheet.fault or unsaved_formula(cell.coordinate)
    for row, line in source.row_dimensions.items():
        if line.hidden:
            sheet.hidden.append(Box(row - 1, 0, row, EDGE))
        if line.has_style:
            sheet.row_fills[row - 1] = styles.of(line).fill
    for line in source.column_dimensions.values():
        columns, fill = range(line.min - 1, line.max), styles.of(line).fill
        if line.hidden:
            sheet.hidden.append(Box(0, columns.start, EDGE, columns.stop))
        if fill and columns.stop >= _FEWEST_COLUMNS and len(columns) > _FEWEST_COLUMNS // 2:
            sheet.background = fill
        elif fill:
            sheet.column_fills |= dict.fromkeys(columns, fill)
    sheet.merged = [_box(each.coord) for each in source.merged_cells.ranges]
    for conditions in source.conditional_formatting:
        if any(rule.colorScale or (rule.dxf and rule.dxf.fill) for rule in conditions.rules):
            sheet.conditional += [_box(each.coord) for each in conditions.sqref.ranges]
    return sheet


class _Styles:
    """openpyxl names a colour by its theme or its index, and leaves those to be looked up."""

    def __init__(self, book: Any) -> None:
        theme = (book.loaded_theme or b"").decode(errors="replace")
        slots = dict(re.findall(r':(\w+)>\s*<\w+:s\w+Clr [^>]*"([0-9A-Fa-f]{6})"', theme))
        self._theme = [slots[name] for name in _THEME_SLOTS if slots] or [_WHITE, _BLACK]
        own = dict(enumerate(list(book._colors)[:64]))
        self._palette = dict(enumerate(COLOR_INDEX)) | _SYSTEM | own
        self._known: dict[tuple[int, ...], Style] = {}

    def of(self, cell: Any) -> Style:
        key = tuple(cell._style or ())
        if key not in self._known:
            drawn = (
                side
                for name, side in _SIDES.items()
                if getattr(getattr(cell.border, name), "style", None)
            )
            ink = self._colour(cell.font.color, _BLACK).colour
            self._known[key] = Style(
                self._fill(cell.fill), frozenset(drawn), ink, bool(cell.font.strike)
            )
        return self._known[key]

    def _fill(self, fill: Any) -> Fill | None:
        if fill.tagname == "gradientFill":
            *others, last = (self._colour(each.color, _BLACK).colour for each in fill.stop)
            return Fill(last, f"{fill.type} gradient {' '.join(others)} degree {fill.degree:g}")
        if fill.patternType is None:
            return None
        ink, paper = self._colour(fill.fgColor, _BLACK), self._colour(fill.bgColor, _WHITE).colour
        return (
            ink
            if fill.patternType == "solid"
            else ink._replace(texture=f"{fill.patternType} on {paper}")
        )

    def _colour(self, colour: Any, automatic: str) -> Fill:
        if colour is None or colour.type == "auto":
            return Fill(f"#{automatic}")
        if colour.type == "theme":
            digits = self._theme[colour.theme]
        elif colour.type == "indexed":
            digits = self._palette.get(colour.indexed, automatic)
        else:
            digits = colour.rgb
        return Fill(_tinted(digits[-6:], colour.tint), tinted=bool(colour.tint))


def _tinted(digits: str, tint: float) -> str:
    """A tint moves the lightness toward white, or if negative toward black."""
    hue, light, saturation = colorsys.rgb_to_hls(*(byte / 255 for byte in bytes.fromhex(digits)))
    light += tint * (light if tint < 0 else 1 - light)
    return "#" + bytes(round(255 * c) for c in colorsys.hls_to_rgb(hue, light, saturation)).hex()
