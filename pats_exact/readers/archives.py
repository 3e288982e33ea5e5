"""Zip files, which hold workbooks and numpy arrays."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from pats_exact.errors import InputError
from pats_exact.readers.sheets.sheet import Sheet

_MOST_UNPACKED = 2**29
_MOST_XML = 2**26  # about two million cells, which the libraries hold in under 1 GB


@contextmanager
def opened(data: bytes, kind: str) -> Iterator[ZipFile]:
    """The archive. Whatever goes wrong while it is read becomes one line."""
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise InputError(f"it unpacks to over the limit of {_MOST_UNPACKED >> 20} MB")
            yield archive
    except (InputError, MemoryError):
        raise
    except Exception:  # zip, XML and a missing or malformed field each fail in their own ways
        raise InputError(f"not a readable {kind}") from None


def sheets_in(archive: ZipFile) -> list[Sheet]:
    names = archive.namelist()
    if sum(archive.getinfo(name).file_size for name in names if name.endswith(".xml")) > _MOST_XML:
        raise InputError(
            f"the workbook unpacks to over the limit of {_MOST_XML >> 20} MB; save it as CSV"
        )
    if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
        from pats_exact.readers.sheets.ods import read_ods

        return read_ods(archive)
    if not any(name.startswith("xl/") and name.endswith(".xml") for name in names):
        raise InputError("this zip archive is not an .xlsx or .ods workbook, nor numpy's .npz")
    from pats_exact.readers.sheets.xlsx import read_xlsx

    return read_xlsx(archive)
