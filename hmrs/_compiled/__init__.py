"""Kernels: functions that numba turns into machine code.

Installing compiles them (`hmrs._prebuild`). Where that code does not suit the machine, the first
call compiles them and keeps the result. Either way the same compiler reads the same source.
"""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from hmrs._progress import progress

from .cache import KernelCache

# Sums may be reordered, which lets them use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Run as machine code, which is looked for in the caches before it is compiled."""
    dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    # What `cache=True` does, with another class. numba has no public way to choose it.
    dispatcher._cache = KernelCache(function)
    return dispatcher


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile as a part of the kernels that call it. It may neither make nor return an array.

    In return it counts no references, which would take longer than a small function's own work.
    """
    return register_jitable(_nrt=False, **_OPTIONS)(function)


def scalar(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function of numbers into each loop that calls it, which can then use vectors."""
    return register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function)


def for_kernels(array: np.ndarray, dtype: Any = float) -> np.ndarray:
    """Copy the array if a kernel would otherwise be compiled again for its type or layout."""
    return np.require(array, dtype, ["C", "W"])


class _CompileNotice(event.Listener):
    """Says why nothing moves while a kernel compiles. Loading one from the cache is no event."""

    def __init__(self) -> None:
        self._open = ExitStack()
        # numba compiles under one lock, so these calls nest and never interleave.
        self._depth = 0

    def on_start(self, started: Any) -> None:
        self._depth += 1
        module = started.data["dispatcher"].py_func.__module__ or ""
        if self._depth == 1 and module.startswith("hmrs."):
            notice = "Compiling for this machine, which only the first fit has to do"
            self._open.enter_context(progress(notice, delay=0))

    def on_end(self, ended: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._open.close()


event.register("numba:compile", _CompileNotice())
