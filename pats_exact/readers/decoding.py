"""From the bytes of a text file to its lines."""

import re
import unicodedata

from pats_exact.errors import InputError
from pats_exact.readers.settings import Settings

_MOST_BYTES, _MOST_LINES = 2**27, 2_500_000
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f]")
_LINE_END = re.compile("\r+\n|[\r\x0b\x0c\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")
_BINARY = "this is binary, and not an image, an array or a workbook"


def text_of(data: bytes, settings: Settings) -> str:
    """The text, with plain line ends, and without what a reader cannot see."""
    import chardet

    if len(data) > _MOST_BYTES:
        raise InputError(f"the text is over the limit of {_MOST_BYTES >> 20} MB")
    data = data.rstrip(b"\x1a")  # an old end-of-file mark
    encoding = settings.encoding or chardet.detect(data, max_bytes=_MOST_BYTES)["encoding"]
    if encoding is None:
        raise InputError(f"it has control codes: {_BINARY}")
    try:
        text = data.decode(encoding).rstrip("\0")
    except UnicodeError:
        raise InputError(f"not valid {encoding} text; --encoding NAME reads another") from None
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        raise InputError(f"the text is over the limit of {_MOST_LINES:,} lines")
    text = _LINE_END.sub("\n", text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} has the control code {control[0]!r}: {_BINARY}")
    if not (settings.encoding or encoding.lower().startswith(("ascii", "utf"))):
        settings.notify(
            f"the text is not UTF-8, and was read in the encoding {encoding}; if the labels look"
            " wrong, pass --encoding NAME"
        )
    return as_seen(text)


def as_seen(text: str) -> str:
    """With one spelling of each accent, one kind of space, and no invisible marks."""
    if text.isascii():
        return text
    return _ODD_SPACE.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text)))
