"""The error that ends a run with a message and no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class Refusal(ValueError):
    """The run cannot start as it was asked for. The message names the cause and the remedy."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the closest choice, or else all of them."""
    choices = sorted(choices)
    close = get_close_matches(word, choices, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"The choices are: {', '.join(choices)}."
