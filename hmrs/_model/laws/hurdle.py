"""Columns with true zeros: whether the value is there, and then how much."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_expit

from .binary import fit_logistic
from .continuous import Continuous, fit_continuous
from .law import Law, Linear, Noise, Rows, parameter_cost

# An amount is fitted on its predictors only where each has this many rows.
_ROWS_FOR_A_WEIGHT = 4


@dataclass(frozen=True)
class Hurdle(Law):
    log_odds: Linear
    amount: Continuous

    scale = "log"

    @property
    def words(self) -> str:
        return f"the log odds of not being zero, and then {self.amount.words}"

    def location(self, rows: Rows) -> np.ndarray:
        """Return the log of the expected value, up to a constant."""
        return log_expit(self.log_odds(rows)) + self.amount.location(rows)

    def departures(self, rows: Rows) -> np.ndarray:
        ratios = rows.y / np.exp(self.location(rows))
        return ratios / (ratios.mean() or 1) - 1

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

    def respond(self, rows: Rows, changed: Rows) -> np.ndarray:
        return rows.y * np.exp(np.clip(self.location(changed) - self.location(rows), -100, 100))


def fit_hurdle(rows: Rows, noise: Noise) -> Hurdle:
    present, k = rows.y > 0, len(rows.design)
    likelihood, _, log_odds = fit_logistic(rows, present)
    amounts = rows.take(present if present.any() else np.arange(1))
    if len(amounts.y) < _ROWS_FOR_A_WEIGHT * (k + rows.group_count + 1):
        amounts = amounts._replace(design=0 * amounts.design, groups=0 * amounts.groups)
    amounts = amounts._replace(y=np.where(amounts.y > 0, amounts.y, 1))
    amount = fit_continuous(amounts, replace(noise, scale="log"))
    # Each predictor and each group has a second weight.
    cost = amount.cost + k * parameter_cost(len(amounts.y)) + rows.group_count - 1
    return Hurdle(likelihood + present.any() * amount.likelihood, cost, log_odds, amount)
