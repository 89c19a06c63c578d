"""Decorators for numba kernels: cached on disk, and free of the GIL while they run."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
from numba.core import event

from annealith.support.compile_time import compile_time
from annealith.support.kernel_cache import forgive_stale_index, is_checkout, use_kernel_folder

F = TypeVar("F", bound=Callable[..., Any])

_kernels: list[Any] = []

if not is_checkout():
    use_kernel_folder()


class _CompilerWatch(event.Listener):
    def on_start(self, _: object) -> None:
        compile_time.count(1)

    def on_end(self, _: object) -> None:
        compile_time.count(-1)


event.register("numba:compiler_lock", _CompilerWatch())


def kernel(function: F) -> F:
    """Compile with exact floating-point order."""
    return _compiled(function)


def vector_kernel(function: F) -> F:
    """Compile with sums free to be reordered, which lets reductions use SIMD."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz"})


def inline_kernel(function: F) -> F:
    """Compile a step of another kernel's inner loop, where a call would cost more than the step."""
    return _compiled(function, forceinline=True)


class KernelCounts(NamedTuple):
    compiled: int
    loaded: int


def kernel_counts() -> KernelCounts:
    """How many kernels this process has compiled, and how many it took from the cache."""
    records = [each.stats for each in _kernels if hasattr(each, "stats")]
    return KernelCounts(
        compiled=sum(record.cache_misses.total() for record in records),
        loaded=sum(record.cache_hits.total() for record in records),
    )


def _compiled(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder can be written, so every process compiles for itself.
        dispatcher = numba.njit(**options)(function)
    forgive_stale_index(dispatcher)
    _kernels.append(dispatcher)
    return cast(F, dispatcher)
