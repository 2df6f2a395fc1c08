"""The code behind a user's method, protocol or metric: checked, hashed and kept with the run."""

import inspect
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from hashlib import file_digest
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..config.schema import Origin
from ..errors import Refusal
from ..importing import is_beside, load
from .fingerprint import code_key, outside_code_key, source_files
from .plan import Plan, digest


@dataclass
class Sources:
    """`code` hashes what a result depends on. `files` are those that a replay needs.

    `outside_code` hashes the user's code alone, wherever it lies, and is "" if there is none.
    """

    folder: str | None
    code: str
    files: list[Path]
    outside_code: str

    @property
    def code_hash(self) -> str:
        """What tells two versions apart in a merge, whichever release of hmrs ran them."""
        return digest(self.key, self.outside_code) if self.files or self.outside_code else ""

    @property
    def key(self) -> str:
        """A hash of the files' places and bytes, or "" without any."""
        places = [os.path.relpath(file, self.folder) for file in self.files]
        return digest(places, list(map(checksum, self.files))) if places else ""

    def keep(self, plan: Plan, group: str, name: str, file: dict[str, Any]) -> None:
        """Have the run copy the files, and put `file` in its configuration, pointing at them."""
        if self.folder is not None:
            kept = Path("store/sources", f"{name}-{self.key or 'empty'}")
            root = os.path.commonpath([self.folder, *(path.parent for path in self.files)])
            for path in self.files:
                plan.copies[str(kept / path.relative_to(root))] = str(path)
            folder = str(kept / Path(self.folder).relative_to(root))
            plan.folders.append(folder)
            file = file | {"bench": file.get("bench", {}) | {"folder": folder}}
        if self.code_hash or "code_hash" in file.get("bench", {}):
            file = file | {"bench": file.get("bench", {}) | {"code_hash": self.code_hash}}
        plan.config[group][name] = file


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return file_digest(stream, "sha256").hexdigest()


def folder_of(origin: Origin, where: str) -> str | None:
    if origin.folder is None:
        return os.getcwd() if origin.files else None
    if not os.path.isdir(origin.folder):
        raise Refusal(f"{where}.bench.folder: there is no folder {origin.folder}. Restore it.")
    return os.path.realpath(origin.folder)


def listed_files(origin: Origin, folder: str | None, where: str) -> list[Path]:
    """Return the files that `bench.files` names, by paths or patterns within `folder`."""
    files: set[Path] = set()
    for pattern in origin.files:
        relative = os.path.relpath(os.path.join(folder or "", pattern), folder)
        matches = {path for path in Path(folder or "").glob(relative) if path.is_file()}
        if not matches:
            raise Refusal(f"{where}.bench.files: no file in {folder} matches {pattern!r}.")
        files |= {Path(os.path.normpath(path)) for path in matches}
    return sorted(files)


def python_sources(target: str, origin: Origin, folder: str | None, where: str) -> Sources:
    """Call this while `folder` is importable."""
    listed = listed_files(origin, folder, where)
    code = code_key(target)
    if listed:
        code = digest(code, list(map(checksum, listed)))
    if folder is None:
        return Sources(None, code, [], outside_code_key(target))
    modules = source_files(target)
    # A package's __init__.py and a compiled module are imported, but never read for a hash.
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        if file and is_beside(name, file, folder) and os.path.isfile(file):
            modules[name] = Path(file)
    local = [path for name, path in modules.items() if is_beside(name, path, folder)]
    return Sources(folder, code, sorted({*local, *listed}), outside_code_key(target))


def imported(target: str, folder: str | None, where: str) -> Callable[..., Any]:
    """Call this while `folder` is importable."""
    package = target.partition(".")[0]
    shadow = _shadow(package, folder)
    hidden = Refusal(
        f"{where}._target_: Python finds another module {package} ({shadow}) before yours in "
        f"{folder}. Rename yours."
    )
    # Any other shadow may be the user's own package, installed.
    if shadow and package in sys.stdlib_module_names:
        raise hidden
    try:
        return load(target)
    except (Exception, SystemExit) as error:  # noqa: BLE001 - the user's module may raise anything
        failure = f"cannot import {target} ({error!r})."
        if shadow:
            raise Refusal(f"{hidden} With that one, it {failure}") from None
        raise Refusal(
            f"{where}._target_: {failure} Install its package, or put its module beside its YAML "
            "file."
        ) from None


def _shadow(package: str, folder: str | None) -> str | None:
    """Return where a module lies that is imported in place of the one in `folder`."""
    beside = PathFinder.find_spec(package, [folder]) if folder else None
    if beside is None or beside.origin is None:
        return None
    first = find_spec(package)
    if first is None or os.path.realpath(first.origin or "") == os.path.realpath(beside.origin):
        return None
    return first.origin


def check_call(
    function: Callable[..., Any], arguments: Iterable[str], settings: dict[str, Any], where: str
) -> None:
    """Refuse a function that would reject the `arguments` and `settings` in every call."""
    try:
        inspect.signature(function).bind(*arguments, **settings)
    except TypeError as error:
        call = ", ".join([*arguments, *(f"{key}=..." for key in settings)])
        raise Refusal(f"{where}: {error}. It is called with ({call}).") from None
    except ValueError:
        # A compiled function may have no signature to check.
        return
