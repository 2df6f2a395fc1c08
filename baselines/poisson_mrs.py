"""Moments ratio scoring for Poisson graphs (Park and Park, 2019), in our own implementation."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri, softmax

from hmrs._data.validation import refuse_cells

from ._common import Baseline, standardised

# A judgement. The rounds end earlier if the parents stop changing.
_NOISE_ROUNDS = 3


class PoissonMRS(Baseline):
    """Order counts by E[X²] / E[m + m²], where m is a column's mean given those already placed.

    The ratio is 1 for a Poisson variable whose parents are all placed, and larger otherwise.
    Means and parents come from L1-penalised Poisson regressions, whose coefficients are the
    weights. The authors cross-validate the penalty. Here it is `penalty` times the level that
    pure noise would pass one time in 20, and the chosen parents are refitted without it.
    Values need not be whole, but the result then depends on their units.
    """

    def __init__(self, penalty: float = 1.1) -> None:
        self.penalty = penalty

    def _check_settings(self) -> None:
        self._require_between("penalty", 0, np.inf)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        remedy = "Poisson MRS models counts: drop those columns."
        refuse_cells(X < 0, self.variable_names_, "negative values", remedy)
        n, p = X.shape
        noise_bound = self.penalty * ndtri(1 - 0.025 / p) / np.sqrt(n)
        predictors = standardised(X)
        waiting = {j: _Regression(X[:, j], predictors, noise_bound) for j in range(p)}
        order: list[int] = []
        adjacency = np.zeros((p, p))
        while waiting:
            order.append(min(waiting, key=lambda j: waiting[j].moment_ratio()))
            placed = waiting.pop(order[-1])
            adjacency[placed.parents, order[-1]] = placed.weights
            for regression in waiting.values():
                regression.offer(order)
        self.causal_order_ = np.array(order)
        return adjacency / X.std(axis=0)[:, None]


class _Regression:
    """One column's sparse Poisson regression on the columns that have been placed."""

    def __init__(self, counts: np.ndarray, predictors: np.ndarray, noise_bound: float) -> None:
        self._counts, self._predictors, self._noise_bound = counts, predictors, noise_bound
        self.parents, self.weights = np.empty(0, int), np.empty(0)
        self._means = self._shrunk_means = np.full(len(counts), counts.mean())

    def moment_ratio(self) -> float:
        return np.mean(self._counts**2) / np.mean(self._means + self._means**2)

    def offer(self, placed: list[int]) -> None:
        """Refit, unless the lasso's optimality condition shows the newest column to be useless."""
        newest = self._predictors[:, placed[-1:]]
        slope = np.mean(newest[:, 0] * (self._counts - self._shrunk_means))
        if abs(slope) <= self._penalties(newest)[0]:
            return
        candidates = self._predictors[:, placed]
        # The noise is known only once the mean is, so the two are estimated in turn.
        for turn in range(_NOISE_ROUNDS):
            shrunk, self._shrunk_means = poisson_lasso(
                candidates, self._counts, self._penalties(candidates)
            )
            chosen = np.array(placed)[shrunk != 0]
            if turn and np.array_equal(chosen, self.parents):
                return
            self.parents = chosen
            self.weights, self._means = poisson_lasso(
                self._predictors[:, chosen], self._counts, np.zeros(len(chosen))
            )

    def _penalties(self, columns: np.ndarray) -> np.ndarray:
        """Scale each penalty by the spread of its column's slope, which allows overdispersion."""
        return self._noise_bound * np.sqrt(
            (self._counts - self._means) ** 2 @ columns**2 / len(columns)
        )


def poisson_lasso(
    predictors: np.ndarray, counts: np.ndarray, penalties: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Minimise the mean Poisson loss plus `penalties` @ |weights|. Return weights and means."""
    n, count = predictors.shape
    fractions, costs = counts / counts.sum(), np.tile(penalties / counts.mean(), 2)

    # With the intercept profiled out, the loss is multinomial and cannot overflow.
    # Each weight is a positive part less a negative part, which makes the penalty smooth.
    def loss(parts: np.ndarray) -> tuple[float, np.ndarray]:
        logs = predictors @ (parts[:count] - parts[count:])
        logs -= logs.max()
        sizes = np.exp(logs)
        slopes = (sizes / sizes.sum() - fractions) @ predictors
        value = np.log(sizes.sum()) - fractions @ logs + costs @ parts
        return value, np.concatenate([slopes, -slopes]) + costs

    if not count:
        return np.empty(0), np.full(n, counts.mean())
    bounds, options = [(0, None)] * (2 * count), {"ftol": 1e-13, "gtol": 1e-7}
    parts = minimize(loss, np.zeros(2 * count), jac=True, bounds=bounds, options=options).x
    weights = parts[:count] - parts[count:]
    return weights, counts.sum() * softmax(predictors @ weights)
