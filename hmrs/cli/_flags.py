"""The library's options, worded as the flags of the command."""

import shlex
from collections.abc import Mapping

from hmrs._notices import ROW_ORDER, Option, message_of

from ._arguments import ADAPTIVE

METHODS = {"AdaptiveHMRS": ADAPTIVE, "RefinedHMRS": "hmrs_refined", "HMRS": "hmrs"}
# Any other option has a flag of the same name.
_FLAG_NAMES = {
    "conditions": "condition",
    "controls": "control",
    "do": "set",
    "duration": "for",
    "estimator": "method",
    "kinds": "kind",
    "n_jobs": "jobs",
    "prior_knowledge": "prior",
    "sizes": "size",
    "units": "unit",
}


def with_flags(message: BaseException | str) -> str:
    """Word a message, or that of an error or a warning, for the command line."""
    return message_of(message).worded(as_flag)


def flag_name(option: Option) -> str:
    name = "estimator" if option.name == "as_measured" else option.name
    return "--" + _FLAG_NAMES.get(name, name).replace("_", "-")


def as_flag(option: Option) -> str:
    """Write an option so that a shell, and then the parser, pass its value on whole."""
    flag, value = flag_name(option), option.value
    if option.name == "as_measured":
        return f"{flag} {ADAPTIVE}"
    if value is None or value is True:
        return flag
    if value is False:
        return f"--no-{flag.removeprefix('--')}"
    values = _values(option)
    has_dash = any(text.startswith("-") for text in values)
    # --long takes its three values together, and --condition takes one at a time.
    if flag == "--condition" or (has_dash and flag != "--long"):
        return " ".join(_with_one_value(flag, text) for text in values)
    return f"{flag} {shlex.join(values)}"


def _values(option: Option) -> list[str]:
    value = option.value
    if option.name == "estimator":
        return [METHODS.get(value, value)]
    if option.name == "time" and value == ROW_ORDER:
        return ["row"]
    if isinstance(value, Mapping):
        return [f"{name}={entry}" for name, entry in value.items()]
    return [str(entry) for entry in (value if isinstance(value, list | tuple) else [value])]


def _with_one_value(flag: str, text: str) -> str:
    separator = "=" if text.startswith("-") else " "
    return f"{flag}{separator}{shlex.quote(text)}"
