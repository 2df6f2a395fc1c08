"""What the rest of the library may ask about a kind of column."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from .distribution import Distribution, NoiseOptions, RegressionData


class ColumnSummary(NamedTuple):
    """A column's distinct values in rising order, and how often each occurs."""

    distinct: np.ndarray
    repeats: np.ndarray
    # Whether the rows have sizes, such as a library's depth.
    has_sizes: bool

    @property
    def median(self) -> float:
        return float(np.median(np.repeat(self.distinct, self.repeats)))


class WorkingResponse(NamedTuple):
    """What least squares regresses to propose parents, in the `rows` that are marked or in all."""

    values: np.ndarray
    rows: np.ndarray | None = None


class Family(ABC):
    """A kind of column. Code elsewhere asks these attributes and methods, and never the name.

    Attributes
    ----------
    kind : str
        The name that users give, and that files store.
    description : str or None
        Completes "Columns taken as ...". The usual kind has none.
    distribution : type
        What `fit` returns.
    stored : object
        How a saved model holds that distribution, in the words of `hmrs._schema`.
    scale : {"raw", "log", "logit"}
        The main scale, on which causes usually act in straight lines.
    continuous : bool
        Whether a value has a density, and so moves smoothly with its causes.
    positive : bool
        Whether every true value is above 0.
    has_limit : bool
        Whether values below a detection limit are recorded as one low value.
    two_part : bool
        Whether 0 is an outcome of its own, with its own regression.
    counted : bool
        Whether values count events, whose mean is proportional to the row's size.
    few_values : bool
        Whether only the values that were seen are possible.
    has_categories : bool
        Whether each of those values has its own effect as a cause. They may be given as text.
    ordered : bool
        Whether one value can be said to be larger than another.
    """

    kind: str
    description: str | None
    distribution: type[Distribution]
    stored: Any
    scale = "raw"
    continuous = False
    positive = False
    has_limit = False
    two_part = False
    counted = False
    few_values = False
    has_categories = False
    ordered = True

    @property
    def logged(self) -> bool:
        return self.scale == "log"

    @property
    def is_amount(self) -> bool:
        """Whether a value can be divided by a size or a total. A count must stay whole."""
        return self.logged and not self.counted

    @property
    def two_valued(self) -> bool:
        """Whether a column is always its lowest or its highest value."""
        return self.few_values and not self.has_categories

    @property
    def makes_groups(self) -> bool:
        """Whether its values divide the rows into groups, and are not the steps of a scale."""
        return self.few_values and not (self.has_categories and self.ordered)

    @property
    def follows_one_link(self) -> bool:
        """Whether `RefinedHMRS` can take such a column as it was recorded."""
        return self.positive and not self.has_limit

    @property
    def can_grow(self) -> bool:
        """Whether a series may be modelled by its ratios or, if it is not logged, its changes."""
        return False

    @property
    def uncensored(self) -> "Family":
        """The family of the true values, which an intervention sets."""
        return self

    @abstractmethod
    def fit(self, data: RegressionData, noise: NoiseOptions) -> Distribution:
        """Regress the column on its predictors, by maximum likelihood."""

    def is_candidate(self, column: ColumnSummary) -> bool:
        """Whether a column may be taken to be of this kind without being named as such."""
        return False

    def unmet_need(self, values: np.ndarray) -> str | None:
        """Return what a whole column lacks to be of this kind, as in "values above 0"."""
        return None

    def support(self, values: np.ndarray, whole: bool = True) -> tuple[np.ndarray, str]:
        """Mark the possible values, and describe them. Without `whole`, a count may be 2.5."""
        return np.isfinite(values), "finite"

    def into_support(self, values: np.ndarray, smallest: float) -> np.ndarray:
        """Mend values that an equation carried too far. `smallest` is the least that was seen."""
        return values

    def to_scale(self, values: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(values, 1e-300)) if self.logged else values

    def from_scale(self, scaled: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(scaled, -690, 690)) if self.logged else scaled

    def moved(self, values: np.ndarray, step: np.ndarray | float) -> np.ndarray:
        """Return the values after a step on the main scale. A logged zero stays zero."""
        if self.logged:
            return values * np.exp(step)
        return self.from_scale(self.to_scale(values) + step)

    def unit_and_offset(self, values: np.ndarray) -> tuple[float, float]:
        """As a cause, a column enters as `to_scale(value / unit + offset)`."""
        return float(np.abs(values).max()) or 1.0, 0.0

    def response_scales(self, allowed: tuple[str, ...]) -> tuple[str, ...]:
        """Return the scales among which an equation may choose. "log" stands for the main one."""
        return ("log",)

    def working_responses(self, values: np.ndarray) -> list[WorkingResponse] | None:
        """Return one for each regression of the distribution, or None for the values themselves."""
        return None
