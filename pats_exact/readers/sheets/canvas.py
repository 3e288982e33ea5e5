"""Finds the picture on a sheet. A cell's colour is its value, or where it has none, its fill."""

from collections import Counter
from collections.abc import Sequence

from pats_exact.errors import InputError
from pats_exact.readers.settings import Settings
from pats_exact.readers.sheets.sheet import MOST_CELLS, Box, Cell, Fill, Sheet, Style, cell_name
from pats_exact.readers.table import Row, Table
from pats_exact.wording import a_size

_WHITE = "#ffffff"
_ROUNDING = 3  # how far programs differ, in each channel, on the colour that a tint gives

_Look = tuple[str, Fill | None]
"""A cell's value and its fill."""
_BLANK: _Look = "", None


def picture_tables(sheets: Sequence[Sheet], settings: Settings) -> list[Table]:
    """The chosen sheet, or the only visible one that is not blank; with `examples`, all those."""
    if settings.sheet is None:
        chosen = [sheet for sheet in sheets if not sheet.is_hidden]
    else:
        chosen = [sheet for sheet in sheets if sheet.name.casefold() == settings.sheet.casefold()]
        if not chosen:
            names = ", ".join(repr(sheet.name) for sheet in sheets)
            raise InputError(f"there is no sheet {settings.sheet!r}, only {names}")
    filled = [(sheet, box) for sheet in chosen if (box := _extent(sheet, settings))]
    for sheet in chosen:
        if sheet.fault:
            raise InputError(sheet.fault)
        if sheet.conditional and not filled and not settings.as_is:
            raise _conditional(*sheet.conditional[0][:2])
    if len(filled) > 1 and not settings.examples:
        names = ", ".join(repr(sheet.name) for sheet, _ in filled)
        raise InputError(f"sheets {names} have cells; choose with --sheet NAME, or pass --examples")
    tables = []
    for sheet, box in filled:
        unit = f"sheet {sheet.name!r:.40}, row" if len(filled) > 1 else "row"
        tables.append(
            Table(_rows(sheet, box, settings), unit=unit).without_first(settings.skip_rows)
        )
    return tables


def _look(sheet: Sheet, row: int, column: int) -> _Look:
    """A cell that the file leaves out has the fill of its row, or else of its column."""
    if cell := sheet.cells.get((row, column)):
        return cell.text.strip(), cell.style.fill
    return "", sheet.row_fills.get(row, sheet.column_fills.get(column, sheet.background))


def _painted(sheet: Sheet) -> Box | None:
    """The box around all values and fills."""
    plain = _BLANK, ("", sheet.background)
    used = [place for place in sheet.cells if _look(sheet, *place) not in plain]
    used += [(b.bottom - 1, b.right - 1) for b in sheet.merged if _look(sheet, *b[:2]) not in plain]
    rows, columns = [row for row, _ in used], [column for _, column in used]
    rows += [r for r, fill in sheet.row_fills.items() if fill not in (None, sheet.background)]
    columns += [c for c, fill in sheet.column_fills.items() if fill != sheet.background]
    if bool(rows) != bool(columns):
        raise InputError("only whole rows or columns are painted, so the pattern has no end")
    return Box(min(rows), min(columns), max(rows) + 1, max(columns) + 1) if rows else None


def _ruled_around(sheet: Sheet, box: Box) -> Box:
    """The canvas that borders mark out, if it holds this box; else the box."""
    rows, columns = set[int](), set[int]()
    for (row, column), cell in sheet.cells.items():
        for side in cell.style.borders:
            lines, place = (rows, row) if side in ("top", "bottom") else (columns, column)
            lines.add(place + 1 if side in ("bottom", "right") else place)
    if rows and columns:
        canvas = Box(min(rows), min(columns), max(rows), max(columns))
        if canvas.holds(box.top, box.left) and canvas.holds(box.bottom - 1, box.right - 1):
            return canvas
    return box


def _extent(sheet: Sheet, settings: Settings) -> Box | None:
    if (box := _painted(sheet)) is None:
        return None
    canvas = box if settings.as_is else _ruled_around(sheet, box)
    size = a_size(canvas.right - canvas.left, canvas.bottom - canvas.top)
    if canvas != box and settings.empty is None:
        settings.notify(f"borders rule {size} canvas; --empty LABEL reads its blank rim too")
    elif canvas != box:
        settings.notify(f"read {size} canvas that borders rule; --as-is drops its blank rim")
        box = canvas
    elif sheet.background:
        settings.notify("the whole sheet is filled; read the cells that differ, without a rim")
    if box.area > MOST_CELLS:
        raise InputError(f"sheet {sheet.name!r:.40} is over the limit of {MOST_CELLS:,} cells")
    return box


