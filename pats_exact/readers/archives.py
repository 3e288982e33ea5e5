"""Zip files, which hold workbooks and numpy arrays, and the XML inside them."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element, iterparse

from pats_exact.errors import InputError

_MAX_UNPACKED = 2**29
_MAX_DEPTH = 100


@contextmanager
def opened(data: bytes, kind: str) -> Iterator[zipfile.ZipFile]:
    """The archive. Whatever goes wrong while it is read becomes one line."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
                raise InputError(f"it unpacks to over {_MAX_UNPACKED >> 20} MB")
            yield archive
    except (InputError, MemoryError):
        raise
    except Exception:  # zip, XML and a missing or malformed field each fail in their own ways
        raise InputError(f"not a readable {kind}") from None


def elements(archive: zipfile.ZipFile, name: str) -> Iterator[Element]:
    """Each element of an XML member as it ends, with no namespace on tags or attributes.

    Dialects such as Strict Open XML differ in little but their namespaces.
    """
    with archive.open(name) as file:
        if b"<!ENTITY" in file.read(2**16).replace(b"\0", b""):
            raise InputError("its XML defines entities, which are never expanded")
    with archive.open(name) as file:
        depth = 0
        for event, element in iterparse(file, ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > _MAX_DEPTH:
                raise InputError(f"its XML is nested over {_MAX_DEPTH} deep")
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
                for key in [key for key in element.attrib if key[0] == "{"]:
                    element.attrib.setdefault(key.rpartition("}")[2], element.attrib.pop(key))
                yield element


def tree(archive: zipfile.ZipFile, name: str | None) -> Element:
    """The root of an XML member, or an empty element if there is no such member."""
    found = list(elements(archive, name)) if name and name in archive.namelist() else []
    return found[-1] if found else Element("missing")
