"""Hidden factors and a graph, fitted together to a covariance matrix.

    x = B'x + L f + e,    f ~ N(0, I),    e ~ N(0, diag(v)),    with B the weights of a DAG

This is structural EM (Friedman, 1997). For a given graph, EM fits B, L and v, as in factor analysis
(Rubin and Thayer, 1982). The graph is then sought again, on the covariance that the factors leave.
Edges and factors can explain the same correlations, and whichever comes first keeps them. So edges
start out dear, and fall to their usual cost over the rounds.

A fit scores its log likelihood, less the cost of an edge for each edge and each loading. A hub
among the columns then always beats the factor that could stand in for it. A size bears on every
column, so its loadings are spared the part of that cost which is for naming a column.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from hmrs._data.knowledge import Constraints
from hmrs._threads import BLOCK

from .orders import FOR_CHEAP_SCORES, OrderSearch, nearest_allowed_order
from .scores.link.columns import Covariances
from .scores.link.score import LinkScore
from .scores.shared import edge_penalty

# The cost of an edge in each round, over its usual cost. More rounds found no better fits.
STRICTNESS = (8, 3, 1)
# EM is slow to settle, but a round only has to be good enough for the next search.
_EM_STEPS = 12
# Of either start's iteration, and a guard on the last rounds, of which there are usually two.
_START_STEPS, _MOST_ROUNDS = 30, 5
# A partial correlation that passes this, and four standard errors, is taken for an edge at first.
_EDGE_SIZED = 0.1
# A factor that raises this share of the columns may be a size.
SIZE_LIKE = 0.9
# Among fewer columns, a size cannot be told from a few edges.
FEWEST_FOR_A_SIZE = 6
# As a correlation it is called strong, and as a leverage it outweighs all the other columns.
_MUCH = 0.5
# Among few columns, some joined ones can pass for the size. More starts are cheap there, and beyond
# so many they found little more.
_NARROW, _MEAN_STARTS = 16, 5
# Such a start is far off, and false edges would get in at 8 times their cost.
_FROM_A_MEAN = (20, *STRICTNESS)


class FactorFit(NamedTuple):
    """A graph and factors. Given a row x, the factors are N(x @ regression, uncertainty)."""

    order: list[int]
    parents: list[tuple[int, ...]]
    # Each column's covariance with each factor.
    shared: np.ndarray
    regression: np.ndarray = np.empty(0)
    uncertainty: np.ndarray = np.empty(0)
    # The share of each column's noise that the factors, being inferred from it, could take up.
    leverage: np.ndarray = np.empty(0)
    score: float = -np.inf

    @property
    def rank(self) -> int:
        return self.shared.shape[1]


def _rounded_score(fit: FactorFit) -> float:
    """Rounded, so that a change of units cannot break a tie another way."""
    return round(fit.score, 3)


def most_factors(p: int) -> int:
    """Return Ledermann's bound: more factors have more parameters than there are covariances."""
    return int((2 * p + 1 - np.sqrt(8 * p + 1)) / 2 + 1e-9)


