"""Reads OpenDocument spreadsheets, whose cells and rows come in runs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from pats_exact.errors import InputError
from pats_exact.model.pattern import MAX_SIDE
from pats_exact.readers.archives import elements, tree
from pats_exact.readers.sheets.sheet import (
    Box,
    Cell,
    Fill,
    Sheet,
    Workbook,
    cell_name,
    number_label,
)

# A run of cells with no value that ends at the edge of a sheet of some usual size is endless.
_COLUMN_EDGES, _FEWEST_ROWS = (256, 1024, 16384), 65536
_SIDES = ("left", "right", "top", "bottom")
_EVERYWHERE = Box(0, 0, 2**31, 2**31)


class _Run(NamedTuple):
    """Equal cells side by side."""

    columns: range
    text: str
    style: str | None

    @property
    def endless(self) -> bool:
        return not self.text and len(self.columns) > 128 and self.columns.stop in _COLUMN_EDGES


class _Table:
    def __init__(self) -> None:
        self.columns: list[_Run] = []
        self.rows: list[tuple[range, list[_Run]]] = []
        self.merged: list[Box] = []
        self.hidden: list[Box] = []
        self.conditional = False
        self.fault = ""  # it matters only if this is the sheet that is read

    def add_column(self, column: Element) -> None:
        start = self.columns[-1].columns.stop if self.columns else 0
        span = range(start, start + int(column.get("number-columns-repeated", 1)))
        self.columns.append(_Run(span, "", column.get("default-cell-style-name")))
        if column.get("visibility", "visible") != "visible":
            self.hidden.append(_EVERYWHERE._replace(left=start, right=span.stop))

    def add_row(self, row: Element) -> None:
        top, left, runs = self.rows[-1][0].stop if self.rows else 0, 0, []
        for cell in row:
            span = range(left, left + int(cell.get("number-columns-repeated", 1)))
            style = cell.get("style-name", row.get("default-cell-style-name"))
            runs.append(_Run(span, self._value(cell, top, left), style))
            size = [int(cell.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns")]
            if size != [1, 1]:
                self.merged.append(Box(top, left, top + size[0], left + size[1]))
            left = span.stop
        self.rows.append((range(top, top + int(row.get("number-rows-repeated", 1))), runs))
        if row.get("visibility", "visible") != "visible":
            self.hidden.append(_EVERYWHERE._replace(top=top, bottom=self.rows[-1][0].stop))

    def _value(self, cell: Element, row: int, column: int) -> str:
        shown = "\n".join("".join(line.itertext()) for line in cell.findall("p")).strip()
        if "formula" in cell.attrib and not (len(cell) or "value-type" in cell.attrib):
            self.fault = f"cell {cell_name(row, column)} is a formula with no saved value"
        is_error = "formula" in cell.attrib and shown.startswith(("#", "Err:"))
        return number_label(cell.attrib["value"]) if cell.get("value") and not is_error else shown


class _Styles:
    def __init__(self) -> None:
        self._named: dict[str, Element] = {}

    def add(self, style: Element) -> None:
        self._named[f"{style.get('family')} {style.get('name')}"] = style

    def _lineage(self, name: str | None, family: str = "table-cell") -> Iterator[Element]:
        for _ in range(len(self._named)):  # parents might form a circle
            if (style := self._named.get(f"{family} {name}")) is None:
                return
            yield style
            name = style.get("parent-style-name")

    def _property(self, name: str | None, *keys: str, family: str = "table-cell") -> str:
        found = (s.find(f"{family}-properties") for s in self._lineage(name, family))
        given = (each.attrib for each in found if each is not None)
        return next((each[key] for each in given for key in keys if key in each), "none")

    def fill(self, name: str | None) -> Fill | None:
        colour = self._property(name, "background-color").lower()
        return Fill(colour) if colour.startswith("#") else None

    def borders(self, name: str | None) -> frozenset[str]:
        return frozenset(
            s for s in _SIDES if self._property(name, f"border-{s}", "border") != "none"
        )

    def ink(self, name: str | None) -> str:
        texts = (style.find("text-properties") for style in self._lineage(name))
        colours = (each.get("color") for each in texts if each is not None)
        return next(filter(None, colours), "#000000").lower()

    def is_conditional(self, name: str | None) -> bool:
        return any(style.find("map") is not None for style in self._lineage(name))

    def is_hidden(self, name: str | None) -> bool:
        return self._property(name, "display", family="table") == "false"


def read_ods(archive: ZipFile) -> Workbook:
    styles, table, hidden = _Styles(), _Table(), set()
    sheets: dict[str, Callable[[], Sheet]] = {}
    for style in tree(archive, "styles.xml").iter("style"):
        styles.add(style)
    for element in elements(archive, "content.xml"):
        if element.tag == "style":
            styles.add(element)
        elif element.tag == "s":
            element.text = " "
        elif element.tag == "table-column":
            table.add_column(element)
        elif element.tag == "table-row":
            table.add_row(element)
            element.clear()
        elif element.tag == "conditional-format":
            table.conditional = True
        elif element.tag == "table":
            name = element.get("name", f"Sheet{len(sheets) + 1}")
            sheets[name], table = partial(_sheet, table, styles), _Table()
            if styles.is_hidden(element.get("style-name")):
                hidden.add(name)
    return Workbook(sheets, hidden)


def _sheet(table: _Table, styles: _Styles) -> Sheet:
    if table.fault:
        raise InputError(table.fault)
    sheet, rows = Sheet(merged=table.merged, hidden=table.hidden), table.rows
    names = {run.style for _, runs in rows for run in runs} | {run.style for run in table.columns}
    looks = {name: (styles.fill(name), styles.borders(name)) for name in {*names, None}}
    inks = {name: styles.ink(name) for name in looks}
    if table.conditional or any(map(styles.is_conditional, names)):
        sheet.conditional.append(_EVERYWHERE)
    # The rows that fill up the rest of the sheet show how whole columns are painted.
    while rows and rows[-1][0].stop >= _FEWEST_ROWS and not any(run.text for run in rows[-1][1]):
        *rows, (_, runs) = rows
        for run in _styled(runs, table.columns):
            if (fill := looks[run.style][0]) and run.endless:
                sheet.background = fill
            elif fill:
                sheet.column_fills.update(dict.fromkeys(run.columns[:MAX_SIDE], fill))
    for span, runs in rows:
        for run in _styled(runs, table.columns):
            _paint(sheet, span, run, *looks[run.style])
            sheet.inks.add((run.text, inks[run.style]))
    return sheet


def _styled(runs: list[_Run], columns: list[_Run]) -> Iterator[_Run]:
    """The runs, with those that have no style cut up to take their columns'."""
    for run in runs:
        start, stop = run.columns.start, run.columns.stop
        for column in columns if run.style is None else ():
            if start < (end := min(stop, column.columns.stop)):
                yield _Run(range(start, end), run.text, column.style)
                start = end
        if start < stop:
            yield run._replace(columns=range(start, stop))


def _paint(
    sheet: Sheet, rows: range, run: _Run, fill: Fill | None, borders: frozenset[str]
) -> None:
    if run.endless:
        if fill != sheet.background:
            sheet.row_fills.update(dict.fromkeys(rows[: MAX_SIDE + 2], fill))
    elif run.text or fill or borders or sheet.column_fills or sheet.background:
        box = Box(rows.start, run.columns.start, rows.stop, run.columns.stop)
        for row, column in box.within_limits().places():
            if run.text or borders or fill != sheet.column_fills.get(column, sheet.background):
                sheet.put(row, column, Cell(run.text, fill), borders)
