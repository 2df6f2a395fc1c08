"""Advice that a given flag stands in the way of. The library cannot know which were given."""

from argparse import Namespace
from collections.abc import Mapping

from hmrs._notices import Option, message_of
from hmrs._pipeline.combinations import conflicts
from hmrs._reading.reasons import NOT_SELECTED
from hmrs._reading.table import LoadedTable

from ._arguments import ADAPTIVE, PAPER_SETTINGS
from ._flags import as_flag, flag_name, with_flags

# The options that only AdaptiveHMRS takes.
ADAPTIVE_OPTIONS = (
    *("conditions", "targets", "kinds", "sizes", "hidden"),
    *("time", "units", "controls", "weights"),
)


def given_flags(arguments: Namespace, *options: str) -> list[str]:
    """Return the flags of those of the options that the user gave."""
    flags = []
    for flag in (flag_name(Option(name)) for name in options):
        value = getattr(arguments, flag.removeprefix("--").replace("-", "_"), None)
        if value is not None and value is not False:
            flags.append(flag)
    return flags


def of_other_methods(arguments: Namespace) -> list[str]:
    """Return the given flags that rule out the default method."""
    chosen = [] if arguments.method in (None, ADAPTIVE) else ["--method"]
    return chosen + given_flags(arguments, "link", *PAPER_SETTINGS)


def with_provisos(message: str, arguments: Namespace, table: LoadedTable) -> str:
    """Word a message with flags, and add what else must change for its advice to work."""
    advised = message_of(message).options
    obstacles = _of_method(advised, arguments)
    if not obstacles:
        for option in advised:
            obstacles.setdefault(
                flag_name(option), given_flags(arguments, *sorted(conflicts(option.name)))
            )
    provisos = [
        f"To use {flag}, drop {' and '.join(flags)}." for flag, flags in obstacles.items() if flags
    ]
    for name in dict.fromkeys(name for option in advised for name in _kinds_in(option)):
        if table.left_out.get(name) == NOT_SELECTED:
            provisos.append(f"To use --kind, also add {as_flag(Option('columns', name))}.")
    return " ".join([with_flags(message), *provisos])


def _of_method(advised: list[Option], arguments: Namespace) -> dict[str, list[str]]:
    """Return the first advised flag that needs the default method, and the flags against that."""
    others = of_other_methods(arguments)
    needs_default = {flag_name(Option(name)) for name in ADAPTIVE_OPTIONS}
    for option in advised:
        if as_flag(option) == f"--method {ADAPTIVE}":
            return {as_flag(option): [flag for flag in others if flag != "--method"]}
        if others and flag_name(option) in needs_default:
            return {flag_name(option): others}
    return {}


def _kinds_in(option: Option) -> Mapping[str, str]:
    return option.value if option.name == "kinds" and isinstance(option.value, Mapping) else {}
