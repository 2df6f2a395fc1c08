"""What Hydra is offered beside the files of conf/."""

import textwrap
from functools import cache
from importlib.resources import files
from typing import Any

import yaml
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

CONFIG_MODULE = "hmrs.conf"
# Hydra's store and OmegaConf's resolvers are global, so what stands behind them is too.
_registered: dict[str, dict[str, Any]] = {}


@cache
def shipped_methods() -> dict[str, dict[str, Any]]:
    """Return the files of conf/method/ by name."""
    folder = files(CONFIG_MODULE) / "method"
    return {
        name: yaml.safe_load((folder / f"{name}.yaml").read_text(encoding="utf-8"))
        for name in shipped_names("method")
    }


def shipped_names(group: str) -> list[str]:
    names = sorted(path.name for path in (files(CONFIG_MODULE) / group).iterdir())
    return [name.removesuffix(".yaml") for name in names if name.endswith(".yaml")]


def registered_methods() -> dict[str, dict[str, Any]]:
    return _registered


def register_methods(stored: dict[str, dict[str, Any]]) -> None:
    """Put the shipped methods, and those of a `stored` run, under the key `method`.

    Each setting refers to its default. One that no longer does was set by the user.
    """
    _registered.clear()
    _registered.update(shipped_methods() | stored)
    methods = {
        name: as_literal(file)
        | {key: default_of(name, key) for key in file.keys() - {"_target_", "bench"}}
        for name, file in _registered.items()
    }
    OmegaConf.register_new_resolver("default", _default, replace=True)
    OmegaConf.register_new_resolver("choices", _choices, replace=True)
    ConfigStore.instance().store("every_method", {"method": methods}, package="_global_")


def default_of(method: str, setting: str) -> str:
    return f"${{default:{method},{setting}}}"


def as_literal(node: Any) -> Any:
    """Escape text that is resolved already, so that OmegaConf does not resolve it again."""
    if isinstance(node, dict):
        return {key: as_literal(value) for key, value in node.items()}
    if isinstance(node, list):
        return list(map(as_literal, node))
    return node.replace("${", r"\${") if isinstance(node, str) else node


def _default(method: str, setting: str) -> Any:
    return _registered[method][setting]


def _choices(group: str) -> str:
    """List a folder of conf/ for --help."""
    names = ", ".join(shipped_names(group))
    return textwrap.fill(names, 80, initial_indent="  ", subsequent_indent="  ")
