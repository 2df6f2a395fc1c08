"""Keeping machine code between runs. No fault of the cache stops a fit.

numba's own cache stops at a damaged file or a full disk, belongs to the path of the source, and
sets up the whole compiler before it loads anything. Here a kernel has one file for each set of
argument types. Its name is a hash of all that the code depends on, so it is valid in any folder.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from .sources import source_key

_PACKAGE = Path(__file__).parents[1]
# Written while the package is built, and only read after that.
PREBUILT = Path(__file__).with_name("prebuilt")
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_CONFIG: Any = numba.config
# Not `warnings`, since a program that turns those into errors would stop after all.
_LOG = logging.getLogger("hmrs")
_unwritable: set[Path] = set()


class KernelCache(NullCache):
    """The two calls that numba's dispatcher makes around compiling a kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        # Read now, since the file may be edited while this process still runs the old source.
        self._source = source_key(_PACKAGE, function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        name = self._file_name(sig, target_context.codegen())
        content = read_intact(PREBUILT / name) or read_intact(user_folder() / name)
        if content:
            # The code needs numba's allocator, and nothing else of the compiler.
            rtsys.initialize(target_context)
            return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        # Such code holds addresses that mean nothing to another process.
        if not cres.library.has_dynamic_globals:
            keep(user_folder() / self._file_name(sig, cres.codegen), dumps(cres._reduce()))

    def _file_name(self, argument_types: Any, codegen: Any) -> str:
        compiler = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
        settings = _CONFIG.OPT, _CONFIG.BOUNDSCHECK
        key = self._source, str(argument_types), codegen.magic_tuple(), compiler, settings
        return f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"


def user_folder() -> Path:
    return Path(_CONFIG.CACHE_DIR or user_cache_path("hmrs") / "numba")


def read_intact(path: Path) -> bytes | None:
    """Return what `keep` wrote, if all of it is there. Damaged machine code would crash."""
    try:
        stored = path.read_bytes()
    except OSError as error:
        _LOG.debug("No machine code in %s: %s", path, error)
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def keep(path: Path, content: bytes) -> None:
    """Write the whole file or none of it, and say once if its folder cannot take it."""
    folder = path.parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder) as scratch:
            staged = Path(scratch, path.name)
            staged.write_bytes(hashlib.sha256(content).digest() + content)
            os.replace(staged, path)
    except OSError as error:
        if folder not in _unwritable:
            _unwritable.add(folder)
            _LOG.warning(
                "note: Compiled code cannot be kept in %s (%s), so the next run compiles again. "
                "NUMBA_CACHE_DIR can name another folder.",
                folder,
                error.strerror,
            )
