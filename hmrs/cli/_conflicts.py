"""Flags that do not go together. The library's advice cannot know which the user has given."""

import re
from argparse import Namespace

from hmrs._data.categories import LEVELLED
from hmrs._reading.reasons import NOT_SELECTED
from hmrs._reading.table import LoadedTable
from hmrs._wording import flag

from ._arguments import ADAPTIVE, PAPER_SETTINGS
from ._flags import with_flags

ADAPTIVE_SETTINGS = (
    *("condition", "targets", "kind", "size", "hidden"),
    *("time", "unit", "control", "weights"),
)
_NEEDS_ADAPTIVE = re.compile(rf"--({'|'.join(ADAPTIVE_SETTINGS)}|method {ADAPTIVE})\b")


def of_other_methods(arguments: Namespace) -> list[str]:
    """Return the given flags that rule out the default method."""
    chosen = ["--method"] * (arguments.method not in (None, ADAPTIVE))
    return chosen + _given(arguments, "link", *PAPER_SETTINGS)


def with_provisos(message: str, arguments: Namespace, table: LoadedTable) -> str:
    """Add what else must change in this command, for the message's advice to work."""
    message, obstacles = with_flags(message), {}
    if advised := _NEEDS_ADAPTIVE.search(message):
        obstacles[advised[0]] = [k for k in of_other_methods(arguments) if k not in advised[0]]
    if "--time" in message and arguments.time is None:
        levelled = [flag("--kind", k) for k in arguments.kind or () if k.endswith(LEVELLED)]
        obstacles["--time"] = obstacles.get("--time") or [
            *_given(arguments, "weights", "feedback"),
            *levelled,
        ]
    if "=categorical" in message:
        obstacles["--kind"] = obstacles.get("--kind") or _given(arguments, "time", "feedback")
    said = [f"To use {k}, drop {' and '.join(own)}." for k, own in obstacles.items() if own]
    said += [
        f"To use --kind, also add {flag('--columns', name)}."
        for name in table.labels
        if "--kind" in message and repr(name) in message and table.left_out[name] == NOT_SELECTED
    ]
    return " ".join([message, *said])


def _given(arguments: Namespace, *keys: str) -> list[str]:
    values = ((key, getattr(arguments, key)) for key in keys)
    return [f"--{k.replace('_', '-')}" for k, v in values if v is not None and v is not False]
