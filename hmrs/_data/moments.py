"""The sums that least squares needs, to regress any column's logarithm on others."""

from typing import NamedTuple, Self

import numpy as np


class Moments(NamedTuple):
    """Sums of squares and products about the means. `products` is indexed [log, predictor]."""

    rows: int
    means: np.ndarray
    log_means: np.ndarray
    gram: np.ndarray
    products: np.ndarray
    log_squares: np.ndarray

    @classmethod
    def consume(cls, predictors: np.ndarray, logs: np.ndarray) -> Self:
        """Both have a row for each column, and are centred in place."""
        means, log_means = predictors.mean(axis=1), logs.mean(axis=1)
        predictors -= means[:, None]
        logs -= log_means[:, None]
        sums = predictors @ predictors.T, logs @ predictors.T, np.einsum("ij,ij->i", logs, logs)
        return cls(logs.shape[1], means, log_means, *sums)

    def take(self, columns: np.ndarray) -> Self:
        rows, *sums = self
        return type(self)(rows, *(own[np.ix_(*[columns] * own.ndim)] for own in sums))
