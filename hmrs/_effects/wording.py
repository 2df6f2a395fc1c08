"""Effects in words, such as "10% more X gives 3% to 5% more Y"."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hmrs._model.responses.scales import spread
from hmrs._wording import counted

# For each binary column that was text, the words for its lower and its higher value.
Words = Mapping[str, tuple[str, ...]]

WEIGHT_MEANINGS = {
    "semilog": "A weight is the change in the effect's logarithm for one more unit of the cause.",
    "loglog": "A weight is the percentage change in the effect for 1% more of the cause.",
    None: "A weight is an average slope, on scales that edges.csv names.",
}
# A change that is easy to picture, and small enough for a slope to describe.
_SHARE = 0.1
GIVEN = (
    "Each range is a 95% interval. It takes as given that the pairs and the form of each equation "
    "are right, that no common cause is hidden beyond any factors shown, and that the rows are "
    "independent, apart from any lags shown."
)


def effect_in_words(
    effect: Any, causes: np.ndarray, effects: np.ndarray, words: Words | None = None
) -> str:
    """`effect` is a row of `total_effects`. The arrays hold the values of its two columns."""
    words = words or {}
    if effect.cause_scale == "log":
        # The step must lie within the data, so at most two deviations.
        share = min(_SHARE, 10 ** np.floor(np.log10(2 * spread(causes) / causes.mean())))
        step, change = np.log1p(share), f"{_number(100 * share)}% more {effect.cause}"
    elif effect.cause_scale == "level":
        step, change = 1, f"Changing {effect.cause} from {effect.reference} to {effect.level}"
    elif effect.cause_scale == "binary":
        ends = words.get(effect.cause) or (f"{causes.min():g}", f"{causes.max():g}")
        step, change = 1, f"Changing {effect.cause} from {ends[0]} to {ends[1]}"
    else:
        # A round step, small enough for a slope to describe.
        step = 10 ** np.floor(np.log10(spread(causes)))
        change = f"Raising {effect.cause} by {_number(step)}"
    bounds = np.array([effect.low, effect.high]) * step
    if np.isinf(bounds).any():
        ends = ("0", "more than 0")[:: 1 if bounds[1] == np.inf else -1]
        return (
            f"{change} takes {effect.effect} from {ends[0]} to {ends[1]}, which no ratio describes."
        )
    unit, more, less, what = "", "more", "less", effect.effect
    if effect.effect_scale == "log":
        bounds, unit = 100 * np.expm1(np.minimum(bounds, 700)), "%"
    elif effect.effect_scale == "probability":
        highest = words[effect.effect][1] if effect.effect in words else f"{effects.max():g}"
        event = getattr(effect, "effect_level", None) or highest
        bounds, what = (100 * bounds).clip(-100, 100), f"chance that {effect.effect} is {event}"
        more, less = "percentage points more", "percentage points less"
    digits = _digits_that_differ(*np.abs(bounds))
    low, high = (_number(abs(bound), digits) + unit for bound in bounds)
    if bounds[0] > 0:
        amount = f"{low} to {high} {more}"
    elif bounds[1] < 0:
        amount = f"{high} to {low} {less}"
    else:
        amount = f"between {low} {less} and {high} {more}"
    doubt = "" if effect.decided else ", allowing for undecided directions"
    if hasattr(effect, "step"):
        when = {0: "at once", np.inf: "in the long run"}.get(effect.step)
        change, what = (
            f"{change}, kept up,",
            f"{what} {when or 'after ' + counted(int(effect.step), 'step')}",
        )
    return f"{change} gives {amount} {what}{doubt}."


def _digits_that_differ(first: float, second: float) -> int:
    return next((k for k in (2, 3) if _number(first, k) != _number(second, k)), 4)


def _number(value: float, digits: int = 2) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.10g}" if 1e-4 <= rounded < 1e10 else f"{rounded:g}"
