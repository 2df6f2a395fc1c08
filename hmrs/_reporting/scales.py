"""A variable on a scale, in words."""

_PREFIXES = {"raw": "", "log": "log ", "logit": "log odds of "}


def on_scale(name: str, scale: str) -> str:
    """Word any family's scale. One without a usual phrase goes by its name, as "probit of dose"."""
    return _PREFIXES.get(scale, f"{scale} of ") + name
