"""Hashes of the code behind a result, so that changed code never reuses old results."""

import ast
import sys
from collections.abc import Iterator
from functools import cache
from importlib.machinery import ModuleSpec
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec, resolve_name
from pathlib import Path

from .plan import digest


def code_key(*targets: str) -> str:
    """Hash some modules or classes, the local code that they import and their libraries' versions.

    Comments and docstrings do not count.
    """
    found: dict[str, str] = {}
    for target in targets:
        module, _, name = target.rpartition(".")
        _visit(module, name, target.partition(".")[0], found)
    return digest(found)


def _visit(module: str, name: str | None, home: str, found: dict[str, str]) -> None:
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names or (top := find_spec(package)) is None:
        return
    if package != "hmrs" and _is_library(top):
        found[f"{package} version"] = _versions(package)
        if package != home:
            return
    spec = find_spec(module)
    if spec is None:
        return
    is_package = spec.submodule_search_locations is not None
    if is_package and name and find_spec(f"{module}.{name}"):
        return _visit(f"{module}.{name}", None, home, found)
    if not (spec.origin and spec.origin.endswith(".py")):
        return
    source_key, imports = _parse(Path(spec.origin).read_bytes(), spec.parent or "")
    if is_package and (passed_on := [item for item in imports if name and item[1] == name]):
        # The package only passes the name on, so its other imports do not matter.
        imports = passed_on
        module = f"{module}:{name}"
        source_key = ""
    if module not in found:
        found[module] = source_key
        for imported, imported_name in imports:
            _visit(imported, imported_name, home, found)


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
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return digest(ast.dump(tree)), list(_imports(tree, package))


def _imports(tree: ast.Module, package: str) -> Iterator[tuple[str, str | None]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((module, alias.name) for alias in node.names)
