"""From the flags of `hmrs fit` to its table."""

import shlex
from argparse import Namespace
from dataclasses import fields
from typing import Any

from hmrs._notices import Option, refusal
from hmrs._progress import progress
from hmrs._reading.options import ReadOptions
from hmrs._reading.questions import Undecided
from hmrs._reading.table import LoadedTable, read_with_notices

from ._arguments import ADAPTIVE, PAPER_SETTINGS, make_parser
from ._flags import as_flag


def load(arguments: Namespace, as_measured: bool) -> LoadedTable:
    """Read the file. `as_measured` is for a method that takes zeros, signs and gaps."""
    given = {**vars(arguments), "as_measured": as_measured}
    names = [field.name for field in fields(ReadOptions) if given.get(field.name) is not None]
    try:
        with progress("Reading the file"):
            return read_with_notices(arguments.file, **{name: given[name] for name in names})
    except Undecided as undecided:
        command = _command(vars(arguments) | undecided.answers)
        raise refusal(
            undecided.account, f"\nIf these choices are right, this reads the table:\n  {command}"
        ) from undecided


def _command(settings: dict[str, Any]) -> str:
    """Write the command that gives these settings."""
    defaults = vars(make_parser().parse_args(["fit", "-"]))
    if settings.get("as_measured"):
        settings |= {"method": ADAPTIVE, **dict.fromkeys(("link", *PAPER_SETTINGS))}
    file = str(settings["file"])
    words = [
        "hmrs",
        "fit",
        shlex.quote(f"./{file}" if file.startswith("-") and file != "-" else file),
    ]
    for name, default in defaults.items():
        if name != "file" and settings.get(name) not in (default, None):
            words.append(as_flag(Option(name, settings[name])))
    return " ".join(words)
