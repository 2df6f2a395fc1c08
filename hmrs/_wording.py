"""Small pieces of messages."""

from collections.abc import Iterable
from difflib import get_close_matches


def some_of(items: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    """Join the first few items, and count the rest."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return separator.join(texts[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the closest choice, or else the choices."""
    choices = sorted(choices)
    close = get_close_matches(word, choices, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"The choices are: {some_of(choices, 30)}."
