"""From Hydra overrides to a validated configuration."""

import re
import textwrap
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import yaml
from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hmrs._wording import suggest

from ..errors import Refusal
from .schema import Config, validated

CONFIG_MODULE = "hmrs.conf"
HYDRA_VERSION = "1.3"
HYDRA_ERRORS = (HydraException, OmegaConfBaseException, yaml.YAMLError)


@cache
def shipped_methods() -> dict[str, dict[str, Any]]:
    """Return the files of conf/method/ by name."""
    paths = sorted((files(CONFIG_MODULE) / "method").iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".yaml"): yaml.safe_load(path.read_text(encoding="utf-8"))
        for path in paths
        if path.name.endswith(".yaml")
    }


def register_methods() -> None:
    """Put every shipped method under the key `method`, so that no list of them is kept by hand.

    Each setting refers to its default. One that no longer does was set by the user.
    """
    shipped = shipped_methods()
    methods = {
        name: file | {key: _default_of(name, key) for key in file.keys() - {"_target_", "bench"}}
        for name, file in shipped.items()
    }
    OmegaConf.register_new_resolver("default", lambda name, key: shipped[name][key], replace=True)
    OmegaConf.register_new_resolver("choices", _choices, replace=True)
    ConfigStore.instance().store("every_method", {"method": methods}, package="_global_")


def _choices(group: str) -> str:
    """List a folder of conf/ for --help."""
    names = sorted(
        path.name.removesuffix(".yaml") for path in (files(CONFIG_MODULE) / group).iterdir()
    )
    return textwrap.fill(", ".join(names), 80, initial_indent="  ", subsequent_indent="  ")


def _default_of(method: str, setting: str) -> str:
    return f"${{default:{method},{setting}}}"


def compose_config(overrides: Sequence[str]) -> Config:
    register_methods()
    with initialize_config_module(CONFIG_MODULE, version_base=HYDRA_VERSION):
        try:
            composed = compose("config", list(overrides))
        except HYDRA_ERRORS as error:
            raise explain(error) from None
    return check_config(composed)


def check_config(composed: DictConfig) -> Config:
    try:
        raw = OmegaConf.to_container(composed, resolve=True)
    except HYDRA_ERRORS as error:
        raise explain(error) from None
    _check_headers(raw)
    config = validated(Config, raw)
    for name, file in OmegaConf.to_container(composed.method).items():  # type: ignore[union-attr]
        given = [key for key, value in file.items() if value != _default_of(str(name), key)]
        # A method that is defined here in full, and not overridden, keeps its search.
        is_definition = "_target_" in file and name not in shipped_methods()
        config.given_settings[str(name)] = [] if is_definition else given
    return config


def _check_headers(raw: Any) -> None:
    """Explain the slips that Hydra's conventions invite in a user's own files."""
    if "experiment" in raw:
        raise Refusal("The experiment's file must start with the line: # @package _global_")
    protocols = raw.get("protocol", {})
    if not isinstance(protocols, dict):
        raise Refusal("In a file, choose protocols with: defaults: [{override /protocol: [NAME]}]")
    if not all(isinstance(settings, dict) for settings in protocols.values()):
        raise Refusal("The protocol's file must start with the line: # @package protocol.NAME")


def explain(error: Exception) -> Refusal:
    """Reword Hydra's error. For a mistyped key it would advise adding the key with `+`."""
    text = str(error).partition("Config search path:")[0].strip()
    if not (match := re.match(r"Could not override '([\w.]+)'", text)):
        return Refusal(text)
    key = match[1]
    defaults = yaml.safe_load((files(CONFIG_MODULE) / "config.yaml").read_text(encoding="utf-8"))
    known = {"experiment", "protocol", *_dotted_keys({**defaults, "method": shipped_methods()})}
    known -= {"defaults", "method"}
    if key == "method":
        hint = "Choose methods with methods=[NAME,NAME]."
    elif key.startswith("protocol."):
        hint = "Select the protocol too, and check its keys with --cfg job."
    elif key.startswith("method.") and key.split(".")[1] not in shipped_methods():
        hint = "Check the method's name. To override a method of your own, put + before the key."
    elif key.startswith("datasets."):
        hint = "To add a data set or one of its options, put + before the key."
    else:
        hint = suggest(key, {name for name in known if name.count(".") == key.count(".")})
    return Refusal(f"{key} is not a known key. {hint}")


def _dotted_keys(node: dict[str, Any], prefix: str = "") -> list[str]:
    keys = []
    for key, value in node.items():
        if key != "hydra":
            keys.append(prefix + key)
            keys += _dotted_keys(value, f"{prefix}{key}.") if isinstance(value, dict) else []
    return keys
