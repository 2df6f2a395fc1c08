"""The YAML file of a user's method, protocol or metric."""

import re
from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..errors import Refusal
from .schema import NAME_PATTERN


def is_file_entry(entry: str) -> bool:
    return entry.endswith((".yaml", ".yml"))


def read_user_file(
    path: Path, kind: str, overrides: dict[str, Any] | None = None, resolve: bool = True
) -> dict[str, Any]:
    """Return the file's keys under the `overrides`, with its folder as `bench.folder`."""
    if not re.match(NAME_PATTERN, path.stem):
        raise Refusal(
            f"{path} gives a {kind} the name {path.stem!r}, which is not made of letters, digits "
            "and underscores. Rename the file."
        )
    try:
        # Given bytes, PyYAML tells UTF-8 from UTF-16 by itself.
        with path.open("rb") as stream:
            loaded = OmegaConf.load(stream)
        if not isinstance(loaded, DictConfig):
            raise TypeError("it must hold keys with values, such as _target_: module.name")
        file: Any = OmegaConf.to_container(
            OmegaConf.merge(loaded, overrides or {}), resolve=resolve
        )
    except (OSError, ValueError, TypeError, yaml.YAMLError, OmegaConfBaseException) as error:
        raise Refusal(f"Cannot read the {kind} file {path}: {error}") from None
    bench = file.setdefault("bench", {})
    if not isinstance(bench, dict):
        raise Refusal(f"In {path}, bench must hold keys with values, such as label: Mine.")
    bench["folder"] = str(path.resolve().parent / str(bench.get("folder") or "."))
    return file
