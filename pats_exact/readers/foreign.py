"""Formats that are not read, but that people bring. Naming one is better than misreading it."""

import re

from pats_exact.errors import InputError

_AS_IMAGE, _AS_SHEET, _AS_ARRAY = "save it as PNG", "save it as .xlsx", "save it as CSV or .npy"
_AS_GRID = "write the picture out in full, a character to a cell"
_RLE = "a run-length encoded (RLE) Life pattern"

_BY_BYTES = (
    (rb"\xd0\xcf\x11\xe0", "an old .xls workbook, or an encrypted one", _AS_SHEET),
    (rb"%PDF-\d", "a PDF document", _AS_IMAGE),
    (rb"MATLAB \d\.\d MAT", "a MATLAB .mat file", _AS_ARRAY),
    (rb"\x89HDF", "an HDF5 file", _AS_ARRAY),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is never loaded", _AS_ARRAY),
    (rb"\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf", "a compressed file", "unpack it first"),
    (rb"8BPS\0|gimp xcf |...\0\xe0\xa5.\0", "an image editor's own file", _AS_IMAGE),
    (rb"\0\0\0.ftyp", "a HEIF or AVIF image", _AS_IMAGE),
)
_BY_TEXT = (
    (r"\A\s*(/\*\s*XPM\s*\*/|! XPM2)|^static .*\*.*_xpm\s*\[", "an XPM image", _AS_IMAGE),
    (r"^\s*x\s*=\s*\d+\s*,\s*y\s*=\s*\d+", _RLE, _AS_GRID),
    (r"\A(?=.*\d)[\dbo]*\$[\dbo$]*!\s*\Z", _RLE, _AS_GRID),
    (r"\A(#Life 1\.0[56]|\[M2\])", "a Life file that lists live cells", _AS_GRID),
    (
        r"\A!(?=.*[a-z]).*\n(!.*\n)*[.O*\n]+\Z",
        "a Life .cells file",
        "drop its comment lines with --skip-rows N, and fill its short rows with dots",
    ),
    (r"(?i)^(rows|columns):?\n[\d, \n]+(rows|columns):?$", "a nonogram's clues", _AS_GRID),
    (r"\A\s*(<[?!][^>]*>\s*)*<svg", "an SVG drawing", _AS_IMAGE),
    (r"\A\s*<(\?xml|(?i:!doctype|html|table)\b)", "an XML or HTML document", _AS_SHEET),
    (r"\A\{\\rtf", "a rich text (RTF) document", "save it as plain text"),
)
_BY_SUFFIX = {
    ".rle": (_RLE, _AS_GRID),
    ".non": ("a nonogram's clues", _AS_GRID),
    ".xpm": ("an XPM image", _AS_IMAGE),
}
_BY_KEYS = (
    ({"tiledversion"}, "a Tiled map", "export a layer as CSV"),
    ({"piskel"}, "an image editor's own file", _AS_IMAGE),
)
_LINES_INSPECTED = 300
_LINE_INSPECTED = 300


def _refusal(kind: str, advice: str) -> InputError:
    return InputError(f"this is {kind}, not a grid that can be read; {advice}")


def refuse_foreign_bytes(data: bytes) -> None:
    for signature, kind, advice in _BY_BYTES:
        if re.match(signature, data[:32], re.DOTALL):
            raise _refusal(kind, advice)


def refuse_foreign_json(record: dict[str, object]) -> None:
    for keys, kind, advice in _BY_KEYS:
        if keys <= record.keys():
            raise _refusal(kind, advice)


def refuse_foreign_text(lines: list[str], suffix: str) -> None:
    start = "".join(line[:_LINE_INSPECTED].rstrip() + "\n" for line in lines[:_LINES_INSPECTED])
    for signature, kind, advice in _BY_TEXT:
        if re.search(signature, start, re.MULTILINE):
            raise _refusal(kind, advice)
    if suffix in _BY_SUFFIX:
        raise _refusal(*_BY_SUFFIX[suffix])
    if suffix == ".cells" and len(set(map(len, lines))) > 1:
        raise _refusal(
            "a Life .cells file", "remove its comments, and fill its short rows with dots"
        )
