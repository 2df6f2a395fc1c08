"""Importing what a `_target_` names, from a package or from beside its YAML file."""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def load(target: str) -> Any:
    module, _, name = target.rpartition(".")
    return getattr(import_module(module), name)


@cache
def load_once(target: str, folder: str | None, code: str) -> Any:
    """Spare each call within `importable` a new import. `folder` and `code` tell targets apart."""
    return load(target)


@contextmanager
def importable(folder: str | None) -> Iterator[None]:
    """Offer a folder's modules for a while, since two folders may use the same names."""
    if folder is None:
        yield
        return
    loaded, was_off = set(sys.modules), sys.dont_write_bytecode
    # Bytecode would outlive an edit that keeps the file's size within the same second.
    sys.dont_write_bytecode = True
    sys.path.append(folder)
    try:
        with chdir(folder):
            yield
    finally:
        sys.path.remove(folder)
        sys.dont_write_bytecode = was_off
        for name in set(sys.modules) - loaded:
            if is_beside(name, getattr(sys.modules[name], "__file__", None), folder):
                del sys.modules[name]


def is_beside(module: str, file: str | Path | None, folder: str) -> bool:
    """Say whether a module was found through `folder`. One without a file is a bare folder."""
    package = module.partition(".")[0]
    if package in ("hmrs", "__main__"):
        return False
    top = os.path.join(folder, package)
    if file is None:
        return os.path.isdir(top)
    return str(file).startswith((f"{top}{os.sep}", f"{top}."))
