"""Keeps compiled kernels on disk, and does without where the disk fails it.

Numba's own cache misses an edit to a callee in another file, has paths too long for Windows, and
raises on a damaged file or a full disk. Here the directory is named after a digest of all the
kernel files, and each kernel's code (`.nbc`) lies beside its checksum (`.nbi`).
"""

import hashlib
import os
import pickle
import re
import secrets
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from pats_exact.choices import Notify
from pats_exact.runtime.folders import probe_folder

_COMPILES = re.compile(rb"compiling\.(jit|unsigned) import|import jit|import numba|from numba")
WARM = "compiled"
"""The name of a file that is made once the usual kernels are in the cache."""
_listeners: list[Notify] = []


def processor() -> tuple[str, str]:
    """The name and the features of the processor that Numba compiles for."""
    import numba
    from llvmlite.binding import get_host_cpu_name
    from numba.core.codegen import get_host_cpu_features

    config: Any = numba.config
    name, features = config.CPU_NAME, config.CPU_FEATURES
    return name or get_host_cpu_name(), get_host_cpu_features() if features is None else features


def _kernel_sources(package: Path) -> bytes:
    """The code of every file, in any folder, that defines or extends compiled code."""
    sources = ((path.parent.name, path.read_bytes()) for path in sorted(package.rglob("*.py")))
    return b"".join(code for at, code in sources if at == "compiling" or _COMPILES.search(code))


def is_warm() -> bool:
    """Whether the usual kernels are in the cache, so that each can be loaded when it is needed."""
    directory = cache_directory()
    return directory is not None and (directory / WARM).exists()


@cache
def cache_directory() -> Path | None:
    """The first writable place for compiled kernels, if there is one."""
    import numba

    package = Path(__file__).parents[1]
    setting = sys.version, numba.__version__, processor(), os.getenv("NUMBA_BOUNDSCHECK")
    digest = hashlib.sha256(repr(setting).encode() + _kernel_sources(package))
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, [os.getenv("NUMBA_CACHE_DIR"), package / "__pycache__", user_cache]):
        directory = Path(root) / "pats-exact" / digest.hexdigest()[:12]
        with suppress(OSError):
            directory.mkdir(parents=True, exist_ok=True)
            probe_folder(directory)
            return directory
    return None


@contextmanager
def announcing(notify: Notify) -> Iterator[None]:
    """Tell of any compilation meanwhile, and of any trouble with the cache, once each."""
    said: set[str] = set()

    def once(message: str) -> None:
        if (topic := message.partition(" (")[0]) not in said:
            said.add(topic)
            notify(message)

    _listeners.append(once)
    try:
        yield
    finally:
        _listeners.remove(once)


def _say(message: str) -> None:
    for listener in _listeners[-1:]:
        listener(message)


class _Clock:
    """Stands still while any thread loads or compiles a kernel."""

    def __init__(self) -> None:
        self._lock, self._compiling = threading.Lock(), 0
        self._lost = self._stopped_at = 0.0

    @property
    def is_stopped(self) -> bool:
        return self._compiling > 0

    def now(self) -> float:
        with self._lock:
            return (self._stopped_at if self._compiling else time.monotonic()) - self._lost

    @contextmanager
    def stopped(self) -> Iterator[None]:
        with self._lock:
            if not self._compiling:
                self._stopped_at = time.monotonic()
            self._compiling += 1
        try:
            yield
        finally:
            with self._lock:
                self._compiling -= 1
                if not self._compiling:
                    self._lost += time.monotonic() - self._stopped_at


_CLOCK = _Clock()


def search_time() -> float:
    """Monotonic seconds without compilation, so that a kernel can be compiled when first needed."""
    return _CLOCK.now()


def is_compiling() -> bool:
    return _CLOCK.is_stopped


def cached(dispatcher: Any, what: str) -> Any:
    """Have a function of `numba.njit` use this cache. `what` names it for the user."""
    dispatcher._cache = _Cache(dispatcher.py_func, what)
    dispatcher.compile = _CLOCK.stopped()(dispatcher.compile)
    return dispatcher


class _Cache:
    """What a Numba dispatcher asks of its cache."""

    cache_path = None

    def __init__(self, function: Any, what: str) -> None:
        self._name, self._what = f"{function.__module__}.{function.__qualname__}", what

    def _files(self, signature: Any) -> tuple[Path, Path] | None:
        if (directory := cache_directory()) is None:
            return None
        stem = hashlib.sha256(f"{self._name}{signature}".encode()).hexdigest()[:12]
        return directory / f"{stem}.nbc", directory / f"{stem}.nbi"

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        # Numba's own cache refreshes the context, which loads all of the compiler and SciPy.
        rtsys.initialize(context)
        if (files := self._files(signature)) is None:
            why = "a writable NUMBA_CACHE_DIR would keep it"
        elif not any(map(os.path.exists, files)):
            why = "this time only"
        else:
            with suppress(Exception):
                code, checksum = (file.read_bytes() for file in files)
                if hashlib.sha256(code).digest() == checksum:
                    return CompileResult._rebuild(context, *pickle.loads(code))
            why = "its cache was damaged"
        _say(f"compiling {self._what} for this machine (up to 30 s; {why})")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if (files := self._files(signature)) is None or compiled.library.has_dynamic_globals:
            return
        code, draft = dumps(compiled._reduce()), files[0].with_name(secrets.token_hex(6))
        try:
            for file, content in zip(files, (code, hashlib.sha256(code).digest()), strict=True):
                draft.write_bytes(content)
                draft.replace(file)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            _say(f"compiled code cannot be cached ({error.strerror}); see NUMBA_CACHE_DIR")

    def flush(self) -> None:
        """An entry is replaced when it is saved again."""
