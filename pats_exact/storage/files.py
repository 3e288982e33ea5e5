"""Reading and atomic writing, with failures as one-line errors."""

import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import count, product
from pathlib import Path
from typing import Any

from pats_exact.errors import InputError
from pats_exact.runtime.folders import locked, probe_folder

PathLike = str | os.PathLike[str]
Content = str | bytes | Iterable[str] | Iterable[bytes]

_MAX_BYTES = 2**30
_CHUNK_BYTES = 2**20


def refusal(path: PathLike, error: InputError | OSError) -> InputError:
    """A complaint about a file, with its name in front."""
    cause = (error.strerror or str(error)).lower() if isinstance(error, OSError) else error
    return InputError(f"{'standard input' if path == '-' else os.fspath(path)}: {cause}")


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except (InputError, OSError) as error:
        raise refusal(path, error) from None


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


def is_device(path: PathLike) -> bool:
    """Pipes and devices such as /dev/null are written to, never replaced."""
    special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return special or os.fspath(path) in ("/dev/stdout", "/dev/stderr")


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")


def check_writable(path: PathLike) -> None:
    """Fail now, not after a search, if the file cannot be written."""
    with naming(path):
        if is_device(path):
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
        probe_folder(Path(path))


@contextmanager
def reserved(path: PathLike) -> Iterator[None]:
    """Keep other runs away from a file or a directory, or refuse if one has it."""
    target = Path(os.path.realpath(path))
    folder, name = (
        (target, "certificate") if target.is_dir() else (target.parent, target.name[:100])
    )
    with ExitStack() as stack:
        with naming(path):
            stack.enter_context(locked(folder / f".{name}.lock"))
        yield


def keep_apart(outputs: Iterable[PathLike | None], inputs: Iterable[object]) -> None:
    """Refuse to write over an input. Inputs that are not paths are passed over."""
    paths = [each for each in inputs if isinstance(each, str | os.PathLike) and each != "-"]
    for output, other in product(filter(None, outputs), paths):
        if is_same_file(output, other):
            raise InputError(f"{output}: writing there would overwrite the input {other}")


def is_same_file(path: PathLike, other: PathLike) -> bool:
    """Also under another name or another case, and for a file that does not exist yet."""
    with suppress(OSError, ValueError):
        if os.path.exists(path) and os.path.exists(other):
            return os.path.samefile(path, other) and not is_device(path)
        return os.path.realpath(path) == os.path.realpath(other)
    return False


def unused_name(path: Path, word: str) -> Path:
    """A free name beside this one, such as `result.better-1.json`."""
    names = (path.with_name(f"{path.stem}.{word}-{n}{path.suffix}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def write_files(contents: Mapping[PathLike, Content]) -> None:
    """Write every file in full beside its target, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            check_writable(path)
            with naming(path):
                if is_device(path):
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
    """Replace a file all at once or not at all. Text is UTF-8, with lone surrogates spelt out."""
    write_files({path: content})


def _fill(path: PathLike, content: Content, sync: bool) -> None:
    with open(path, "ab") as file:
        chunks = [content] if isinstance(content, str | bytes) else content
        for chunk in chunks:
            file.write(
                chunk if isinstance(chunk, bytes) else chunk.encode(errors="backslashreplace")
            )
        file.flush()
        if sync:
            os.fsync(file.fileno())
