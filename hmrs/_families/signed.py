"""Columns that may be negative, such as growth rates and differences."""

from .continuous import STORED_CONTINUOUS, Continuous, fit_continuous
from .distribution import NoiseOptions, RegressionData
from .family import ColumnSummary, Family


class SignedFamily(Family):
    kind = "signed"
    description = "signed, on their own scale"
    distribution = Continuous
    stored = STORED_CONTINUOUS
    continuous = True

    @property
    def can_grow(self) -> bool:
        return True

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Continuous:
        return fit_continuous(data, noise)

    def is_candidate(self, column: ColumnSummary) -> bool:
        return bool(column.distinct[0] < 0)

    def response_scales(self, allowed: tuple[str, ...]) -> tuple[str, ...]:
        return ("raw",)


FAMILY = SignedFamily()