def _conditional(row: int, column: int) -> InputError:
    return InputError(
        f"a conditional format may paint cell {cell_name(row, column)}, and those are not"
        " evaluated; paint it plainly, or pass --as-is to read the fills beneath"
    )


def _rows(sheet: Sheet, box: Box, settings: Settings) -> list[Row]:
    _spread_merged(sheet, box, settings)
    columns = range(box.left, box.right)
    looks = [
        [_look(sheet, row, column) for column in columns] for row in range(box.top, box.bottom)
    ]
    kinds = Counter(look for row in looks for look in row)
    if any(text and fill for text, fill in kinds):
        settings.notify("cells that have both a value and a fill are read by value")
    _remark_on_looks(sheet, box, settings)
    fills = {fill: count for (text, fill), count in kinds.items() if fill and not text}
    if sheet.conditional and fills and not settings.as_is:
        for place in box.places():
            if not _look(sheet, *place)[0] and any(
                each.holds(*place) for each in sheet.conditional
            ):
                raise _conditional(*place)
    labels = _fill_labels(fills, settings)
    if _BLANK in kinds:
        _settle_white(labels, settings)
    # Columns to skip, and those named in messages, count from A.
    margin = [""] * box.left if settings.empty is None or settings.skip_columns else []
    return [
        Row(number, margin + [text or labels.get(fill, "") for text, fill in row])
        for number, row in enumerate(looks, box.top + 1)
    ]


def _remark_on_looks(sheet: Sheet, box: Box, settings: Settings) -> None:
    """Where the painter sees another pattern than the cells hold."""
    read = box._replace(top=box.top + settings.skip_rows, left=max(box.left, settings.skip_columns))
    if hidden := next(filter(read.meets, sheet.hidden), None):
        place = cell_name(max(read.top, hidden.top), max(read.left, hidden.left))
        settings.notify(f"hidden rows or columns, as at {place}, were read too; delete any spare")
    for at, cell in sheet.cells.items():
        if cell.style.is_struck and cell.text and read.holds(*at):
            settings.notify(f"cells that are struck out, as {cell_name(*at)} is, were read too")
            break
    inks = {(cell.text, cell.style.ink) for cell in sheet.cells.values() if cell.text}
    if mixed := [text for text, count in Counter(text for text, _ in inks).items() if count > 1]:
        settings.notify(
            f"{min(mixed)!r:.40} has several font colours, but was read as one colour;"
            " only values and fills are told apart"
        )


def _spread_merged(sheet: Sheet, extent: Box, settings: Settings) -> None:
    """Give each cell of a merged block the first one's content, unless the block is a title."""
    texts, spread = Counter(cell.text for cell in sheet.cells.values()), []
    for box in sheet.merged:
        text, fill = _look(sheet, box.top, box.left)
        is_wide = (box.left, box.right) == (extent.left, extent.right)
        is_tall = (box.top, box.bottom) == (extent.top, extent.bottom)
        is_title = (is_wide or is_tall) and text and texts[text] == 1
        if (text or fill) and not is_title:
            inside = Box(*box[:2], min(box.bottom, extent.bottom), min(box.right, extent.right))
            sheet.cells |= dict.fromkeys(inside.places(), Cell(text, Style(fill)))
            if text:
                spread.append(cell_name(box.top, box.left))
    if spread:
        settings.notify(f"merged cells, as at {spread[0]}, count as all the cells that they cover")


def _fill_labels(fills: dict[Fill, int], settings: Settings) -> dict[Fill | None, str]:
    """`#rrggbb`, with the texture too where that alone would confuse two fills."""
    colours: dict[Fill, str] = {}
    for fill in sorted(fills, key=lambda fill: (fill.tinted, -fills[fill])):
        known = colours.values() if fill.tinted and not settings.as_is else ()
        colours[fill] = next((c for c in known if _nearly(c, fill.colour)), fill.colour)
        if colours[fill] != fill.colour:
            settings.notify(
                f"a tinted theme colour is nearly {colours[fill]}, and was read as that;"
                " --as-is keeps them apart"
            )
    looks = Counter(colour for colour, _ in {(c, fill.texture) for fill, c in colours.items()})
    return {f: f"{c} {f.texture}".strip() if looks[c] > 1 else c for f, c in colours.items()}


def _nearly(first: str, second: str) -> bool:
    channels = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return all(abs(a - b) <= _ROUNDING for a, b in channels)


def _settle_white(labels: dict[Fill | None, str], settings: Settings) -> None:
    """A cell that is painted white looks like a blank one."""
    whites = [fill for fill, label in labels.items() if label == _WHITE]
    if whites and settings.empty is not None:
        if settings.empty.lower() in ("white", "#fff", _WHITE):
            labels.update(dict.fromkeys(whites, settings.empty))
        else:
            settings.notify("white cells and blank ones are two colours; --empty white joins them")
