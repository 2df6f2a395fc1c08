"""Hashes of the code behind a result, so that changed code never reuses old results."""

import ast
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec, resolve_name
from pathlib import Path

from .plan import digest

# Nearly all code imports these, and a new release of one makes it no other method or metric.
_COMMON = frozenset({"hmrs", "networkx", "numba", "numpy", "pandas", "scipy", "sklearn"})


def code_key(*targets: str) -> str:
    """Hash some modules or classes, the local code that they import and their libraries' versions.

    Comments and docstrings do not count.
    """
    return digest(_walk(targets).keys)


def outside_code_key(target: str) -> str:
    """Like `code_key`, without hmrs and the common libraries. It is "" for a target in hmrs."""
    home = target.partition(".")[0]
    return "" if home == "hmrs" else digest(_walk([target], _COMMON - {home}).keys)


def source_files(target: str) -> dict[str, Path]:
    """Return the files that `code_key` reads, by module."""
    return _walk([target]).files


@dataclass
class _Visited:
    """A hash for each module or library, and each module's file."""

    skipped: frozenset[str]
    keys: dict[str, str] = field(default_factory=dict)
    files: dict[str, Path] = field(default_factory=dict)
    # Many modules import the same names, and finding a module is slow.
    imports: set[tuple[str, str | None, str]] = field(default_factory=set)


def _walk(targets: Iterable[str], skipped: frozenset[str] = frozenset()) -> _Visited:
    visited = _Visited(skipped)
    for target in targets:
        module, _, name = target.rpartition(".")
        _visit(module, name, target.partition(".")[0], visited)
    return visited


def _visit(module: str, name: str | None, home: str, visited: _Visited) -> None:
    if (module, name, home) in visited.imports:
        return
    visited.imports.add((module, name, home))
    package = module.partition(".")[0]
    if package in visited.skipped:
        return
    top = None if package in sys.stdlib_module_names else find_spec(package)
    if top is None:
        return
    if package != "hmrs" and _is_library(top):
        visited.keys[f"{package} version"] = _versions(package)
        if package != home:
            return
    spec = find_spec(module)
    if spec is None:
        return
    is_package = spec.submodule_search_locations is not None
    if is_package and name and find_spec(f"{module}.{name}"):
        return _visit(f"{module}.{name}", None, home, visited)
    if not (spec.origin and spec.origin.endswith(".py")):
        return
    visited.files[module] = Path(spec.origin)
    source_key, imports = _parse(Path(spec.origin).read_bytes(), spec.parent or "")
    passed_on = [item for item in imports if is_package and name and item[1] == name]
    if passed_on:
        # The package only passes the name on, so its other imports do not matter.
        imports = passed_on
        module = f"{module}:{name}"
        source_key = ""
    if module not in visited.keys:
        visited.keys[module] = source_key
        for imported, imported_name in imports:
            _visit(imported, imported_name, home, visited)


def _is_library(spec: ModuleSpec) -> bool:
    """An editable install has a version too, but its code changes without it."""
    folders = Path(spec.origin or "").parts
    return spec.name in _distributions() and bool({"site-packages", "dist-packages"} & {*folders})


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(packages_distributions())


@cache
def _versions(package: str) -> str:
    return " ".join(sorted({version(name) for name in _distributions()[package]}))


@cache
def _parse(source: bytes, package: str) -> tuple[str, list[tuple[str, str | None]]]:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if not isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            continue
        if ast.get_docstring(node):
            del node.body[0]
    return digest(ast.dump(tree)), list(_imports(tree, package))


def _imports(tree: ast.Module, package: str) -> Iterator[tuple[str, str | None]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((module, alias.name) for alias in node.names)
