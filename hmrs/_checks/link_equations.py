"""The equations of HMRS and RefinedHMRS, in the shape that AdaptiveHMRS gives its own."""

from dataclasses import dataclass
from typing import Self

import numpy as np

LINK_NAMES = {"semilog": "semi-log", "loglog": "log-log"}


@dataclass(frozen=True)
class PositiveTable:
    values: np.ndarray

    @property
    def information(self) -> np.ndarray:
        """The share of each column that was observed."""
        return np.ones(self.values.shape[1])

    def take(self, rows: np.ndarray) -> Self:
        # Equations read whole columns, so each column is kept contiguous.
        return type(self)(self.values.T.take(rows, axis=1).T)


@dataclass(frozen=True)
class LinkEquation:
    """log child = a constant + the parents' weighted sum + noise, under one link."""

    child: int
    parents: np.ndarray
    link: str
    slopes: np.ndarray

    def predictors(self, values: np.ndarray) -> np.ndarray:
        own = values[:, self.parents]
        return np.log(own) if self.link == "loglog" else own

    def refit(self, table: PositiveTable) -> Self:
        """Fit by least squares, whose error the bootstrap gets right under any noise."""
        logs = np.log(table.values[:, self.child])
        slopes = least_squares(self.predictors(table.values), logs)
        return type(self)(self.child, self.parents, self.link, slopes)

    def weights(self, table: PositiveTable) -> np.ndarray:
        return self.slopes

    def respond(self, table: PositiveTable, changed_values: np.ndarray) -> np.ndarray:
        change = self.predictors(changed_values) - self.predictors(table.values)
        return table.values[:, self.child] * np.exp(change @ self.slopes)


def least_squares(design: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Return the slopes of a regression with an intercept."""
    if not design.size:
        return np.zeros(design.shape[1])
    # Dividing by the peak keeps squares of values like 1e200 in range.
    peaks = np.maximum(np.abs(design).max(axis=0), np.finfo(float).tiny)
    scaled = design / peaks
    scaled -= scaled.mean(axis=0)
    return np.linalg.lstsq(scaled, target - target.mean(), rcond=None)[0] / peaks


def fitted_values(design: np.ndarray, target: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Regress on the `rows` alone, and return the fitted value of every row."""
    sums = design @ least_squares(design[rows], target[rows])
    return sums + (target - sums)[rows].mean()
