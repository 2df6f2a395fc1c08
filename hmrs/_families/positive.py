"""Columns above 0, such as concentrations and prices."""

import numpy as np

from .continuous import STORED_CONTINUOUS, Continuous, fit_continuous
from .distribution import NoiseOptions, RegressionData
from .family import ColumnSummary, Family
from .ties import PILE


class PositiveFamily(Family):
    kind = "positive"
    description: str | None = None
    distribution = Continuous
    stored = STORED_CONTINUOUS
    scale = "log"
    continuous = True
    positive = True

    @property
    def can_grow(self) -> bool:
        return not self.has_limit

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Continuous:
        return fit_continuous(data, noise)

    def is_candidate(self, column: ColumnSummary) -> bool:
        piled_at_a_floor = column.repeats[0] >= PILE * column.repeats[1:6].max()
        return column.distinct[0] > 0 and not piled_at_a_floor

    def unmet_need(self, values: np.ndarray) -> str | None:
        return None if values.min() > 0 else "values above 0"

    def support(self, values: np.ndarray, whole: bool = True) -> tuple[np.ndarray, str]:
        return values > 0, "above 0"

    def into_support(self, values: np.ndarray, smallest: float) -> np.ndarray:
        """An equation on the raw scale can reach zero or below."""
        return values if values.min() > 0 else np.where(values > 0, values, smallest / 2)

    def response_scales(self, allowed: tuple[str, ...]) -> tuple[str, ...]:
        return allowed


FAMILY = PositiveFamily()
