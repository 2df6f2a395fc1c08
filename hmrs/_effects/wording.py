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
# The scales on which a step is a percentage: the words for up and down, and those before the name.
_IN_PERCENT = {"log": ("more", "less", ""), "logit": ("higher", "lower", "odds of ")}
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
    step, change = _change_in_words(effect, causes, words)
    bounds = np.array([effect.low, effect.high]) * step
    if np.isinf(bounds).any():
        way = "from 0 to more than 0" if bounds[1] == np.inf else "from more than 0 to 0"
        return f"{change} takes {effect.effect} {way}, which no ratio describes."
    unit, more, less, what = "", "more", "less", effect.effect
    if effect.effect_scale in _IN_PERCENT:
        bounds, unit = 100 * np.expm1(np.minimum(bounds, 700)), "%"
        more, less, prefix = _IN_PERCENT[effect.effect_scale]
        what = f"{prefix}{effect.effect}"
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
        change, what = f"{change}, kept up,", f"{what} {_when(effect.step)}"
    return f"{change} gives {amount} {what}{doubt}."


def _change_in_words(effect: Any, causes: np.ndarray, words: Words) -> tuple[float, str]:
    """Return a round step on the cause's scale, small enough for a slope, and its description."""
    if effect.cause_scale in _IN_PERCENT:
        # The step must lie within the data, so at most two deviations.
        share = min(_SHARE, 10 ** np.floor(np.log10(2 * spread(causes) / causes.mean())))
        more, _, prefix = _IN_PERCENT[effect.cause_scale]
        return np.log1p(share), f"{_number(100 * share)}% {more} {prefix}{effect.cause}"
    if effect.cause_scale == "level":
        return 1, f"Changing {effect.cause} from {effect.reference} to {effect.level}"
    if effect.cause_scale == "binary":
        low, high = words.get(effect.cause) or (f"{causes.min():g}", f"{causes.max():g}")
        return 1, f"Changing {effect.cause} from {low} to {high}"
    step = 10 ** np.floor(np.log10(spread(causes)))
    return step, f"Raising {effect.cause} by {_number(step)}"


def _when(step: float) -> str:
    if step == np.inf:
        return "in the long run"
    return f"after {counted(int(step), 'step')}" if step else "at once"


def _digits_that_differ(first: float, second: float) -> int:
    return next((k for k in (2, 3) if _number(first, k) != _number(second, k)), 4)


def _number(value: float, digits: int = 2) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.10g}" if 1e-4 <= rounded < 1e10 else f"{rounded:g}"
