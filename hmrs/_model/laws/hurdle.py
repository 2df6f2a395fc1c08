"""Columns with true zeros: whether the value is there, and then how much."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit, log_expit

from .binary import fit_logistic, linearised_logistic, logistic_errors
from .continuous import Continuous, fit_continuous
from .law import Law, Linear, Linearised, Noise, Rows, parameter_cost

# An amount is fitted on its predictors only where each has this many rows.
_ROWS_FOR_A_WEIGHT = 4


@dataclass(frozen=True)
class Hurdle(Law):
    """y > 0 with probability 1 / (1 + exp(-log_odds)), and then follows `amount` (Cragg, 1971)."""

    log_odds: Linear
    amount: Continuous

    scale = "log"

    @property
    def words(self) -> str:
        return f"the log odds of not being zero, and then {self.amount.words}"

    def location(self, rows: Rows) -> np.ndarray:
        """Return the log of the expected value, to which a wider noise adds too."""
        return log_expit(self.log_odds(rows)) + self.amount.log_mean(rows)

    def mean(self, rows: Rows) -> np.ndarray:
        return expit(self.log_odds(rows)) * self.amount.mean(rows)

    def departures(self, rows: Rows) -> np.ndarray:
        return rows.y / self.mean(rows) - 1

    def log_density(self, rows: Rows) -> np.ndarray:
        log_odds, amounts = self.log_odds(rows), self.amount.log_density(rows)
        return np.where(rows.y > 0, log_expit(log_odds) + amounts, log_expit(-log_odds))

    def shares(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        absent = expit(-self.log_odds(rows))
        below = np.where(rows.y > 0, absent + (1 - absent) * self.amount.shares(rows)[0], 0)
        return below, np.maximum(below, absent)

    def quantile(self, rows: Rows, shares: np.ndarray) -> np.ndarray:
        absent = np.minimum(expit(-self.log_odds(rows)), 1 - 1e-12)
        return (shares > absent) * self.amount.quantile(rows, (shares - absent) / (1 - absent))

    def linearised(self, rows: Rows) -> list[Linearised]:
        (amount,), present = self.amount.linearised(rows), rows.y > 0
        amount = amount._replace(information=amount.information * present)
        return [linearised_logistic(self.log_odds(rows), present), amount]

    def with_errors(self, rows: Rows) -> Self:
        log_odds = logistic_errors(self.log_odds, rows, rows.y > 0)
        return replace(self, log_odds=log_odds, amount=self.amount.with_errors(_amounts(rows)))


def _amounts(rows: Rows) -> Rows:
    present = rows.y > 0
    amounts = rows.take(present if present.any() else np.arange(1))
    if len(amounts.y) < _ROWS_FOR_A_WEIGHT * (len(rows.design) + rows.group_count + 1):
        amounts = amounts._replace(design=0 * amounts.design, groups=0 * amounts.groups)
    return amounts._replace(y=np.where(amounts.y > 0, amounts.y, 1))


def fit_hurdle(rows: Rows, noise: Noise) -> Hurdle:
    present, k, amounts = rows.y > 0, len(rows.design), _amounts(rows)
    likelihood, _, log_odds = fit_logistic(rows, present)
    amount = fit_continuous(amounts, replace(noise, scale="log"))
    # Each predictor and each group has a second weight.
    cost = amount.cost + k * parameter_cost(len(amounts.y)) + rows.group_count - 1
    return Hurdle(likelihood + present.any() * amount.likelihood, cost, log_odds, amount)
