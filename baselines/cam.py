"""Causal additive models (Bühlmann, Peters and Ernest, 2014), in our own implementation."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import fdtrc

from ._common import Baseline, standardised

# A direction with less variance than this, out of 1, is taken to be explained already.
_EXPLAINED = 1e-9


class CAM(Baseline):
    """Additive cubic splines with Gaussian noise: a greedy search for an order, then pruning.

    The search adds the edge that most raises the likelihood until no more fit. Pruning keeps the
    parents whose F test has a p-value below `alpha`. Edges have weight 1.

    The authors' R package penalises its splines. These are plain regression splines with
    `degrees_of_freedom` each. The optional preselection of neighbours is left out.
    """

    def __init__(self, alpha: float = 0.001, degrees_of_freedom: int = 6) -> None:
        self.alpha = alpha
        self.degrees_of_freedom = degrees_of_freedom

    def _check_settings(self) -> None:
        self._require_between("alpha", 0, 1)
        self._require_whole("degrees_of_freedom", 3)

    def _learn(self, X: np.ndarray) -> np.ndarray:
        (n, p), size = X.shape, self.degrees_of_freedom
        if n < 2 * size:
            raise ValueError(f"CAM needs {2 * size} rows for splines of this size, but X has {n}.")
        responses = standardised(X) / np.sqrt(n)
        bases = np.hstack([spline_basis(column, size) for column in responses.T])
        gram, products = bases.T @ bases, bases.T @ responses
        fits = [AdditiveFit(gram, column, size) for column in products.T]
        ancestors = _add_edges(fits, most_parents=n // (2 * size))
        self.causal_order_ = np.argsort(ancestors.sum(axis=0), kind="stable")
        adjacency = np.zeros((p, p))
        for child, fit in enumerate(fits):
            adjacency[fit.parents, child] = fit.p_values(n) < self.alpha
        return adjacency


def spline_basis(values: np.ndarray, size: int) -> np.ndarray:
    """Return centred, orthonormal splines with knots at quantiles. Ties leave zero columns."""
    knots = np.unique(np.quantile(values, np.linspace(0, 1, size - 1)))
    splines = BSpline.design_matrix(values, np.pad(knots, 3, mode="edge"), 3).toarray()
    splines -= splines.mean(axis=0)
    basis = splines @ _whitener(splines.T @ splines)
    return np.pad(basis, ((0, 0), (size, 0)))[:, -size:]


def _whitener(gram: np.ndarray) -> np.ndarray:
    """Return W with W' G W = I on the range of G, for one matrix or a stack. Zeros come first."""
    variances, directions = np.linalg.eigh(gram)
    return directions / np.sqrt(np.where(variances > _EXPLAINED, variances, np.inf))[..., None, :]


class AdditiveFit:
    """The regression of one column on a growing set of parents, from inner products alone."""

    def __init__(self, gram: np.ndarray, products: np.ndarray, size: int) -> None:
        self.parents: list[int] = []
        self.unexplained = 1.0
        self._gram, self._products = gram, products
        self._columns = np.arange(len(gram)).reshape(-1, size)
        # What is left of each candidate's inner products once the parents are projected out.
        self._left_gram = gram[self._columns[:, :, None], self._columns[:, None, :]]
        self._left_products = products[self._columns]
        self._projections = np.empty((0, len(gram)))

    def gains(self) -> np.ndarray:
        """Return the fall in the log residual variance that each column would bring."""
        explained = np.einsum("ckl,ck->cl", _whitener(self._left_gram), self._left_products)
        remaining = self.unexplained - (explained**2).sum(axis=1)
        return np.log(self.unexplained / np.maximum(remaining, _EXPLAINED))

    def add(self, parent: int) -> None:
        splines, whitener = self._columns[parent], _whitener(self._left_gram[parent])
        projected = self._projections[:, splines].T @ self._projections
        new = whitener.T @ (self._gram[splines] - projected)
        explained = whitener.T @ self._left_products[parent]
        by_column = new[:, self._columns]
        self._left_gram -= np.einsum("rck,rcl->ckl", by_column, by_column)
        self._left_products -= np.einsum("r,rck->ck", explained, by_column)
        self._projections = np.vstack([self._projections, new])
        self.unexplained = max(self.unexplained - explained @ explained, _EXPLAINED)
        self.parents.append(parent)

    def p_values(self, n: int) -> np.ndarray:
        """Test each parent's splines, given those of the other parents."""
        used = self._columns[self.parents]
        # The ridge keeps a parent that repeats another invertible, and then insignificant.
        ridge = _EXPLAINED * np.eye(used.size)
        covariance = np.linalg.inv(self._gram[np.ix_(used.ravel(), used.ravel())] + ridge)
        weights = covariance @ self._products[used.ravel()]
        places = np.arange(used.size).reshape(used.shape)
        explained = [
            weights[k] @ np.linalg.solve(covariance[np.ix_(k, k)], weights[k]) for k in places
        ]
        ranks = self._gram.diagonal()[used].sum(axis=1).round()
        spare = n - 1 - ranks.sum()
        return fdtrc(ranks, spare, np.array(explained) / ranks / (self.unexplained / spare))


def _add_edges(fits: list[AdditiveFit], most_parents: int) -> np.ndarray:
    """Add the best edge that closes no cycle while there is one. Return [ancestor, descendant]."""
    ancestors = np.eye(len(fits), dtype=bool)
    gains = np.column_stack([fit.gains() for fit in fits])
    while True:
        gains[ancestors.T] = -np.inf
        parent, child = divmod(int(gains.argmax()), len(fits))
        if gains[parent, child] == -np.inf:
            return ancestors
        fit = fits[child]
        fit.add(parent)
        ancestors |= np.outer(ancestors[:, parent], ancestors[child])
        gains[:, child] = fit.gains() if len(fit.parents) < most_parents else -np.inf
        gains[fit.parents, child] = -np.inf
