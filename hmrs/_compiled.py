"""Compiling kernels with numba, without writing into the installed package."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable
from platformdirs import user_cache_path

from hmrs._progress import progress

# Sums may be reordered, which lets them use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_PACKAGE = Path(__file__).parent


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the machine code in the user's cache folder if it can."""
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    home = Path(users_choice) if users_choice else user_cache_path("hmrs") / "numba"
    folder = str(home / source_key(_PACKAGE, function.__module__))
    # numba reads the folder when it decorates a function, so other code is not affected.
    config.CACHE_DIR = folder
    try:
        return numba.njit(cache=_is_writable(folder), nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_choice


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile as a part of the kernels that call it. It may neither make nor return an array.

    In return it counts no references, which would take longer than a small function's own work.
    """
    return register_jitable(_nrt=False, **_OPTIONS)(function)


@cache
def source_key(package: Path, module: str) -> str:
    """Hash a module's source with all that it imports from `package`, directly or not.

    numba notices a change to a kernel's own file, but not to the functions and constants that it
    takes from other files. With this key in the folder's name, stale machine code is never found.
    """
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        top, *parts = name.split(".")
        path = package.joinpath(*parts).with_suffix(".py")
        if name in sources or top != package.name or not parts or not path.is_file():
            continue
        sources[name] = path.read_bytes()
        for dots, target, names in _IMPORT.findall(sources[name].decode()):
            stem = name.split(".")[: -len(dots)] if dots else []
            origin = ".".join([*stem, *filter(None, [target])])
            waiting += [origin, *(f"{origin}.{word}" for word in re.findall(r"\w+", names))]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


_IMPORT = re.compile(r"^(?:from|import) (\.*)([\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def _is_writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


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
