"""From Hydra overrides to a validated configuration."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import yaml
from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hmrs._wording import suggest

from .errors import Refusal
from .schema import Config, validated

CONFIG_MODULE = "hmrs.conf"
HYDRA_VERSION = "1.3"
HYDRA_ERRORS = (HydraException, OmegaConfBaseException, yaml.YAMLError)


def shipped_methods() -> dict[str, dict[str, Any]]:
    """Return the files of conf/method/ by name."""
    paths = sorted((files(CONFIG_MODULE) / "method").iterdir(), key=lambda path: path.name)
    return {
        path.name.removesuffix(".yaml"): yaml.safe_load(path.read_text(encoding="utf-8"))
        for path in paths
        if path.name.endswith(".yaml")
    }


def register_methods() -> None:
    """Put every shipped method under the key `method`, so that no list of them is kept by hand."""
    ConfigStore.instance().store("every_method", {"method": shipped_methods()}, package="_global_")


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
    return validated(Config, raw)


def explain(error: Exception) -> Refusal:
    """Reword Hydra's error. For a mistyped key it would advise adding the key with `+`."""
    text = str(error).partition("Config search path:")[0].strip()
    if not (match := re.match(r"Could not override '([\w.]+)'", text)):
        return Refusal(text)
    key = match[1]
    defaults = yaml.safe_load((files(CONFIG_MODULE) / "config.yaml").read_text(encoding="utf-8"))
    known = {"experiment", "protocol", *_dotted_keys({**defaults, "method": shipped_methods()})}
    known -= {"defaults", "method"}
    if key.startswith("protocol."):
        hint = "Select the protocol too, and check its keys with --cfg job."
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
