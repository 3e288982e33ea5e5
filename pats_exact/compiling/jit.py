"""How kernels are compiled."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_process_triple
from numba.core import types
from numba.core.types.misc import unliteral
from numpy.typing import NDArray

from pats_exact.runtime.kernel_cache import cached, processor

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""Annotation for a numpy record, or an array of them, inside a kernel."""

CACHE_LINE = 64

# Kernels never allocate, so they run without reference counting and without the GIL.
_OPTIONS: dict[str, Any] = {"_nrt": False, "nogil": True, "error_model": "numpy"}
_PRIVATE: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def processor_features() -> set[str]:
    """What kernels may use, in LLVM's words, with `arm64` for any such processor."""
    arm = get_process_triple().startswith(("aarch64", "arm64"))
    return set(processor()[1].split(",")) | ({"arm64"} if arm else set())


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    compiled = numba.njit(no_cfunc_wrapper=True, **options, **_OPTIONS)(function)
    return cast(Function, cached(compiled, "the search"))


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


def inline(function: Function, **options: Any) -> Function:
    """Compile a small routine into each of its callers."""
    return _private(function, forceinline=True, **options)


def record_type(kind: type[np.generic], names: str) -> np.dtype[np.void]:
    """A record of equally typed fields."""
    return np.dtype([(name, kind) for name in names.split()])


def aligned_zeros(shape: tuple[int, ...], kind: np.dtype[Any]) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * kind.itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(kind).reshape(shape)
