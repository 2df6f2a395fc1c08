"""From Hydra overrides to a validated configuration."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import yaml
from hydra import compose, initialize_config_module
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hmrs._wording import suggest

from ..errors import Refusal
from .overrides import REPLAY_MARK, register_and_rewrite
from .registry import CONFIG_MODULE, default_of, registered_methods, shipped_methods
from .schema import Config, validated

HYDRA_VERSION = "1.3"
HYDRA_ERRORS = (HydraException, OmegaConfBaseException, yaml.YAMLError)


def compose_config(overrides: Sequence[str]) -> Config:
    overrides = register_and_rewrite(overrides)
    with initialize_config_module(CONFIG_MODULE, version_base=HYDRA_VERSION):
        try:
            composed = compose("config", overrides)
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
    registered = registered_methods()
    for name, unresolved in OmegaConf.to_container(composed.method).items():  # type: ignore[union-attr]
        name, file = str(name), config.method[str(name)]
        given = [key for key, value in unresolved.items() if value != default_of(name, key)]
        # A method that is defined here in full, and not overridden, keeps its search.
        is_definition = bool(file.keys() & {"_target_", "command"}) and name not in registered
        config.given_settings[name] = [] if is_definition else given
        literal = {key: file[key] for key in given if key not in ("_target_", "bench")}
        config.method_overrides[name] = _changes(file, registered.get(name, {})) | literal
    return config


def _changes(new: dict[str, Any], old: dict[str, Any]) -> dict[str, Any]:
    changed = {key: value for key, value in new.items() if key not in old or value != old[key]}
    for key, value in changed.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            changed[key] = _changes(value, old[key])
    return changed


def _check_headers(raw: Any) -> None:
    """Explain the slips that Hydra's conventions invite in a user's own files."""
    if "experiment" in raw:
        raise Refusal("The experiment's file must start with the line: # @package _global_")
    if not raw.pop(REPLAY_MARK, False) and raw.get("replay"):
        raise Refusal("replay cannot be set in a file. Give replay=DIR on the command line.")
    protocols = raw.get("protocol", {})
    if not isinstance(protocols, dict):
        raise Refusal("In a file, choose protocols with: defaults: [{override /protocol: [NAME]}]")
    if not all(isinstance(settings, dict) for settings in protocols.values()):
        raise Refusal("The protocol's file must start with the line: # @package protocol.NAME")


def explain(error: Exception) -> Refusal:
    """Reword Hydra's error. For a mistyped key it would advise adding the key with `+`."""
    text = str(error).partition("Config search path:")[0].strip()
    absent = re.search(r"Could not (?:find|load) 'protocol/(.+\.ya?ml)'", text)
    if absent:
        return Refusal(f"protocol: there is no file {absent[1]}. Check its path.")
    match = re.match(r"Could not override '([\w.]+)'", text)
    if not match:
        return Refusal(text)
    key = match[1]
    defaults = yaml.safe_load((files(CONFIG_MODULE) / "config.yaml").read_text(encoding="utf-8"))
    keys = {"experiment", "protocol", *_dotted_keys({**defaults, "method": shipped_methods()})}
    keys -= {"defaults", "method"}
    if key == "method":
        hint = "Choose methods with methods=[NAME,NAME]."
    elif key.startswith("protocol."):
        hint = "Select the protocol too, and check its keys with --cfg job."
    elif key.startswith("method.") and key.split(".")[1] not in shipped_methods():
        hint = "Check the method's name. To override a method of your own, put + before the key."
    elif key.startswith("metric."):
        hint = "To override a setting of a metric, put + before the key."
    elif key.startswith("datasets."):
        hint = "To add a data set or one of its options, put + before the key."
    else:
        hint = suggest(key, {name for name in keys if name.count(".") == key.count(".")})
    return Refusal(f"{key} is not a known key. {hint}")


def _dotted_keys(node: dict[str, Any], prefix: str = "") -> list[str]:
    keys = []
    for key, value in node.items():
        if key != "hydra":
            keys.append(prefix + key)
            keys += _dotted_keys(value, f"{prefix}{key}.") if isinstance(value, dict) else []
    return keys
