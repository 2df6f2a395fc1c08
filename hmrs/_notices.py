"""Messages that name the options which would help, for Python and the command line alike.

A message is a `str` in Python's wording, which also remembers its parts. So it can stand wherever
text can: in a list, in a JSON file, in `warnings.warn(message)` or in `ValueError(message)`. The
command line words the same parts again, with a flag for each option. No text is ever parsed.

>>> notice = Notice("few_rows", "Add rows, or lower ", Option("max_lag"), ".", level="warning")
>>> notice
'Add rows, or lower max_lag.'
>>> notice.worded(lambda option: "--" + option.name.replace("_", "-"))
'Add rows, or lower --max-lag.'

To extend a message, make it a part of another. An f-string or `+` gives plain text.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, Self

Level = Literal["note", "warning"]

# The value of the option `time` that takes the rows as even steps, in their given order.
ROW_ORDER = "range(len(X))"


class ColumnName(str):
    """The value of an option to which Python gives a column, and the command line its name."""

    def __repr__(self) -> str:
        return f"table[{str(self)!r}]"


@dataclass(frozen=True)
class Option:
    """A keyword of `read_table`, an estimator, its `fit` or a query, and a value to try, if any.

    The choice of an estimator is the option "estimator", whose value is the name of the class.
    """

    name: str
    value: Any = None

    def __str__(self) -> str:
        if self.value is None:
            # A name with an underscore cannot be mistaken for a word of the sentence.
            return self.name if "_" in self.name else f"`{self.name}`"
        if self.name == "estimator":
            return str(self.value)
        if self.name == "as_measured":
            return "as_measured=True (for AdaptiveHMRS)"
        if self.name == "time" and self.value == ROW_ORDER:
            return f"time={ROW_ORDER}"
        return f"{self.name}={self.value!r}"


class Message(str):
    """Pieces of text, options and other messages, one after another."""

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> Self:
        flat: list[str | Option] = []
        for part in parts:
            flat += part.parts if isinstance(part, Message) else [part]
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = tuple(flat)
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    @property
    def options(self) -> list[Option]:
        return [part for part in self.parts if isinstance(part, Option)]

    def worded(self, word: Callable[[Option], str]) -> str:
        """Return the text, with each option as `word` writes it."""
        return "".join(word(part) if isinstance(part, Option) else part for part in self.parts)


class Notice(Message):
    """What a user should know of a result. `code` names its sort, whatever the wording.

    A note tells what was chosen or assumed. A warning tells why the result may be wrong.
    """

    code: str
    level: Level

    def __new__(cls, code: str, *parts: str | Option, level: Level = "note") -> Self:
        notice = super().__new__(cls, *parts)
        notice.code, notice.level = code, level
        return notice

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.code, *self.parts)


def joined(separator: str, parts: Iterable[str | Option]) -> Message:
    """Join as `str.join` does, and keep the options."""
    separated = [piece for part in parts for piece in (separator, part)]
    return Message(*separated[1:])


def refusal(*parts: str | Option) -> ValueError:
    """Return an error whose message names options."""
    return ValueError(Message(*parts))


def message_of(raised: BaseException | str) -> Message:
    """Return the message that an error or a warning carries, or else its plain text."""
    if isinstance(raised, BaseException) and len(raised.args) == 1:
        carried = raised.args[0]
    else:
        carried = raised
    return carried if isinstance(carried, Message) else Message(str(raised))
