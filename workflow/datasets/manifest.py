"""What a data set's YAML file declares: its files, its credit and its truth."""

import re
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Literal, Self
from urllib.parse import quote

import yaml
from pydantic import BeforeValidator, Field, model_validator

from ..config.schema import Section, TableOptions, Target, validated
from ..errors import Refusal
from .public_data import PublicFile

_ON_GITHUB = re.compile(r"https://raw\.githubusercontent\.com/([^/]+/[^/]+)/[^/]+/(.+)")
# Ten times as fast, which counts with a manifest for each of fifty sources.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def _as_text(value: Any) -> Any:
    """YAML reads the name of gauge 177 as a number."""
    if isinstance(value, bool):
        raise ValueError("put quotes around a name such as yes, no, on or off")
    return str(value) if isinstance(value, int) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_file(value: Any) -> Any:
    return value if isinstance(value, dict) else {"sha256": value}


def _as_files(value: Any) -> Any:
    return value if isinstance(value, dict) else dict.fromkeys(map(str, _as_list(value)))


Column = Annotated[str, BeforeValidator(_as_text)]
Columns = Annotated[list[Column], BeforeValidator(_as_list)]


class FileEntry(Section):
    """`path` is the file's under `address`, if that is not its name."""

    sha256: Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$")] | None = None
    path: str | None = None


class Truth(Section):
    """`edges` has each cause's effects, and `file` names a CSV file of them among `files`.

    Only if the truth is `complete` is every other pair known to be no edge. An edge between two
    `tiers` points to the later one.
    """

    by: Literal["source", "model", "source and model"]
    complete: bool
    basis: str = ""
    edges: dict[Column, Columns] | None = None
    file: str | None = None
    tiers: list[Columns] = Field(default_factory=list)


class Manifest(TableOptions):
    """One table. docs/reference/datasets.md explains each key."""

    credit: str = ""
    licence: str = ""
    role: Literal["development", "test"] | None = None
    group: str | None = None
    in_means: bool = True
    origin: Literal["measured", "simulated"]
    notes: str = ""
    address: Annotated[str, Field(pattern=r"^https?://")] | None = None
    folder: str | None = None
    files: Annotated[
        dict[str, Annotated[FileEntry, BeforeValidator(_as_file)]],
        Field(min_length=1),
        BeforeValidator(_as_files),
    ]
    target: Annotated[Target | None, Field(alias="_target_")] = None
    settings: dict[str, Any] = Field(default_factory=dict)
    labels: Columns = Field(default_factory=list)
    where: dict[Column, Any] = Field(default_factory=dict)
    truth: Truth | None = None

    @model_validator(mode="after")
    def _has_one_yardstick(self) -> Self:
        if self.screen == (self.truth is not None):
            raise ValueError("give either a truth, or screen: true to score on held-out rows")
        if self.truth and self.truth.file:
            if self.truth.edges is not None:
                raise ValueError("truth has both edges and file; keep one")
            if self.truth.file not in self.files:
                raise ValueError(f"truth.file is {self.truth.file!r}; list it under files too")
        return self

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.target:
            for key in ("read", "nonpositive", "targets", "batches", "controls"):
                if getattr(self, key):
                    raise ValueError(f"{key} is for a table without _target_; drop one of them")
            return self
        for key in ("settings", "labels", "where"):
            if getattr(self, key):
                raise ValueError(f"{key} is for the function in _target_; add that, or drop it")
        if len(self.table_files) != 1:
            raise ValueError("files must have one table, unless _target_ names a function for them")
        return self

    @model_validator(mode="after")
    def _can_be_fetched(self) -> Self:
        for name, file in self.files.items() if self.address else ():
            if not file.sha256:
                raise ValueError(f"{name} has an address, so give its SHA-256 under files")
            # A download is saved under these names, and must stay within the cache.
            for part in map(PurePosixPath, (name, file.path or "", self.folder or "")):
                if part.is_absolute() or ".." in part.parts:
                    raise ValueError(f"{str(part)!r} leaves its folder; give a path within it")
        return self

    @property
    def table_files(self) -> list[str]:
        return [name for name in self.files if not (self.truth and name == self.truth.file)]

    def public_file(self, name: str, source: str) -> PublicFile:
        """Return a file of a set with an address. `source` is the name of the manifest's file."""
        file, address = self.files[name], (self.address or "").rstrip("/")
        path = file.path or name
        places = [f"{self.folder}/{name}"] if self.folder else []
        on_github = _ON_GITHUB.fullmatch(f"{address}/{path}")
        if on_github:
            places.append("sources/{}/{}".format(*on_github.groups()))
        place, *other_places = places or [f"{source}/{name}"]
        url = f"{address}/{quote(path)}"
        return PublicFile(place, url, (file.sha256 or "").lower(), tuple(other_places))


def read_manifests(path: Path) -> dict[str, Manifest]:
    """Return the file's tables by name. Each of `tables` lays its keys over the file's."""
    try:
        # Given bytes, PyYAML tells UTF-8 from UTF-16 by itself.
        with path.open("rb") as stream:
            common = yaml.load(stream, _LOADER)
    except (OSError, yaml.YAMLError) as error:
        raise Refusal(f"Cannot read the manifest {path}: {error}") from None
    if not isinstance(common, dict):
        raise Refusal(f"{path} must hold keys with values, such as files: [table.csv].")
    tables = common.pop("tables", None) or {path.stem: {}}
    if not (isinstance(tables, dict) and all(isinstance(keys, dict) for keys in tables.values())):
        raise Refusal(f"In {path}, tables must give each name its keys, as in first: {{rows: 9}}.")
    manifests = {}
    for name, keys in tables.items():
        merged = {"group": path.stem} | common | keys
        if isinstance(common.get("truth"), dict) and isinstance(keys.get("truth"), dict):
            merged["truth"] = common["truth"] | keys["truth"]
        try:
            manifests[str(name)] = validated(Manifest, merged)
        except Refusal as error:
            faults = " ".join(line.removeprefix(": ") for line in str(error).splitlines())
            raise Refusal(f"In {path}: {faults}") from None
    return manifests
