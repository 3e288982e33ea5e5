"""How kernels are compiled and where the machine code is kept.

Numba's disk cache does not notice an edit to a callee in another file, so the cache
directory is named after a digest of all the kernel files. With no writable directory the
kernels are compiled afresh in each process.
"""

import hashlib
import math
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name, get_process_triple
from numba.core import types
from numba.core.codegen import get_host_cpu_features
from numba.core.types.misc import unliteral
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""Annotation for a numpy record, or an array of them, inside a kernel."""

CACHE_LINE = 64
_COMPILES = re.compile(rb"compiling\.jit import|import jit|import numba|from numba")

# Kernels never allocate, so they run without reference counting and without the GIL.
_OPTIONS: dict[str, Any] = {"_nrt": False, "nogil": True, "error_model": "numpy"}
_PRIVATE: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def _processor() -> tuple[str, str]:
    """The name and the features of the processor that Numba compiles for."""
    config: Any = numba.config
    name, features = config.CPU_NAME, config.CPU_FEATURES
    return name or get_host_cpu_name(), get_host_cpu_features() if features is None else features


def processor_features() -> set[str]:
    """What kernels may use, in LLVM's words, with `arm64` for any such processor."""
    arm = get_process_triple().startswith(("aarch64", "arm64"))
    return {*_processor()[1].split(","), *["arm64"] * arm}


def _kernel_sources(package: Path) -> bytes:
    """The code of every file, in any folder, that defines or extends compiled code."""
    sources = ((path.parent.name, path.read_bytes()) for path in sorted(package.rglob("*.py")))
    return b"".join(code for at, code in sources if at == "compiling" or _COMPILES.search(code))


@cache
def cache_directory() -> Path | None:
    """The first writable place for compiled kernels, if there is one."""
    folder = Path(__file__).parent
    setting = sys.version, numba.__version__, _processor(), os.getenv("NUMBA_BOUNDSCHECK")
    digest = hashlib.sha256(repr(setting).encode() + _kernel_sources(folder.parents[1]))
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [os.environ.get("NUMBA_CACHE_DIR"), folder / "__pycache__", user_cache]
    for root in filter(None, roots):
        directory = Path(root) / "pats-exact" / digest.hexdigest()[:16]
        try:
            directory.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=directory).close()
        except OSError:
            continue
        return directory
    return None


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    directory = cache_directory()
    if directory is not None:
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(directory)
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = previous
    return cast(Function, compiled)


def _widened(kind: Any) -> Any:
    kind = unliteral(kind)
    return types.int64 if kind == types.int32 else kind


def _private(function: Function, **options: Any) -> Function:
    """Numba would compile it anew for each constant and each width of integer passed to it."""
    compiled = numba.njit(**options, **_OPTIONS, **_PRIVATE)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(_widened, args)), kws)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _private(function)


def inline(function: Function) -> Function:
    """Compile a small routine into each of its callers."""
    return _private(function, forceinline=True)


def record_type(kind: type[np.generic], names: str) -> np.dtype[np.void]:
    """A record of equally typed fields."""
    return np.dtype([(name, kind) for name in names.split()])


def aligned_zeros(shape: tuple[int, ...], kind: np.dtype[Any]) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * kind.itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(kind).reshape(shape)
