"""`hmrs what-if`."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path

from hmrs._escaping import write_csv
from hmrs._model.causal_model import CausalModel
from hmrs._notices import Option
from hmrs._storage.files import read_record

from ._flags import as_flag, with_flags
from ._folder import FIT_RECORD, MODEL_FILE


def run(arguments: Namespace) -> None:
    model = CausalModel.load(_model_file(arguments.folder))
    settings = [_setting(model, text) for text in arguments.set]
    changes = [*settings, *arguments.scale]
    if not changes or len(dict(changes)) < len(changes):
        raise ValueError(
            "Name each variable to change once: --set NAME=VALUE or --scale NAME=FACTOR."
        )
    do: dict[Hashable, float | str] = dict(settings)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        answer = model.what_if(do=do, scale=dict(arguments.scale), steps=arguments.steps)
    if model.dynamics.has_steps and arguments.steps is None:
        print("note: This is the long run. --steps N gives each step too.", file=sys.stderr)
    for caution in caught:
        print(f"warning: {with_flags(caution.message)}", file=sys.stderr)
    write_csv(answer.reset_index(), sys.stdout)


def name_and_value(model: CausalModel, text: str, source: str) -> tuple[str, str]:
    """Split NAME=VALUE, where both may hold an equals sign."""
    if "=" not in text:
        raise ValueError(f"{source}: {text!r} must be a name and a value, as in dose=2.")
    named = [name for name in map(str, model.names) if text.startswith(f"{name}=")]
    name = max(named, key=len, default=text.rpartition("=")[0])
    return name, text[len(name) + 1 :]


def _setting(model: CausalModel, text: str) -> tuple[str, float | str]:
    name, value = name_and_value(model, text, "--set")
    variable = model.variables[model.index(name, "--set")]
    if variable.labels or value in (variable.words or ()):
        return name, value
    try:
        return name, float(value)
    except ValueError:
        if variable.words:
            # The model lists the words that it knows.
            return name, value
        raise ValueError(f"--set: {text!r} must be a name and a number, as in dose=2.") from None


def _model_file(folder: Path) -> Path:
    if folder.is_file():
        return folder
    record, file = folder / FIT_RECORD, folder / MODEL_FILE
    remedy = f"Run hmrs fit FILE {as_flag(Option('out', folder))} to write one."
    # A model that the record does not list belongs to another fit than the rest of the folder.
    if record.exists() and MODEL_FILE not in read_record(record).get("files", ()):
        raise ValueError(f"{folder} is from an earlier release, which saved no model. {remedy}")
    if not file.exists():
        raise ValueError(f"{folder} has no {MODEL_FILE}. {remedy}")
    return file