class FactorSearch:
    def __init__(self, covariance: np.ndarray, n: int, constraints: Constraints) -> None:
        self.covariance, self.n, self.constraints = covariance, n, constraints
        self.p, self._penalty = len(covariance), edge_penalty(n, len(covariance))
        self._fits: dict[int, FactorFit] = {}

    def best(self, fewest: int = 0) -> int:
        """Return the number of factors that scores highest.

        Of two strong factors, one alone may not pay. So the search goes on while a factor earns
        half of its cost.
        """
        chosen, cost = fewest, self.p * self._penalty
        for count in range(fewest + 1, most_factors(self.p) + 1):
            lead = self.fit(count).score - self.fit(chosen).score
            if lead < -cost / 2 or (lead < 0 and count > chosen + 1):
                break
            chosen = count if lead > 0 else chosen
        return chosen

    def fit(self, count: int) -> FactorFit:
        """Fit so many factors from several starts, and keep the best."""
        if count not in self._fits:
            starts = [self._principal_components(count)]
            if count and self.p < min(self.n / 2, BLOCK):
                starts.append(self._low_rank_precision(count))
            best = max(map(self._settle, starts), key=_rounded_score)
            if self.p <= _NARROW and self._has_a_size(best):
                best = max(
                    best,
                    *(self._settle(own, _FROM_A_MEAN) for own in self._weighted_means(count)),
                    key=_rounded_score,
                )
            refund = self.p * np.log(self.p) * self._has_a_size(best)
            self._fits[count] = best._replace(score=best.score + refund)
        return self._fits[count]

    def _has_a_size(self, fit: FactorFit) -> bool:
        """Whether a factor is much of nearly every column, and is no column's double."""
        if not fit.rank or self.p < FEWEST_FOR_A_SIZE or fit.leverage.max() > _MUCH:
            return False
        correlations = fit.shared / np.sqrt(self.covariance.diagonal())[:, None]
        along = correlations @ (mean := correlations.mean(axis=0))
        return bool(np.mean(along > _MUCH * np.linalg.norm(mean)) >= SIZE_LIKE)

    def _principal_components(self, count: int) -> np.ndarray:
        """Return what the columns share with the largest axes of their correlations."""
        return self._shared(self._principal_axes(count))

    def _weighted_means(self, count: int) -> Iterator[np.ndarray]:
        """Take a size to be the columns' mean, and then means that lean on a few of them."""
        regression, rng = self._principal_axes(count), np.random.default_rng(0)
        for weights in (np.ones(self.p), *rng.dirichlet(np.ones(self.p), _MEAN_STARTS)):
            # Beside noise of variance 1, a deviation of 6 leaves the factor a little uncertain.
            regression[:, 0] = 6 * weights / np.sqrt(weights @ self.covariance @ weights)
            yield self._shared(regression)

    def _principal_axes(self, count: int) -> np.ndarray:
        spreads = np.sqrt(self.covariance.diagonal())[:, None]
        axes = np.cos(np.outer(np.arange(self.p), np.arange(1, count + 1)))
        for _ in range(_START_STEPS):
            axes = np.linalg.qr(self.covariance @ (axes / spreads) / spreads)[0]
        return axes / spreads

    def _low_rank_precision(self, count: int) -> np.ndarray:
        """Split the precision into a sparse part, less a part of low rank, which is the factors'.

        That form is from Chandrasekaran, Parrilo and Willsky (2012). Here the large entries are
        left open, and the rest are fitted by the largest eigenvectors, in turn.
        """
        precision = np.linalg.pinv(self.covariance, hermitian=True)
        scales, bar = np.sqrt(precision.diagonal()), max(_EDGE_SIZED, 4 / np.sqrt(self.n))
        partial, root = precision / np.outer(scales, scales), np.zeros((self.p, count))
        for _ in range(_START_STEPS):
            low_rank = root @ root.T
            values, axes = eigh(
                np.where(np.abs(partial + low_rank) > bar, low_rank, -partial),
                subset_by_index=(self.p - count, self.p - 1),
            )
            root = axes * np.sqrt(np.maximum(values, 1e-6))
        return self._shared(root * scales[:, None])

    def _shared(self, regression: np.ndarray, uncertainty: np.ndarray | None = None) -> np.ndarray:
        """The E step: the columns' covariances with the factors x @ regression + noise.

        Rescaling those to variance I is parameter expansion (Liu, Rubin and Wu, 1998), which speeds
        EM up.
        """
        crossed = self.covariance @ regression
        noise = np.eye(regression.shape[1]) if uncertainty is None else uncertainty
        return crossed @ np.linalg.inv(np.linalg.cholesky(noise + regression.T @ crossed)).T

    def _settle(self, shared: np.ndarray, schedule: tuple[int, ...] = STRICTNESS) -> FactorFit:
        left = (self.covariance.diagonal() - (shared**2).sum(axis=1)).round(9)
        order = nearest_allowed_order(np.argsort(left, kind="stable"), self.constraints)
        fit = FactorFit(order, [], shared)
        for strictness in schedule if fit.rank else ():
            fit = self._em(self._new_graph(fit, strictness, restarts=False))
        for _ in range(_MOST_ROUNDS if fit.rank else 1):
            again = self._em(self._new_graph(fit, 1, restarts=True))
            if again.score < fit.score + 1:
                break
            fit = again
        return fit

    def _new_graph(self, fit: FactorFit, strictness: float, restarts: bool) -> FactorFit:
        left = Covariances(self.covariance - fit.shared @ fit.shared.T, self.n)
        family = LinkScore(left, "loglog", self.constraints, strictness=strictness)
        search = OrderSearch(family, self.constraints, fit.order)
        search.converge(restarts, FOR_CHEAP_SCORES)
        return fit._replace(order=search.order.tolist(), parents=search.all_parents())

    def _em(self, fit: FactorFit) -> FactorFit:
        """Refit the numbers on the fit's graph. All columns are regressed in one batch."""
        p, own = self.p, self.covariance.diagonal()
        sizes = np.array([len(parents) for parents in fit.parents])
        used = np.arange(sizes.max()) < sizes[:, None]
        causes, effects = np.zeros(used.shape, np.intp), np.arange(p)[:, None]
        causes[used] = [cause for parents in fit.parents for cause in parents]
        both, shared = used[:, :, None] & used[:, None, :], fit.shared
        among, across = (
            self.covariance[causes[:, :, None], causes[:, None, :]],
            self.covariance[causes, effects],
        )
        # The padding regresses on nothing, and a parent that others span gets no weight.
        ridge = np.where(used, 1e-12 * own[causes], 1)[:, :, None] * np.eye(used.shape[1])
        for _ in range(_EM_STEPS if fit.rank else 1):
            theirs = shared[causes]
            products = (across - (theirs @ shared[:, :, None])[..., 0]) * used
            gram = (among - theirs @ theirs.transpose(0, 2, 1)) * both + ridge
            slopes = np.linalg.solve(gram, products[..., None])[..., 0]
            left = own - (shared**2).sum(axis=1) - (slopes * products).sum(axis=1)
            variances = np.maximum(left, 1e-12 * own)
            loadings = shared - (slopes[:, None, :] @ theirs)[:, 0]
            uncertainty = np.linalg.inv(np.eye(fit.rank) + (loadings.T / variances) @ loadings)
            regression = (on_noise := loadings / variances[:, None] @ uncertainty).copy()
            np.subtract.at(regression, causes, slopes[:, :, None] * on_noise[:, None, :])
            shared = self._shared(regression, uncertainty)
        # The residuals x - B'x have the covariance L L' + diag(v), which Woodbury's identity
        # inverts.
        squares = own + (slopes * ((among @ slopes[..., None])[..., 0] - 2 * across)).sum(axis=1)
        explained = np.linalg.solve(
            uncertainty, regression.T @ self.covariance @ regression
        ).trace()
        deviance = (np.log(variances) + squares / variances).sum() - explained
        deviance -= np.linalg.slogdet(uncertainty)[1]
        score = -self.n / 2 * deviance - self._penalty * (sizes.sum() + loadings.size)
        leverage = (on_noise * loadings).sum(axis=1)
        return FactorFit(fit.order, fit.parents, shared, regression, uncertainty, leverage, score)
