"""The overrides that Hydra cannot follow by itself: a protocol's file, `replay` and `merge`.

Each is registered with Hydra as if it were a file of conf/, so later overrides apply to it.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from ..errors import Refusal
from ..planning.plan import digest
from .registry import as_literal, register_methods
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
    rewritten = [_rewritten(argument) for argument in arguments]
    replayed, merged = _folders(given.get("replay")), _folders(given.get("merge"))
    stored: dict[str, Any] = {}
    added = []
    if replayed:
        if "experiment" in given or len(replayed) > 1:
            raise Refusal("replay takes one folder, and stands in for experiment. Give only that.")
        stored = _for_replay(replayed[0])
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


def _rewritten(argument: str) -> str:
    if argument.startswith("+method."):
        # The key is there already if a user's file has the name of a shipped method.
        return f"+{argument}"
    if not re.match(r"protocol=.*\.ya?ml", argument):
        return argument
    override = _parsed(argument)
    choices = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    return "protocol=" + ",".join(map(_protocol_choice, choices))


def _protocol_choice(choice: Any) -> str:
    if isinstance(choice, list):
        return f"[{','.join(map(_protocol_choice, choice))}]"
    path = Path(getattr(choice, "text", str(choice)))
    if not (is_file_entry(path.name) and path.is_file()):
        return f"'{path}'"
    file = read_user_file(path, "protocol", resolve=False)
    # Not the stem alone, which a shipped protocol or another file of a sweep may have too.
    name = f"{path.stem}-{digest(str(path.resolve()))[:6]}"
    ConfigStore.instance().store(name, file, group="protocol", package=f"protocol.{path.stem}")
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
