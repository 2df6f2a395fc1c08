"""Columns with true zeros: whether the value is there, and then how much."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, log_expit

from hmrs._schema import record

from .binary import fit_logistic, linearised_logistic, with_logistic_covariance
from .continuous import STORED_CONTINUOUS, Continuous, fit_continuous
from .distribution import (
    STORED_FIT,
    STORED_PREDICTOR,
    Distribution,
    Linearised,
    LinearPredictor,
    NoiseOptions,
    RegressionData,
    parameter_cost,
)
from .family import ColumnSummary, Family, WorkingResponse

# An amount is fitted on its predictors only where each has this many rows. A judgement: with
# fewer, a noise shape fits the residuals almost exactly.
_ROWS_FOR_A_WEIGHT = 4


@dataclass(frozen=True)
class Hurdle(Distribution):
    """y > 0 with probability 1 / (1 + exp(-log_odds)), and then follows `amount` (Cragg, 1971)."""

    log_odds: LinearPredictor
    amount: Continuous

    scale = "log"

    @property
    def words(self) -> str:
        return f"the log odds of not being zero, and then {self.amount.words}"

    def location(self, data: RegressionData) -> np.ndarray:
        """Return the log of the expected value, to which a wider noise adds too."""
        return log_expit(self.log_odds(data)) + self.amount.log_mean(data)

    def mean(self, data: RegressionData) -> np.ndarray:
        return expit(self.log_odds(data)) * self.amount.mean(data)

    def working_residuals(self, data: RegressionData) -> np.ndarray:
        return data.y / self.mean(data) - 1

    def log_density(self, data: RegressionData) -> np.ndarray:
        log_odds, amounts = self.log_odds(data), self.amount.log_density(data)
        return np.where(data.y > 0, log_expit(log_odds) + amounts, log_expit(-log_odds))

    def cdf(self, data: RegressionData) -> tuple[np.ndarray, np.ndarray]:
        absent = expit(-self.log_odds(data))
        below = np.where(data.y > 0, absent + (1 - absent) * self.amount.cdf(data)[0], 0)
        return below, np.maximum(below, absent)

    def quantile(self, data: RegressionData, probabilities: np.ndarray) -> np.ndarray:
        absent = np.minimum(expit(-self.log_odds(data)), 1 - 1e-12)
        return (probabilities > absent) * self.amount.quantile(
            data, (probabilities - absent) / (1 - absent)
        )

    def linearised(self, data: RegressionData) -> list[Linearised]:
        (amount,), present = self.amount.linearised(data), data.y > 0
        amount = amount._replace(information=amount.information * present)
        return [linearised_logistic(self.log_odds(data), present), amount]

    def with_covariance(self, data: RegressionData) -> Self:
        log_odds = with_logistic_covariance(self.log_odds, data, data.y > 0)
        return replace(self, log_odds=log_odds, amount=self.amount.with_covariance(_amounts(data)))


def _amounts(data: RegressionData) -> RegressionData:
    present = data.y > 0
    amounts = data.take(present if present.any() else np.arange(1))
    if len(amounts.y) < _ROWS_FOR_A_WEIGHT * (len(data.design) + data.group_count + 1):
        amounts = amounts._replace(design=0 * amounts.design, groups=0 * amounts.groups)
    return amounts._replace(y=np.where(amounts.y > 0, amounts.y, 1))


def fit_hurdle(data: RegressionData, noise: NoiseOptions) -> Hurdle:
    present, k, amounts = data.y > 0, len(data.design), _amounts(data)
    likelihood, _, log_odds = fit_logistic(data, present)
    amount = fit_continuous(amounts, replace(noise, scale="log"))
    # Each predictor and each group has a second weight.
    cost = amount.cost + k * parameter_cost(len(amounts.y)) + data.group_count - 1
    return Hurdle(likelihood + present.any() * amount.likelihood, cost, log_odds, amount)


class HurdleFamily(Family):
    kind = "hurdle"
    description = "having true zeros (a hurdle)"
    distribution = Hurdle
    stored = record(Hurdle, **STORED_FIT, log_odds=STORED_PREDICTOR, amount=STORED_CONTINUOUS)
    scale = "log"
    two_part = True

    def fit(self, data: RegressionData, noise: NoiseOptions) -> Hurdle:
        return fit_hurdle(data, noise)

    def is_candidate(self, column: ColumnSummary) -> bool:
        return bool(column.distinct[0] == 0)

    def unmet_need(self, values: np.ndarray) -> str | None:
        return None if values.min() == 0 else "some zeros, and no negative values"

    def support(self, values: np.ndarray, whole: bool = True) -> tuple[np.ndarray, str]:
        return values >= 0, "0 or more"

    def unit_and_offset(self, values: np.ndarray) -> tuple[float, float]:
        """A zero enters as half of the other values' lower quartile."""
        unit, _ = super().unit_and_offset(values)
        return unit, _lower_quartile(values[values > 0]) / 2 / unit if values.any() else 1.0

    def working_responses(self, values: np.ndarray) -> list[WorkingResponse]:
        present = values > 0
        return [WorkingResponse(1.0 * present), WorkingResponse(self.to_scale(values), present)]


def _lower_quartile(values: np.ndarray) -> float:
    """As np.quantile, which takes five times as long."""
    ordered = np.sort(values)
    below, quarters = divmod(len(values) - 1, 4)
    above = below + (quarters > 0)
    return float(ordered[below] + (ordered[above] - ordered[below]) * quarters / 4)


FAMILY = HurdleFamily()
