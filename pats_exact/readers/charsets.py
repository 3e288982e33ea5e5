"""From the bytes of a text file to its lines."""

import codecs
import re
import unicodedata
from contextlib import suppress

from pats_exact.errors import InputError
from pats_exact.readers.settings import Settings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_LINE_END = re.compile("\r*\n|[\r\x0b\x0c\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
# Blocks, shapes and stars: what a drawing in a legacy code page is made of.
_DRAWING = re.compile("[\x00-\x7f\xb7\xd7\u2580-\u2606\u3000\u30fb]*")
_PAGES_WITH_SHAPES = ("cp437", "cp932", "gbk", "cp949", "cp950")

_PAGES_WITH_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", *_PAGES_WITH_SHAPES[1:])
_FOREIGN_WORD = re.compile(rb'[\x80-\xff]{3}"?[,;\t ]')  # no Latin word ends in three accents


def text_of(data: bytes, settings: Settings) -> str:
    """The decoded text, without what an editor adds and a reader cannot see."""
    encoding = settings.encoding or _unicode_encoding(data)
    try:
        text = data.decode(page := encoding or _legacy_encoding(data))
    except (UnicodeError, LookupError):
        raise InputError(f"not valid {encoding} text; --encoding NAME reads another") from None
    text = text.rstrip("\x1a\0")  # old end-of-file marks
    if control := _CONTROL.search(text):
        raise InputError(
            f"{_line_at(text, control.start())} has the control code {control[0]!r}:"
            " this is binary, and not an image, an array or a workbook"
        )
    if not encoding:
        settings.notify(
            f"the text is not UTF-8, and was read in code page {page}; if the labels look wrong,"
            " pass --encoding NAME, such as cp1250 or cp1251"
        )
    if not text.isascii():
        text = _ODD_SPACE.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))
    return text


def lines_of(text: str) -> list[str]:
    return _LINE_END.split(text) if "\r" in text or not text.isascii() else text.splitlines()


def _unicode_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if b"\0" in data.rstrip(b"\0") or data.endswith(b"\n\0"):
        for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            with suppress(UnicodeError):
                if _looks_like_a_grid(data.decode(name)):
                    return name
    text = data.decode(errors="surrogateescape")
    if not (stray := _STRAY_BYTE.search(text)):
        return "utf-8"
    strays = len(_STRAY_BYTE.findall(text))
    if sum(byte > 0x7F for byte in data) > 4 * strays:
        raise InputError(
            f"{_line_at(text, stray.start())} has a byte that is not UTF-8 like the rest"
        )
    return None


def _line_at(text: str, index: int) -> str:
    return f"line {len(_LINE_END.findall(text, 0, index)) + 1}"


def _looks_like_a_grid(text: str) -> bool:
    """Text in the wrong byte order has no line ends or ASCII; binary has control codes."""
    return not _CONTROL.search(text) and (text.isascii() or "\n" in text or "\r" in text)


def _legacy_encoding(data: bytes) -> str:
    """A code page in which the text is a drawing, or words of another script; else Western."""
    for name in _PAGES_WITH_SHAPES:
        with suppress(UnicodeError):
            if _DRAWING.fullmatch(data.decode(name)):
                return name
    if _FOREIGN_WORD.search(data):
        from charset_normalizer import from_bytes

        if guess := from_bytes(data[: 2**16], cp_isolation=list(_PAGES_WITH_OTHER_SCRIPTS)).best():
            with suppress(UnicodeError):
                data.decode(guess.encoding)
                return guess.encoding
    with suppress(UnicodeError):
        data.decode("cp1252")
        return "cp1252"
    return "mac-roman"
