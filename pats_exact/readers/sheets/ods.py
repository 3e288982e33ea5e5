"""Reads OpenDocument spreadsheets with odfdo.

Their cells and rows come in runs, the last of which reach the edge of the sheet. odfdo's own
iterators would write those out, a million rows for an ordinary file, so the runs are walked here.
"""

import io
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from odfdo import Document

from pats_exact.readers.sheets.sheet import (
    EDGE,
    Box,
    Fill,
    Sheet,
    Style,
    cell_name,
    unsaved_formula,
)

# A run of cells with no value that ends at the edge of a sheet of some usual size is endless.
_COLUMN_EDGES, _FEWEST_ROWS = (256, 1024, 16384), 65536

_StyleOf = Callable[[str | None], Style]


def read_ods(archive: ZipFile) -> list[Sheet]:
    assert archive.fp
    archive.fp.seek(0)
    document = Document(io.BytesIO(archive.fp.read()))
    parts = (
        [document.content, document.styles]
        if "styles.xml" in archive.namelist()
        else [document.content]
    )
    listed: list[Any] = [each for part in parts for each in part.get_elements("//style:style")]
    styles = {each.name: each for each in listed}
    sheets = []
    for table in document.body.tables:
        is_hidden = _properties(styles, table.style).get("table:display") in ("false", False)
        sheets.append(Sheet(str(table.name), is_hidden))
        _fill_in(sheets[-1], table, cache(partial(_style, styles)))
        if "conditional-format" in table.serialize(with_ns=False)[-(2**16) :]:
            sheets[-1].conditional.append(Box(0, 0, EDGE, EDGE))
    return sheets


def _properties(styles: dict[str, Any], name: str | None) -> dict[str, Any]:
    """A style's own, and those of its parents."""
    found: dict[str, Any] = {}
    for _ in styles:  # parents might form a circle
        if name not in styles:
            break
        for group in styles[name].children:
            found = group.attributes | found
        name = styles[name].parent_style
    return found


def _style(styles: dict[str, Any], name: str | None) -> Style:
    given = _properties(styles, name)
    colour, border = given.get("fo:background-color", "").lower(), given.get("fo:border", "none")
    sides = (
        s
        for s in ("left", "right", "top", "bottom")
        if given.get(f"fo:border-{s}", border) != "none"
    )
    is_struck = given.get("style:text-line-through-style", "none") != "none"
    fill = Fill(colour) if colour.startswith("#") else None
    return Style(fill, frozenset(sides), given.get("fo:color", "#000000").lower(), is_struck)


def _runs(elements: list[Any], axis: str) -> Iterator[tuple[range, Any]]:
    start = 0
    for element in elements:
        places = range(
            start, start + int(element.get_attribute(f"table:number-{axis}-repeated") or 1)
        )
        start = places.stop
        yield places, element


def _is_hidden(line: Any) -> bool:
    return line.get_attribute("table:visibility") not in (None, "visible")


def _fill_in(sheet: Sheet, table: Any, style_of: _StyleOf) -> None:
    column_styles: dict[int, str | None] = {}
    for columns, line in _runs(table.get_elements(".//table:table-column"), "columns"):
        column_styles |= dict.fromkeys(columns[: _COLUMN_EDGES[-1]], line.default_cell_style)
        if _is_hidden(line):
            sheet.hidden.append(Box(0, columns.start, EDGE, columns.stop))
        if fill := style_of(line.default_cell_style).fill:
            _paint_columns(sheet, columns, fill)
    for rows, line in _runs(table.get_elements(".//table:table-row"), "rows"):
        if _is_hidden(line):
            sheet.hidden.append(Box(rows.start, 0, rows.stop, EDGE))
        for columns, cell in _runs(line.children, "columns"):
            name = cell.style or line.get_attribute("table:default-cell-style-name")
            value, fill = _value(sheet, cell, rows.start, columns.start), style_of(name).fill
            if value is None and rows.stop >= _FEWEST_ROWS:
                if fill:  # the rows that fill up the sheet show how whole columns are painted
                    _paint_columns(sheet, columns, fill)
            elif value is None and _is_endless(columns):
                if name and fill != sheet.background:
                    sheet.row_fills |= dict.fromkeys(rows, fill)
            else:
                for row, column in Box(rows.start, columns.start, rows.stop, columns.stop).places():
                    sheet.put(row, column, value, style_of(name or column_styles.get(column)))
            down, across = (
                int(cell.get_attribute(f"table:number-{each}-spanned") or 1)
                for each in ("rows", "columns")
            )
            if (down, across) != (1, 1):
                sheet.merged.append(
                    Box(rows.start, columns.start, rows.start + down, columns.start + across)
                )


def _is_endless(columns: range) -> bool:
    return len(columns) > _COLUMN_EDGES[0] // 2 and columns.stop in _COLUMN_EDGES


def _paint_columns(sheet: Sheet, columns: range, fill: Fill) -> None:
    if _is_endless(columns):
        sheet.background = fill
    else:
        sheet.column_fills |= dict.fromkeys(columns[: _COLUMN_EDGES[-1]], fill)


def _value(sheet: Sheet, cell: Any, row: int, column: int) -> object:
    shown = "\n".join(each.inner_text for each in cell.children if each.tag == "text:p")
    if cell.formula and not (shown or cell.type):
        sheet.fault = sheet.fault or unsaved_formula(cell_name(row, column))
    number = cell.get_attribute("office:value")
    is_error = cell.formula and shown.startswith(("#", "Err:"))
    return float(number) if number and not is_error else shown or None
