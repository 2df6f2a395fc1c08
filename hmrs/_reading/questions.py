"""What only the user can decide, gathered into one refusal."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from hmrs._notices import Message, Option, joined, message_of

from .options import ReadOptions

T = TypeVar("T")

# The table as it is, which only AdaptiveHMRS takes.
AS_MEASURED = Option("as_measured", True)
# Each question costs one more reading of the file.
_MOST_QUESTIONS = 12


class Question(ValueError):
    """A refusal that options settle. `answer` holds the likeliest ones."""

    def __init__(self, *parts: str | Option, **answer: Any) -> None:
        super().__init__(Message(*parts))
        self.answer = answer


class Undecided(ValueError):
    """Everything that stands in the way of a table, and options under which it was read."""

    def __init__(self, account: Message, answers: dict[str, Any]) -> None:
        super().__init__(account, answers)
        self.account, self.answers = account, answers

    def __str__(self) -> str:
        keywords = ", ".join(f"{name}={value!r}" for name, value in self.answers.items())
        return f"{self.account}\nIf these choices are right, this reads the table: {keywords}"


def ask_at_once(read: Callable[[ReadOptions], T], options: ReadOptions, source: str) -> T:
    """Return what `read` gives. If it asks, try the likeliest answers to find all else it asks."""
    asked: list[Message] = []
    answers: dict[str, Any] = {}
    while True:
        try:
            result = read(replace(options, **answers))
        except ValueError as error:
            more = _with_answer(error, options, answers)
            if more == answers or len(asked) == _MOST_QUESTIONS:
                remains = "With the likeliest choices, this remains: " if asked else ""
                last = Message(remains, message_of(error))
                raise ValueError(_listed(source, [*asked, last])) from error
            asked.append(message_of(error))
            answers = more
        else:
            if asked:
                raise Undecided(_listed(source, asked), answers)
            return result


def _with_answer(error: ValueError, given: ReadOptions, answers: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(error, Question):
        return answers
    more = dict(answers)
    for name, value in error.answer.items():
        # A list adds to what was given, and a tuple replaces it.
        if isinstance(value, list):
            value = list(dict.fromkeys([*answers.get(name, getattr(given, name)), *value]))
        if value != getattr(given, name):
            more[name] = value
    return more


def _listed(source: str, asked: list[Message]) -> Message:
    if len(asked) == 1:
        return Message(f"{source}: ", asked[0])
    items = [Message(f"{number}. ", question) for number, question in enumerate(asked, start=1)]
    return joined("\n", [f"{source}: {len(asked)} things must be settled.", *items])
