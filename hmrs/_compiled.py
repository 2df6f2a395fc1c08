"""Compiling kernels with numba, without writing into the installed package."""

import os
from collections.abc import Callable
from typing import Any

import numba
from platformdirs import user_cache_path

# Sums may be reordered, which lets them use vector instructions. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the machine code in the user's cache folder if it can."""
    config: Any = numba.config
    users_choice = config.CACHE_DIR
    folder = users_choice or str(user_cache_path("hmrs") / "numba")
    # numba reads the folder when it decorates a function, so other code is not affected.
    config.CACHE_DIR = folder
    try:
        return numba.njit(cache=_is_writable(folder), **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_choice


def _is_writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
