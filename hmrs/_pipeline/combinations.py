"""The features of a fit that do not go together. The command line reads this too."""

from collections.abc import Set
from typing import NamedTuple


class Conflict(NamedTuple):
    """Two features, each named as its option is. "kinds" stands for a column with categories."""

    first: str
    second: str
    explanation: str


_AS_CONDITION = "Give it as a condition or, if it holds numbers, leave its kind open."

CONFLICTS = (
    Conflict(
        "feedback",
        "time",
        "feedback is for cycles at equilibrium. With time, a cycle runs through the lags and needs "
        "no flag. Drop one of the two.",
    ),
    Conflict("time", "weights", "A fit with time takes no weights. Drop one of the two."),
    Conflict("feedback", "weights", "A fit with feedback takes no weights. Drop one of the two."),
    Conflict(
        "time", "kinds", f"A fit with time takes no categorical or ordinal column. {_AS_CONDITION}"
    ),
    Conflict(
        "feedback",
        "kinds",
        f"A fit with feedback takes no categorical or ordinal column. {_AS_CONDITION}",
    ),
    Conflict(
        "feedback",
        "binary",
        "feedback needs columns that are amounts or signed, and one has only two values. Leave it "
        "out, or give it as a further column of conditions.",
    ),
)


def conflicts(feature: str) -> set[str]:
    """Return the features that a fit with this one refuses."""
    pairs = ({conflict.first, conflict.second} for conflict in CONFLICTS)
    return {other for pair in pairs if feature in pair for other in pair} - {feature}


def refuse_conflicts(features: Set[str]) -> None:
    for first, second, explanation in CONFLICTS:
        if {first, second} <= features:
            raise ValueError(explanation)
