"""A variable on a scale, or in a category, in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hmrs._plotting import shortened

_PREFIXES = {"raw": "", "log": "log ", "logit": "log odds of "}


def on_scale(name: str, scale: str) -> str:
    """Word any family's scale. One without a usual phrase goes by its name, as "probit of dose"."""
    return _PREFIXES.get(scale, f"{scale} of ") + name


def pair_label(effect: Mapping[str, Any]) -> str:
    """Label a row of `total_effects`, as in "arm=low → pulse"."""
    cause = _with_category(effect["cause"], effect.get("level"))
    return f"{cause} → {_with_category(effect['effect'], effect.get('effect_level'))}"


def _with_category(name: object, category: str | None) -> str:
    return shortened(name if pd.isna(category) else f"{name}={category}")
