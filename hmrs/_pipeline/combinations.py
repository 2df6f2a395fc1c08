"""The features of a fit that do not go together, or not fully. The command line reads this too.

Any two features that are not listed here work together.
"""

from collections.abc import Set
from typing import Literal, NamedTuple

from hmrs._notices import Notice


class Limit(NamedTuple):
    """What is off where two features meet.

    `plan` raises a "refusal". The stage that finds both features tells the user of the others.
    """

    first: str
    second: str
    level: Literal["refusal", "warning", "note"]
    code: str
    text: str


LIMITS = (
    Limit(
        "time",
        "feedback",
        "refusal",
        "feedback_in_time",
        "feedback is for cycles at equilibrium. With time, a cycle runs through the lags and needs "
        "no flag. Drop one of the two.",
    ),
    Limit(
        "time",
        "experiments",
        "note",
        "shifts_off_in_time",
        "In a series, an experiment acts in its target's equation. The method for screens, which "
        "follows the experiments' shifts, is off.",
    ),
    Limit(
        "time",
        "experiments",
        "warning",
        "untargeted_shifts",
        "The experiments of this series also shift equations that they did not target. Error in "
        "measuring does that, and makes false edges. The method for screens allows for such error, "
        "but is off in a series.",
    ),
    Limit(
        "sizes",
        "no counts",
        "note",
        "unused_sizes",
        "The sizes are not used, since they apply to counts alone, and no column is one.",
    ),
    Limit(
        "units",
        "experiments",
        "warning",
        "unused_targets",
        "In a panel, a condition may shift every variable, so targets is not used.",
    ),
    Limit(
        "units",
        "binary",
        "warning",
        "uncorrected_lags",
        "In a panel, the lagged weights on a binary variable are not corrected for the units' "
        "levels. Its own memory is then too low.",
    ),
    Limit(
        "units",
        "categories",
        "warning",
        "uncorrected_categories",
        "In a panel, the lagged weights on a variable with categories are not corrected for the "
        "units' levels. Its own memory is then too low.",
    ),
    Limit(
        "time",
        "size",
        "note",
        "size_off_in_time",
        "In a series, a hidden size is not divided out of earlier rows. If this factor is a size, "
        "it can make false edges: divide the columns by it, if it is known.",
    ),
    Limit(
        "time",
        "few rows",
        "note",
        "factors_off_in_time",
        "The series is too short for its lags to leave room for hidden factors. None is sought.",
    ),
    Limit(
        "experiments",
        "mostly few values",
        "note",
        "shifts_off",
        "Most columns have only a few values, so the graph comes from the rows. The experiments' "
        "shifts only order it.",
    ),
    Limit(
        "compositions",
        "no factors",
        "note",
        "total_off",
        "The columns are shares, but their total would be a hidden factor, and none is allowed. So "
        "the graph is that of the shares.",
    ),
    Limit(
        "compositions",
        "few parts",
        "warning",
        "few_parts",
        "The amounts add up to a constant, but are too few to trace what lies behind the shares. "
        "One share that rises pushes the others down, which makes false edges.",
    ),
)


def conflicts(feature: str) -> set[str]:
    """Return the features that a fit with this one refuses."""
    pairs = ({limit.first, limit.second} for limit in LIMITS if limit.level == "refusal")
    return {other for pair in pairs if feature in pair for other in pair} - {feature}


def refuse_conflicts(features: Set[str]) -> None:
    for limit in LIMITS:
        if limit.level == "refusal" and {limit.first, limit.second} <= features:
            raise ValueError(limit.text)


def limit_notice(code: str) -> Notice:
    (limit,) = (limit for limit in LIMITS if limit.code == code)
    assert limit.level != "refusal"
    return Notice(limit.code, limit.text, level=limit.level)
