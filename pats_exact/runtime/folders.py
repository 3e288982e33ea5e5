"""Asks the file system whether a folder can be written, and locks a file against other runs."""

import errno
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_REMOVES_OPEN_FILES = sys.platform != "win32"


def probe_folder(folder: Path) -> None:
    """Raise OSError unless a file can be made there. `tempfile` would hang on Windows."""
    probe = folder / f".{secrets.token_hex(4)}.tmp"
    probe.touch(exist_ok=False)
    probe.unlink()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a lock that ends with this process, or raise BlockingIOError if another holds it.

    The lock is an empty file, which is removed afterwards. Where the file system has no locks, the
    run goes on without one.
    """
    while True:
        with open(path, "ab") as file:
            try:
                _lock(file.fileno())
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    raise BlockingIOError(errno.EAGAIN, "another run is using it") from None
            if _is_at(path, file.fileno()):  # otherwise its last holder has just removed it
                try:
                    yield
                finally:
                    if not _REMOVES_OPEN_FILES:  # nor will it then, if the next run has opened it
                        file.close()
                    with suppress(OSError):
                        path.unlink()
                return


def _is_at(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
