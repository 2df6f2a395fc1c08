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
        return cls(
            rows=logs.shape[1],
            means=means,
            log_means=log_means,
            gram=predictors @ predictors.T,
            products=logs @ predictors.T,
            log_squares=np.einsum("ij,ij->i", logs, logs),
        )

    def take(self, columns: np.ndarray) -> Self:
        both = np.ix_(columns, columns)
        return self._replace(
            means=self.means[columns],
            log_means=self.log_means[columns],
            gram=self.gram[both],
            products=self.products[both],
            log_squares=self.log_squares[columns],
        )
