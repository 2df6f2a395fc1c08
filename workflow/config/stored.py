"""The configuration that a run folder or a reference holds."""

from pathlib import Path
from typing import Any

import yaml

from hmrs._storage.files import read_record

from ..errors import Refusal
from ..planning.plan import PLAN_FILE, RUN_ONLY_KEYS, Method, Plan
from .user_files import is_file_entry

# What `reference save` writes in place of a path that means nothing on another machine.
HIDDEN_DATA_DIR = "DIR"


def read_config(folder: Path) -> dict[str, Any]:
    """Return config.yaml as it was written."""
    file = folder / "config.yaml"
    if not file.is_file():
        raise Refusal(f"{folder} has no config.yaml. Name a finished run's folder, or a reference.")
    try:
        if (folder / "run.json").exists():
            read_record(folder / "run.json")
        config = yaml.safe_load(file.read_bytes())
    except (ValueError, yaml.YAMLError) as error:
        raise Refusal(f"Cannot read the run in {folder}: {error}") from None
    if not isinstance(config, dict) or not {"name", "study", "method", "methods"} <= config.keys():
        raise Refusal(f"{file} is not that of a run. Name a finished run's folder, or a reference.")
    return config


def self_contained_config(folder: Path) -> dict[str, Any]:
    """Return the configuration with a user's files defined in it, and their code in `folder`."""
    config = read_config(folder)
    plan = stored_plan(folder)
    # Up to 0.3.0, only the plan said what a user's file held, and what was left out of tuning.
    if plan and "metrics" not in config:
        for method in plan.methods:
            if not method.varies:
                _complete_definition(config, method)
    for group in ("method", "metric"):
        defined = config.setdefault(group, {})
        config[f"{group}s"] = [
            Path(entry).stem if _is_defined(entry, defined) else entry
            for entry in config.get(f"{group}s", [])
        ]
    for group in ("method", "metric", "protocol"):
        for file in config.get(group, {}).values():
            if file.get("bench", {}).get("folder"):
                file["bench"]["folder"] = str(folder.resolve() / file["bench"]["folder"])
    if config.get("data_dir") == HIDDEN_DATA_DIR:
        config["data_dir"] = None
    return config


def stored_plan(folder: Path) -> Plan | None:
    """Return the plan behind the folder's results, unless it is gone or a later run replaced it."""
    if not (folder / PLAN_FILE).exists():
        return None
    plan = Plan.load(folder / PLAN_FILE)
    reported = {key: value for key, value in plan.config.items() if key not in RUN_ONLY_KEYS}
    return plan if reported == read_config(folder) else None


def is_definition(file: dict[str, Any]) -> bool:
    return "_target_" in file or "command" in file


def _is_defined(entry: str, defined: dict[str, Any]) -> bool:
    return is_file_entry(entry) and is_definition(defined.get(Path(entry).stem, {}))


def _complete_definition(config: dict[str, Any], method: Method) -> None:
    file = config["method"].setdefault(method.base_name, {})
    if method.import_path and "_target_" not in file:
        keys = ("colour", "citation", "takes", "oracle", "warm_up")
        bench = {key: getattr(method, key) for key in keys} | {"folder": method.import_path}
        bench["label"] = None if method.variants else method.label
        file |= {"_target_": method.target, **method.settings, "bench": bench}
    if method.search:
        file.setdefault("bench", {})["search"] = method.search
