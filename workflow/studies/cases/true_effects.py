"""Systems whose equations are written out, so that their true effects can be computed."""

from collections.abc import Callable

import numpy as np
from scipy import special

# Each has variance 1, and is a function of a uniform draw: Gaussian, uniform and Laplace.
_NOISES: tuple[Callable[[np.ndarray], np.ndarray], ...] = (
    special.ndtri,
    lambda u: (2 * u - 1) * 3**0.5,
    lambda u: np.sign(u - 0.5) * -np.log1p(-np.abs(2 * u - 1)) / 2**0.5,
)
_UNIFORM = 1
_SEMILOG_SLOPE = 0.35
# What a parent adds to its child's logarithm, for a weight of 1.
_FORMS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "semilog": lambda x: _SEMILOG_SLOPE * x,
    "loglog": np.log,
    "saturating": lambda x: 0.6 * np.tanh(2 * np.log(x)),
    "counts": lambda x: np.log1p(x) - 1.5,
}


class System:
    """`p` variables in causal order, each with up to two parents.

    If `treated`, the first variable is a treatment of 0 or 1.
    """

    def __init__(self, form: str, treated: bool, rng: np.random.Generator, p: int = 6) -> None:
        self.form, self.treated, self.p = form, treated, p
        self.weights = np.zeros((p, p))
        for child in range(1, p):
            parents = rng.choice(child, min(child, int(rng.integers(1, 3))), replace=False)
            signs = rng.choice([-1, 1], len(parents))
            self.weights[parents, child] = signs * rng.uniform(0.4, 0.9, len(parents))
        self.noises = rng.choice(len(_NOISES), p)
        self.scales = rng.uniform(0.2, 0.4, p)
        if form == "semilog":
            # As in the paper. Under unbounded noise the average effects are infinite.
            self.noises[:] = _UNIFORM

    @property
    def slopes(self) -> np.ndarray:
        """The weights as an estimator of the semi-log or log-log link states them."""
        return self.weights * (_SEMILOG_SLOPE if self.form == "semilog" else 1)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return a table, and the logarithm of each value or, for a count, of its Poisson rate."""
        X, logs = np.zeros((n, self.p), order="F"), np.zeros((n, self.p), order="F")
        for j in range(self.p):
            if self.treated and j == 0:
                X[:, j] = rng.random(n) < 0.5
            elif self.form == "counts":
                logs[:, j] = 1.5 + self._signal(X, j) + np.log(rng.gamma(6, 1 / 6, n))
                X[:, j] = rng.poisson(np.exp(logs[:, j]))
            else:
                noise = self.scales[j] * _NOISES[self.noises[j]](rng.random(n))
                logs[:, j] = self._signal(X, j) + noise
                X[:, j] = np.exp(logs[:, j])
        return X, logs

    def effects(self, X: np.ndarray, logs: np.ndarray, cause: int, scale: str) -> np.ndarray:
        """Return the mean slope of each of the `logs` on the cause, by a central difference."""
        values = X[:, cause]
        # Counts change by whole numbers, so a tiny step would drown in their noise.
        step = 0.05 if self.form == "counts" else 1e-4
        high, low, span = {
            "binary": (np.ones(len(X)), np.zeros(len(X)), 1),
            "log": (values * np.exp(step), values * np.exp(-step), 2 * step),
            "raw": (values + step, values - step, 2 * step),
        }[scale]
        return (self._shifts(X, logs, cause, high) - self._shifts(X, logs, cause, low)) / span

    def _signal(self, X: np.ndarray, child: int) -> np.ndarray:
        total = np.zeros(len(X))
        for parent in np.flatnonzero(self.weights[:, child]):
            is_treatment = self.treated and parent == 0
            term = X[:, parent] if is_treatment else _FORMS[self.form](X[:, parent])
            total += self.weights[parent, child] * term
        return total

    def _shifts(self, X: np.ndarray, logs: np.ndarray, cause: int, to: np.ndarray) -> np.ndarray:
        """Return the mean change in each of the `logs` when the cause is set `to` new values."""
        changed, means, rng = X.copy(order="F"), np.zeros(self.p), np.random.default_rng(0)
        changed[:, cause] = to
        for j in range(cause + 1, self.p):
            shift = self._signal(changed, j) - self._signal(X, j)
            means[j], factor = shift.mean(), np.exp(shift)
            if self.form == "counts":
                # Thinning a Poisson count, or adding to it, gives one with the new rate.
                kept = rng.binomial(X[:, j].astype(int), np.minimum(factor, 1))
                changed[:, j] = kept + rng.poisson(np.exp(logs[:, j]) * np.maximum(factor - 1, 0))
            else:
                changed[:, j] *= factor
        return means


def step_responses(lagged: np.ndarray, steps: int) -> np.ndarray:
    """Return [step, cause, effect]: a linear series' response to a cause that is held at 1.

    `lagged` is [lag, cause, effect]. Each cause's own equation is replaced by the constant.
    """
    lags, p = len(lagged) - 1, lagged.shape[1]
    # [held cause, lag, parent, child], without the edges into the held cause.
    cut = lagged[None] * (1 - np.eye(p))[:, None, None, :]
    within_step = np.linalg.inv(np.eye(p) - cut[:, 0])
    responses = np.zeros((lags + steps, p, p))
    for now in range(lags, lags + steps):
        past = responses[now - lags : now][::-1]
        inflow = np.eye(p) + np.einsum("lci,clij->cj", past, cut[:, 1:])
        responses[now] = np.einsum("ci,cij->cj", inflow, within_step)
    return responses[lags:]
