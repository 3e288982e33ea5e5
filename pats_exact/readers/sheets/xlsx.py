"""Reads `.xlsx` workbooks, of either dialect.

openpyxl hides row fills and merged cells when it streams, builds every merged cell when it does
not, and cannot open Strict Open XML. So it lends its tables, and the parts are walked here.
"""

import posixpath
from functools import partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_excel

from pats_exact.errors import InputError
from pats_exact.readers.archives import elements, tree
from pats_exact.readers.sheets.sheet import (
    Box,
    Cell,
    Sheet,
    Workbook,
    cell_name,
    number_label,
)
from pats_exact.readers.sheets.xlsx_styles import Style, Styles

_COLUMNS, _ROWS = 2**14, 2**20
_FEWEST_COLUMNS = 256  # no program's sheets end sooner


def read_xlsx(archive: ZipFile) -> Workbook:
    main = next(path for kind, path in _links(archive, "").values() if kind == "officeDocument")
    links = _links(archive, main)
    parts = dict(links.values())
    styles = Styles(tree(archive, parts.get("styles")), tree(archive, parts.get("theme")))
    strings = [_text(item) for item in tree(archive, parts.get("sharedStrings")).findall("si")]
    sheets, hidden = {}, set()
    for entry in tree(archive, main).findall("sheets/sheet"):
        name, (kind, path) = entry.attrib["name"], links[entry.attrib["id"]]
        if kind == "worksheet":
            sheets[name] = partial(_sheet, archive, path, styles, strings)
        if entry.get("state", "visible") != "visible":
            hidden.add(name)
    return Workbook(sheets, hidden)


def _links(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    return {
        link.attrib["Id"]: (
            posixpath.basename(link.attrib["Type"]),
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in tree(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    }


def _text(item: Element) -> str:
    text = "".join(run.text or "" for run in (*item.findall("t"), *item.findall("r/t")))
    return text.replace("_x005F_", "_")  # how an underscore is written before x and four digits


def _sheet(archive: ZipFile, path: str, styles: Styles, strings: list[str]) -> Sheet:
    sheet, row = Sheet(), -1
    for element in elements(archive, path):
        is_hidden = element.get("hidden") in ("1", "true")
        if element.tag == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            sheet.hidden += [Box(row, 0, row + 1, _COLUMNS)] * is_hidden
            if element.get("customFormat") in ("1", "true"):
                sheet.row_fills[row] = styles[element.get("s")].fill
            for cell in element.findall("c"):
                place, style = cell.get("r"), styles[cell.get("s")]
                column = coordinate_to_tuple(place)[1] - 1 if place else column + 1
                text = _value(cell, style, strings, (row, column))
                sheet.put(row, column, Cell(text, style.fill), style.borders)
                sheet.inks.add((text, style.ink))
            element.clear()
        elif element.tag == "col":
            first, last = int(element.attrib["min"]) - 1, int(element.attrib["max"])
            sheet.hidden += [Box(0, first, _ROWS, last)] * is_hidden
            if not (fill := styles[element.get("style")].fill):
                continue
            if last >= _FEWEST_COLUMNS and last - first > _FEWEST_COLUMNS // 2:
                sheet.background = fill
            else:
                sheet.column_fills.update(dict.fromkeys(range(max(0, first), last), fill))
        elif element.tag == "mergeCell":
            sheet.merged.append(_box(element.attrib["ref"]))
        elif element.tag == "conditionalFormatting" and any(map(styles.paints, element)):
            ranges = element.get("sqref") or element.findtext("sqref", "")
            sheet.conditional += map(_box, ranges.split())
    return sheet


def _box(cells: str) -> Box:
    left, top, right, bottom = range_boundaries(cells)
    return Box((top or 1) - 1, (left or 1) - 1, bottom or _ROWS, right or _COLUMNS)


def _value(cell: Element, style: Style, strings: list[str], place: tuple[int, int]) -> str:
    kind, value = cell.get("t", "n"), cell.findtext("v", "")
    if kind == "e":
        raise InputError(f"cell {cell_name(*place)} holds the error {value}")
    if kind == "inlineStr":
        return "".join(map(_text, cell.findall("is"))).strip()
    if not value and kind == "n" and cell.find("f") is not None:
        raise InputError(
            f"cell {cell_name(*place)} is a formula with no saved value;"
            " open and save the workbook in a spreadsheet program"
        )
    if value and kind == "s":
        return strings[int(value)].strip()
    if value and kind == "b":
        return str(value in ("1", "true"))
    if value and kind == "n":
        return str(from_excel(float(value))) if style.is_date else number_label(value)
    return value.strip()
