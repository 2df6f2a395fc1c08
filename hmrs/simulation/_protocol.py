"""The settings of the simulator."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

FORMS = ("saturating", "additive", "spreading", "mixed")
MEASUREMENTS = ("counts", "hurdle", "censored", "missing", "outliers", "batches", "interventions")
SERIES = ("lagged", "curved_lags", "count_series", "seasonal", "growth", "panel")
HIDDEN = ("size", "factors", "shares")
SCREENS = ("knockdown", "screen", "feedback_screen")
UNRELATED = ("unrelated_series", "unrelated_size", "unrelated_counts")
# In these, time, a hidden cause or an experiment links the rows or the columns.
LINKED = SERIES + HIDDEN + SCREENS + UNRELATED
REGIMES = FORMS + MEASUREMENTS + LINKED + ("study",)

UNIFORM_SD = 12**-0.5

# Each shape has mean 0 and variance 1.
NOISE: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "uniform": lambda rng, n: rng.uniform(-0.5, 0.5, n) / UNIFORM_SD,
    "gaussian": lambda rng, n: rng.standard_normal(n),
    "laplace": lambda rng, n: rng.laplace(0, 0.5**0.5, n),
    "exponential": lambda rng, n: rng.standard_exponential(n) - 1,
    "student": lambda rng, n: rng.standard_t(4, n) / 2**0.5,
}


@dataclass(frozen=True)
class Protocol:
    """How data are drawn. The defaults are those of the paper's Section 5.1.

    Parameters
    ----------
    noise : {"uniform", "gaussian", "laplace", "exponential", "student"}
        The shape of the noise on log X, with the variance of U(-0.5, 0.5). "student" is t(4).
    noise_scale : (low, high)
        Each node's noise is multiplied by one uniform draw from this range.
    link : {"semilog", "loglog"}
        Whether weights multiply the parents' values or their logarithms.
    weight_size : (low, high)
        The range of absolute weights. Signs are random.
    graph : {"uniform", "hubs"}
        With "hubs", a node is drawn as a parent in proportion to (1 + its children) squared.
    unit_decades : float
        Each finished column is multiplied by 10 ** U(-unit_decades, unit_decades).
    hidden_share : float
        Adds round(hidden_share * p) unobserved causes, each of two observed nodes.
    measurement_error : float
        The standard deviation of Gaussian error on the observed log values.
    regime : str, optional
        A mechanism from outside the paper's model: a name from `FORMS`, `MEASUREMENTS`, `SERIES`,
        `HIDDEN`, `SCREENS` or `UNRELATED`, or "study". It brings its own noise and weights, so it
        takes no other setting.

    Examples
    --------
    >>> from hmrs import simulate
    >>> simulate(5, 2, 100, protocol=Protocol(noise="laplace", graph="hubs")).X.shape
    (100, 5)
    """

    noise: str = "uniform"
    noise_scale: tuple[float, float] = (1.0, 1.0)
    link: str = "semilog"
    weight_size: tuple[float, float] = (0.0, 0.3)
    graph: str = "uniform"
    unit_decades: float = 0.0
    hidden_share: float = 0.0
    measurement_error: float = 0.0
    regime: str | None = None

    def __post_init__(self) -> None:
        choices = {"noise": NOISE, "link": ("semilog", "loglog"), "graph": ("uniform", "hubs")}
        for name, options in choices.items():
            self._require(name, getattr(self, name) in list(options), f"one of {list(options)}")
        for name in ("noise_scale", "weight_size"):
            pair = getattr(self, name)
            numeric = isinstance(pair, list | tuple) and len(pair) == 2 and all(map(_is_size, pair))
            valid = numeric and pair[0] <= pair[1] and pair[1] > 0
            self._require(name, valid, "(low, high) with 0 <= low <= high and high > 0")
            object.__setattr__(self, name, (float(pair[0]), float(pair[1])))
        for name, most in (("unit_decades", 100), ("hidden_share", 10), ("measurement_error", 10)):
            value = getattr(self, name)
            self._require(name, _is_size(value) and value <= most, f"a number from 0 to {most}")
            object.__setattr__(self, name, float(value))
        if self.regime is not None:
            self._require("regime", self.regime in REGIMES, f"one of {list(REGIMES)}")
            for field in fields(self)[:-1]:
                unchanged = getattr(self, field.name) == field.default
                self._require(field.name, unchanged, f"left out in the regime {self.regime!r}")

    def _require(self, name: str, valid: bool, expected: str) -> None:
        if not valid:
            raise ValueError(f"{name} must be {expected}, not {getattr(self, name)!r}.")


def _is_size(value: Any) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < np.inf


PROTOCOLS = {
    "paper": Protocol(),
    "released": Protocol(noise_scale=(0.1, 0.3)),
    **{name: Protocol(regime=name) for name in REGIMES},
}
