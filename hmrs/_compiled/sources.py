"""Which source a kernel's machine code depends on."""

import hashlib
import re
from functools import cache
from pathlib import Path

_IMPORT = re.compile(r"^(?:from|import) (\.*)([\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


@cache
def source_key(package: Path, module: str) -> str:
    """Hash a module's source with all that it imports from `package`, directly or not.

    A kernel takes functions and constants from other files, and a change to any makes it stale.
    """
    digests: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        module_source = _read(package, name)
        if module_source and name not in digests:
            digests[name], imported = module_source
            waiting += imported
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


@cache
def _read(package: Path, module: str) -> tuple[str, list[str]] | None:
    """Return the hash of a module of `package`, and the names of what it may import."""
    top, *parts = module.split(".")
    if top != package.name or not parts:
        return None
    place = package.joinpath(*parts)
    if place.is_dir():
        place = place / "__init__"
        parts = [*parts, "__init__"]
    path = place.with_suffix(".py")
    if not path.is_file():
        return None
    source = path.read_bytes()
    imported = []
    for dots, target, names in _IMPORT.findall(source.decode()):
        stem = [top, *parts][: -len(dots)] if dots else []
        origin = ".".join([*stem, *filter(None, [target])])
        imported += [origin, *(f"{origin}.{word}" for word in re.findall(r"\w+", names))]
    return hashlib.sha256(source).hexdigest(), imported
