"""The overrides that Hydra cannot follow by itself: a protocol's file, `replay` and `merge`.

Each is registered with Hydra as if it were a file of conf/, so later overrides apply to it.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import OmegaConf

from ..errors import Refusal
from ..planning.plan import digest
from .registry import as_literal, register_methods, shipped_names
from .stored import is_definition, self_contained_config
from .user_files import is_file_entry, read_user_file

# A key that shows that the stored configuration was loaded.
REPLAY_MARK = "is_replayed"
_STORED_EXPERIMENT = "stored_run"
# A merge takes its data and its report's looks from its first run, but none of these.
_NOT_FOR_A_MERGE = ("only_method", "sweep", "roles", "metrics", "metric")


def register_and_rewrite(arguments: Sequence[str]) -> list[str]:
    """Register what the command line names, and return it in words that Hydra can follow."""
    places = {
        argument.partition("=")[0].lstrip("+"): place
        for place, argument in enumerate(arguments)
        if "=" in argument
    }
    given = {key: arguments[place] for key, place in places.items()}
    config_dir = _config_dir(arguments)
    rewritten = [_rewritten(argument, config_dir) for argument in arguments]
    replayed, merged = _folders(given.get("replay")), _folders(given.get("merge"))
    stored: dict[str, Any] = {}
    added = []
    if replayed:
        if "experiment" in given or len(replayed) > 1:
            raise Refusal("replay takes one folder, and stands in for experiment. Give only that.")
        stored = _for_replay(replayed[0])
        # A file that is named now replaces the stored metric of its name.
        for name in re.findall(r"(\w+)\.ya?ml\b", given.get("metrics", "")):
            stored["metric"].pop(name, None)
    elif merged and "experiment" not in given:
        stored = _for_merge(merged[0])
    elif merged and "methods" not in given:
        added = ["methods=[]"]
    methods = stored.pop("method", {})
    register_methods({name: file for name, file in methods.items() if is_definition(file)})
    if stored:
        stored["method"] = {name: file for name, file in methods.items() if not is_definition(file)}
        _register_experiment(stored, keeps_protocols="protocol" not in given)
        added = [f"experiment={_STORED_EXPERIMENT}"]
    if added:
        # Hydra's parser takes no override after a flag that follows others.
        place = places["replay" if replayed else "merge"]
        rewritten[place:place] = added
    return rewritten


def _config_dir(arguments: Sequence[str]) -> Path | None:
    words = [word for argument in arguments for word in argument.split("=", 1)]
    folders = [value for flag, value in pairwise(words) if flag in ("--config-dir", "-cd")]
    return Path(folders[-1]) if folders else None


def _rewritten(argument: str, config_dir: Path | None) -> str:
    if argument.startswith("+method."):
        # The key is there already if a user's file has the name of a shipped method.
        return f"+{argument}"
    group, _, value = argument.partition("=")
    may_name_a_file = config_dir is not None or re.search(r"\.ya?ml", value)
    if group not in ("protocol", "experiment") or not value or not may_name_a_file:
        return argument
    override = _parsed(argument)
    choices = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    return f"{group}=" + ",".join(_choice(group, choice, config_dir) for choice in choices)


def _choice(group: str, choice: Any, config_dir: Path | None) -> str:
    """Register the user's file that a choice stands for, if any, and return its name for Hydra."""
    if isinstance(choice, list):
        return f"[{','.join(_choice(group, item, config_dir) for item in choice)}]"
    text = getattr(choice, "text", str(choice))
    path = Path(text)
    in_config_dir = config_dir and config_dir / group / f"{text}.yaml"
    file: Any
    if group == "protocol" and is_file_entry(text) and path.is_file():
        file = read_user_file(path, group, resolve=False)
    elif in_config_dir and in_config_dir.is_file() and text in shipped_names(group):
        # Hydra would take the shipped file, so a new one could silently replace a user's.
        path = in_config_dir
        file = OmegaConf.load(path)
    else:
        return text if text.isidentifier() else f"'{text}'"
    # Not the stem alone, which a shipped file or another one of a sweep may have too.
    name = f"{path.stem}-{digest(str(path.resolve()))[:6]}"
    package = f"protocol.{path.stem}" if group == "protocol" else "_global_"
    ConfigStore.instance().store(name, file, group=group, package=package)
    return name


def _parsed(argument: str) -> Override:
    try:
        return OverridesParser.create().parse_override(argument)
    except HydraException as error:
        hint = "Put quotes around a path with unusual characters, as in \"replay='runs (old)'\"."
        raise Refusal(f"Cannot read {argument}: {str(error).splitlines()[0]}. {hint}") from None


def _folders(argument: str | None) -> list[Path]:
    if argument is None:
        return []
    override = _parsed(argument)
    if override.is_sweep_override():
        raise Refusal(f"{argument} is a sweep. Name one folder to replay, or merge=[DIR,DIR].")
    value = override.value()
    values = value if isinstance(value, list) else [value]
    return [Path(str(item)) for item in values if item not in (None, "")]


def _for_replay(folder: Path) -> dict[str, Any]:
    config = self_contained_config(folder)
    # The rows that it merged in are now in its own folder.
    config["merge"] = [str(folder)] if config.pop("merged", None) else []
    added = {"method": config["method"], "out": "results/${name}_replayed", REPLAY_MARK: True}
    return as_literal(config) | added


def _for_merge(folder: Path) -> dict[str, Any]:
    config = self_contained_config(folder)
    kept = {key: value for key, value in config.items() if key not in (*_NOT_FOR_A_MERGE, "merged")}
    return as_literal(kept) | {"method": config["method"], "name": "merged", "methods": []}


def _register_experiment(config: dict[str, Any], keeps_protocols: bool) -> None:
    if not keeps_protocols:
        config.pop("protocol", None)
    node = {"defaults": [{"override /protocol": []}], **config}
    ConfigStore.instance().store(_STORED_EXPERIMENT, node, group="experiment", package="_global_")
