"""Reading and atomic writing, with failures as one-line errors."""

import json
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from pats_exact.model.errors import InputError

PathLike = str | os.PathLike[str]
Content = str | bytes | Iterable[str] | Iterable[bytes]

_MAX_BYTES = 2**30
_CHUNK_BYTES = 2**20


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {(error.strerror or str(error)).lower()}") from None


def read_bytes(path: PathLike, most: int = _MAX_BYTES) -> bytes:
    """The content of a file, or of standard input for `-`."""
    chunks, size = [], 0
    too_big = InputError(f"it is over the limit of {most >> 20} MB")
    if path != "-" and os.path.getsize(path) > most:
        raise too_big
    with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):  # a pipe has no size to ask for
            chunks.append(chunk)
            if (size := size + len(chunk)) > most:
                raise too_big
    return b"".join(chunks)


def parse_json(data: bytes) -> Any:
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON at {place}: {error.msg.lower()}") from None
    except (ValueError, RecursionError):
        raise InputError("not valid JSON") from None


def _is_device(path: PathLike) -> bool:
    """Pipes and devices such as /dev/null are written to, never replaced."""
    special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return special or os.fspath(path) in ("/dev/stdout", "/dev/stderr")


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")


def check_writable(path: PathLike) -> None:
    """Fail now, not after a search, if the file cannot be written."""
    with naming(path):
        if _is_device(path):
            return
        target = Path(os.path.realpath(path))
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise InputError("is a directory, and a file name is needed")
        if not target.parent.is_dir():
            raise InputError("cannot be written: its directory does not exist")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("cannot be written: it is read-only")
        draft = _draft_of(target)
        draft.touch()
        draft.unlink()


def check_folder(path: PathLike) -> None:
    """Make a directory if need be, and fail now if files cannot be written in it."""
    with naming(path):
        if os.path.exists(path) and not os.path.isdir(path):
            raise InputError("is a file, and a directory is needed")
        os.makedirs(path, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()


def write_files(contents: Mapping[PathLike, Content]) -> None:
    """Write every file in full beside its target, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            check_writable(path)
            with naming(path):
                if _is_device(path):
                    _fill(path, content, sync=False)
                    continue
                target = Path(os.path.realpath(path))
                drafts[target] = _draft_of(target)
                _fill(drafts[target], content, sync=True)
                if target.exists():
                    shutil.copymode(target, drafts[target])
        for target, draft in drafts.items():
            with naming(target):
                os.replace(draft, target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def write_file(path: PathLike, content: Content) -> None:
    """Replace a file all at once or not at all. Text is written as UTF-8."""
    write_files({path: content})


def _fill(path: PathLike, content: Content, sync: bool) -> None:
    with open(path, "ab") as file:
        for chunk in [content] if isinstance(content, str | bytes) else content:
            file.write(chunk if isinstance(chunk, bytes) else chunk.encode())
        file.flush()
        if sync:
            os.fsync(file.fileno())
