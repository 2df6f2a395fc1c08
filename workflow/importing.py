"""Importing what a `_target_` names, from a package or from beside its YAML file."""

import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any


def load(target: str) -> Any:
    module, _, name = target.rpartition(".")
    return getattr(import_module(module), name)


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
            if _lies_in(sys.modules[name], Path(folder, name.partition(".")[0])):
                del sys.modules[name]


def _lies_in(module: Any, top: Path) -> bool:
    """Say whether a module comes from the package `top`, or is the file `top`.py."""
    file = getattr(module, "__file__", None)
    if file is None:
        return top.is_dir()
    return Path(file).is_relative_to(top) or Path(file) == top.with_suffix(".py")
