"""Prior knowledge from a YAML or JSON file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from hmrs._reading.grid import clean_name
from hmrs._wording import suggest

_KEYS = ("tiers", "forbidden", "required")


def read_prior(path: Path) -> dict[str, Any]:
    """Read the file. Every name is text, also `no`, `1` and `null`."""
    try:
        content = path.read_bytes()
        document = yaml.compose(content, yaml.BaseLoader)
        prior = yaml.load(content, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(f"--prior: {path} is not valid YAML. Correct it: {error}") from None
    if not isinstance(document, yaml.MappingNode):
        raise ValueError(f"--prior: {path} must have some of the keys {', '.join(_KEYS)}.")
    keys = [key.value for key, _ in document.value]
    for key in keys:
        if key not in _KEYS:
            raise ValueError(f"--prior: {key!r} is not a known key. {suggest(key, _KEYS)}")
        if keys.count(key) > 1:
            raise ValueError(
                f"--prior: {key!r} stands twice, so one list would be lost. Join them."
            )
        if prior[key] and not isinstance(prior[key], list):
            raise ValueError(f"--prior: {key!r} must be a list, with a dash before each entry.")
    return {key: [_names(entry, key) for entry in entries] for key, entries in prior.items()}


def _names(entry: Any, key: str) -> list[str]:
    if isinstance(entry, str):
        entry = [entry] if key == "tiers" else entry.split("->")
    if not (isinstance(entry, list) and all(isinstance(name, str) for name in entry)):
        raise ValueError(
            f"--prior: {entry!r} under {key!r} is not a list of names. Quote each name."
        )
    return [clean_name(name) for name in entry]


def named_columns(prior: dict[str, Any]) -> Iterator[str]:
    return (name for entries in prior.values() for entry in entries for name in entry)
