"""A file that only grows, whose entries are read back up to the first that is cut or damaged."""

import io
import json
import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any

_HEAD = struct.Struct("<III")  # the sizes of an entry's note and data, and their checksum


class Journal:
    """Each entry is a note in JSON, and then any data."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def entries(self) -> Iterator[tuple[dict[str, Any], int, int]]:
        """Each sound entry's note, and the place and the size of its data."""
        place, end = 0, self._file.seek(0, io.SEEK_END)
        while place + _HEAD.size <= end:
            noted, size, checksum = _HEAD.unpack(self.read(place, _HEAD.size))
            place += _HEAD.size
            if not noted or place + noted + size > end:
                return
            if zlib.crc32(entry := self.read(place, noted + size)) != checksum:
                return
            yield json.loads(entry[:noted]), place + noted, size
            place += noted + size

    def append(self, note: dict[str, Any], data: bytes = b"") -> int:
        """Add an entry; return the place of its data."""
        text = json.dumps(note, separators=(",", ":")).encode()
        place = self._file.seek(0, io.SEEK_END)
        self._file.write(_HEAD.pack(len(text), len(data), zlib.crc32(text + data)) + text + data)
        self._file.flush()
        return place + _HEAD.size + len(text)

    def read(self, place: int, size: int) -> bytes:
        self._file.seek(place)
        return self._file.read(size)

    def cut(self, size: int) -> None:
        self._file.truncate(size)
