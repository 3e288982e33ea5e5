"""Reads `.xlsx` workbooks: a cell's value, or where it has none, its fill."""

import colorsys
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.styles.colors import COLOR_INDEX

from pats_exact.formats.readers.settings import Settings
from pats_exact.formats.readers.table import Row, read_table
from pats_exact.model.errors import InputError
from pats_exact.model.pattern import MAX_SIDE, Pattern, check_size

_MAX_UNPACKED = 2**29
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
_DRAWING = "{http://schemas.openxmlformats.org/drawingml/2006/main}"


def read_workbook(data: bytes, settings: Settings) -> Pattern:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
                raise InputError(f"the workbook unpacks to over {_MAX_UNPACKED >> 20} MB")
        with warnings.catch_warnings(action="ignore"):
            sheets = _Workbook(data, settings).filled_sheets()
    except InputError:
        raise
    except Exception:  # openpyxl lets the errors of zip, XML and its own schema through
        raise InputError("not a readable .xlsx workbook") from None
    if len(sheets) > 1:
        raise InputError(
            f"sheets {', '.join(map(repr, sheets))} have cells; choose with --sheet NAME"
        )
    rows = next(iter(sheets.values()), [])
    return read_table(rows[settings.skip_rows :], settings, "row")


class _Workbook:
    def __init__(self, data: bytes, settings: Settings) -> None:
        self._values, self._formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
            for only in (True, False)
        )
        self._settings = settings
        self._theme = _theme_colours(self._values.loaded_theme)
        self._fills_hidden = False

    def filled_sheets(self) -> dict[str, list[Row]]:
        """The rows of the chosen sheet, or of every visible sheet that is not blank."""
        chosen, sheets = self._settings.sheet, self._values.worksheets
        names = [sheet.title for sheet in sheets if chosen or sheet.sheet_state == "visible"]
        if chosen is not None and chosen not in names:
            raise InputError(f"there is no sheet {chosen!r}, only {', '.join(map(repr, names))}")
        read = {name: self._used_block(name) for name in ([chosen] if chosen else names)}
        if self._fills_hidden:
            self._settings.notify("cells that have both a value and a fill are read by value")
        return {name: rows for name, rows in read.items() if rows}

    def _used_block(self, name: str) -> list[Row]:
        """The rows from the first to the last that has a value or a fill, padded alike."""
        rows: list[Row] = []
        width = 0
        for row in self._rows(name):
            if any(row.cells):
                width = max(width, len(row.cells))
                rows += [Row(n, []) for n in range(rows[-1].number + 1, row.number)] if rows else []
                rows.append(row)
                check_size(max(1, width - 2), max(1, len(rows) - 1))
        padded = [Row(number, cells + [""] * (width - len(cells))) for number, cells in rows]
        if self._settings.empty is None or self._settings.skip_columns:
            return padded
        west = min(
            (next(i for i, c in enumerate(r.cells) if c) for r in rows if r.cells), default=0
        )
        return [Row(number, cells[west:]) for number, cells in padded]

    def _rows(self, name: str) -> Iterator[Row]:
        sheets: list[Any] = [self._values[name], self._formulas[name]]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs record them wrongly
        for number, (values, formulas) in enumerate(zip(*sheets, strict=True), 1):
            cells = [self._label(*pair) for pair in zip(values[:MAX_SIDE], formulas, strict=False)]
            while cells and not cells[-1]:
                cells.pop()
            yield Row(number, cells)

    def _label(self, cell: Any, formula: Any) -> str:
        value, fill = cell.value, self._fill(cell)
        if value is None and formula.data_type == "f" and cell.data_type == "n":
            raise InputError(
                f"cell {formula.coordinate} is a formula with no saved value;"
                " open and save the workbook in a spreadsheet program"
            )
        if cell.data_type == "e":
            raise InputError(f"cell {cell.coordinate} holds the error {value}")
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        text = "" if value is None else str(value).strip()
        self._fills_hidden |= bool(text and fill)
        return text or fill

    def _fill(self, cell: Any) -> str:
        if getattr(cell.fill, "patternType", None) is None:
            return ""
        colour = cell.fill.fgColor
        if colour.type == "theme":
            digits = self._theme[colour.theme]
        elif colour.type == "indexed" and colour.indexed < len(COLOR_INDEX):
            digits = COLOR_INDEX[colour.indexed]
        else:
            digits = colour.rgb if colour.type == "rgb" else "000000"
        return _tinted(digits[-6:], colour.tint)


def _theme_colours(theme: bytes | None) -> list[str]:
    if not theme:
        return ["ffffff", "000000"]
    scheme = ElementTree.fromstring(theme).findall(f".//{_DRAWING}clrScheme/*")
    colours = {slot.tag.removeprefix(_DRAWING): slot[0].attrib for slot in scheme}
    return [colours[name].get("lastClr") or colours[name]["val"] for name in _THEME_SLOTS]


def _tinted(digits: str, tint: float) -> str:
    """A tint moves the lightness toward white, or if negative toward black."""
    hue, light, saturation = colorsys.rgb_to_hls(*(byte / 255 for byte in bytes.fromhex(digits)))
    light += tint * (light if tint < 0 else 1 - light)
    return "#" + bytes(round(255 * c) for c in colorsys.hls_to_rgb(hue, light, saturation)).hex()
