"""Hidden factors and a graph, fitted together to a covariance matrix.

    x = B'x + L f + e,    f ~ N(0, I),    e ~ N(0, diag(v)),    with B the weights of a DAG

This is structural EM (Friedman, 1997). For a given graph, EM fits B, L and v, as in factor analysis
(Rubin and Thayer, 1982). The graph is then sought again, on the covariance that the factors leave.
Edges and factors can explain the same correlations, and whichever comes first keeps them. So edges
start out costly, and fall to their usual cost over the rounds.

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
# EM is slow to converge, but a round only has to be good enough for the next search. A judgement.
_EM_STEPS = 12
# The iterations that make a starting point, which need only be rough. A judgement.
_START_STEPS = 30
# A guard on the rounds at the usual cost, of which there are usually two.
_MOST_ROUNDS = 5
# A partial correlation that passes this, and four standard errors, is taken for an edge at first. A
# judgement.
_STRONG_PARTIAL = 0.1
# A factor that raises this fraction of the columns may be a size. A judgement.
SIZE_LIKE = 0.9
# Among fewer columns, a size cannot be told from a few edges. A judgement.
FEWEST_FOR_A_SIZE = 6
# From here on a correlation is conventionally called strong.
_STRONG_CORRELATION = 0.5
# A column with more leverage on a factor outweighs all the other columns together.
_MOST_LEVERAGE = 0.5
# Among so few columns, some joined ones can pass for the size. More starts are cheap there.
_NARROW = 16
# Beyond so many random starts, further ones found little more.
_MEAN_STARTS = 5
# Such a start is far off, and false edges would get in at 8 times their cost.
_STRICTNESS_FROM_A_MEAN = (20, *STRICTNESS)


class FactorFit(NamedTuple):
    """A graph and factors. Given a row x, the factors are N(x @ regression, uncertainty)."""

    order: list[int]
    parents: list[tuple[int, ...]]
    # Each column's covariance with each factor.
    cross_covariance: np.ndarray
    regression: np.ndarray = np.empty(0)
    uncertainty: np.ndarray = np.empty(0)
    # The fraction of each column's noise that the factors, being inferred from it, could take up.
    leverage: np.ndarray = np.empty(0)
    score: float = -np.inf

    @property
    def rank(self) -> int:
        return self.cross_covariance.shape[1]


def _rounded_score(fit: FactorFit) -> float:
    """Rounded, so that a change of units cannot break a tie another way."""
    return round(fit.score, 3)


def most_factors(p: int) -> int:
    """Return Ledermann's bound: more factors have more parameters than there are covariances."""
    return int((2 * p + 1 - np.sqrt(8 * p + 1)) / 2 + 1e-9)


class FactorSearch:
    def __init__(
        self,
        covariance: np.ndarray,
        n: int,
        constraints: Constraints,
        sized: np.ndarray | None = None,
    ) -> None:
        """`sized` marks the columns that a size is known to bear on, if one is."""
        self._size_is_certain = sized is not None
        self._sized = np.ones(len(covariance), bool) if sized is None else sized
        self.covariance = covariance
        self.n = n
        self.constraints = constraints
        self.p = len(covariance)
        self._penalty = edge_penalty(n, len(covariance))
        self._fits: dict[int, FactorFit] = {}

    def best(self, fewest: int = 0) -> int:
        """Return the number of factors that scores highest.

        Of two strong factors, one alone may not pay. So the search goes on while a factor earns
        half of its cost.
        """
        chosen = fewest
        cost = self.p * self._penalty
        for count in range(fewest + 1, most_factors(self.p) + 1):
            gain = self.fit(count).score - self.fit(chosen).score
            if gain < -cost / 2 or (gain < 0 and count > chosen + 1):
                break
            if gain > 0:
                chosen = count
        return chosen

    def fit(self, count: int) -> FactorFit:
        """Fit so many factors from several starts, and keep the best."""
        if count not in self._fits:
            starts = [self._principal_components(count)]
            if count and self.p < min(self.n / 2, BLOCK):
                starts.append(self._low_rank_precision(count))
            best = max(map(self._structural_em, starts), key=_rounded_score)
            if self.p <= _NARROW and ((count and self._size_is_certain) or self._has_a_size(best)):
                for start in self._weighted_means(count):
                    trial = self._structural_em(start, _STRICTNESS_FROM_A_MEAN)
                    best = max(best, trial, key=_rounded_score)
            if self._has_a_size(best):
                best = best._replace(score=best.score + self.p * np.log(self.p))
            self._fits[count] = best
        return self._fits[count]

    def _has_a_size(self, fit: FactorFit) -> bool:
        """Whether a factor correlates strongly with nearly every column, and duplicates none."""
        if not fit.rank or self.p < FEWEST_FOR_A_SIZE or fit.leverage.max() > _MOST_LEVERAGE:
            return False
        correlations = fit.cross_covariance / np.sqrt(self.covariance.diagonal())[:, None]
        correlations = correlations[self._sized]
        direction = correlations.mean(axis=0)
        strong = correlations @ direction > _STRONG_CORRELATION * np.linalg.norm(direction)
        return bool(np.mean(strong) >= SIZE_LIKE)

    def _principal_components(self, count: int) -> np.ndarray:
        """Return the columns' covariances with the largest axes of their correlations."""
        return self._e_step(self._principal_axes(count))

    def _weighted_means(self, count: int) -> Iterator[np.ndarray]:
        """Take a size to be the columns' mean, and then means that lean on a few of them."""
        regression = self._principal_axes(count)
        rng = np.random.default_rng(0)
        for weights in (np.ones(self.p), *rng.dirichlet(np.ones(self.p), _MEAN_STARTS)):
            weights = weights * self._sized
            # Beside noise of variance 1, a deviation of 6 leaves the factor a little uncertain.
            regression[:, 0] = 6 * weights / np.sqrt(weights @ self.covariance @ weights)
            yield self._e_step(regression)

    def _principal_axes(self, count: int) -> np.ndarray:
        """Find the leading eigenvectors of the correlations by orthogonal iteration."""
        deviations = np.sqrt(self.covariance.diagonal())[:, None]
        axes = np.cos(np.outer(np.arange(self.p), np.arange(1, count + 1)))
        for _ in range(_START_STEPS):
            axes = np.linalg.qr(self.covariance @ (axes / deviations) / deviations)[0]
        return axes / deviations

    def _low_rank_precision(self, count: int) -> np.ndarray:
        """Split the precision into a sparse part, less a part of low rank, which is the factors'.

        That form is from Chandrasekaran, Parrilo and Willsky (2012). Here the large entries are
        left open, and the rest are fitted by the largest eigenvectors, in turn.
        """
        precision = np.linalg.pinv(self.covariance, hermitian=True)
        scales = np.sqrt(precision.diagonal())
        threshold = max(_STRONG_PARTIAL, 4 / np.sqrt(self.n))
        partial = precision / np.outer(scales, scales)
        root = np.zeros((self.p, count))
        for _ in range(_START_STEPS):
            low_rank = root @ root.T
            eigenvalues, eigenvectors = eigh(
                np.where(np.abs(partial + low_rank) > threshold, low_rank, -partial),
                subset_by_index=(self.p - count, self.p - 1),
            )
            root = eigenvectors * np.sqrt(np.maximum(eigenvalues, 1e-6))
        return self._e_step(root * scales[:, None])

    def _e_step(self, regression: np.ndarray, uncertainty: np.ndarray | None = None) -> np.ndarray:
        """The E step: the columns' covariances with the factors x @ regression + noise.

        Rescaling those to variance I is parameter expansion (Liu, Rubin and Wu, 1998), which speeds
        EM up.
        """
        cross_covariance = self.covariance @ regression
        noise = np.eye(regression.shape[1]) if uncertainty is None else uncertainty
        return (
            cross_covariance
            @ np.linalg.inv(np.linalg.cholesky(noise + regression.T @ cross_covariance)).T
        )

    def _structural_em(
        self, cross_covariance: np.ndarray, schedule: tuple[int, ...] = STRICTNESS
    ) -> FactorFit:
        residual_variances = (self.covariance.diagonal() - (cross_covariance**2).sum(axis=1)).round(
            9
        )
        order = nearest_allowed_order(
            np.argsort(residual_variances, kind="stable"), self.constraints
        )
        fit = FactorFit(order, [], cross_covariance)
        if fit.rank:
            for strictness in schedule:
                fit = self._em(self._new_graph(fit, strictness, restarts=False))
        for _ in range(_MOST_ROUNDS if fit.rank else 1):
            refit = self._em(self._new_graph(fit, 1, restarts=True))
            if refit.score < fit.score + 1:
                break
            fit = refit
        return fit

    def _new_graph(self, fit: FactorFit, strictness: float, restarts: bool) -> FactorFit:
        residual = Covariances(
            self.covariance - fit.cross_covariance @ fit.cross_covariance.T, self.n
        )
        score = LinkScore(residual, "loglog", self.constraints, strictness=strictness)
        search = OrderSearch(score, self.constraints, fit.order)
        search.converge(restarts, FOR_CHEAP_SCORES)
        return fit._replace(order=search.order.tolist(), parents=search.all_parents())

    def _em(self, fit: FactorFit) -> FactorFit:
        """Refit B, L and v on the fit's graph. All columns are regressed in one padded batch."""
        p = self.p
        marginal_variances = self.covariance.diagonal()
        in_degrees = np.array([len(parents) for parents in fit.parents])
        used = np.arange(in_degrees.max()) < in_degrees[:, None]
        causes = np.zeros(used.shape, np.intp)
        effects = np.arange(p)[:, None]
        causes[used] = [cause for parents in fit.parents for cause in parents]
        pair_used = used[:, :, None] & used[:, None, :]
        cross_covariance = fit.cross_covariance
        parent_covariances = self.covariance[causes[:, :, None], causes[:, None, :]]
        child_covariances = self.covariance[causes, effects]
        # The padding regresses on nothing, and a parent that others span gets no weight.
        ridge = np.where(used, 1e-12 * marginal_variances[causes], 1)[:, :, None] * np.eye(
            used.shape[1]
        )
        for _ in range(_EM_STEPS if fit.rank else 1):
            parents_cross = cross_covariance[causes]
            products = (
                child_covariances - (parents_cross @ cross_covariance[:, :, None])[..., 0]
            ) * used
            gram = (
                parent_covariances - parents_cross @ parents_cross.transpose(0, 2, 1)
            ) * pair_used + ridge
            slopes = np.linalg.solve(gram, products[..., None])[..., 0]
            unexplained = (
                marginal_variances
                - (cross_covariance**2).sum(axis=1)
                - (slopes * products).sum(axis=1)
            )
            variances = np.maximum(unexplained, 1e-12 * marginal_variances)
            loadings = cross_covariance - (slopes[:, None, :] @ parents_cross)[:, 0]
            uncertainty = np.linalg.inv(np.eye(fit.rank) + (loadings.T / variances) @ loadings)
            noise_regression = loadings / variances[:, None] @ uncertainty
            regression = noise_regression.copy()
            np.subtract.at(regression, causes, slopes[:, :, None] * noise_regression[:, None, :])
            cross_covariance = self._e_step(regression, uncertainty)
        # The residuals x - B'x have the covariance L L' + diag(v), which Woodbury's identity
        # inverts.
        squares = marginal_variances + (
            slopes * ((parent_covariances @ slopes[..., None])[..., 0] - 2 * child_covariances)
        ).sum(axis=1)
        explained = np.linalg.solve(
            uncertainty, regression.T @ self.covariance @ regression
        ).trace()
        deviance = (np.log(variances) + squares / variances).sum() - explained
        deviance -= np.linalg.slogdet(uncertainty)[1]
        score = -self.n / 2 * deviance - self._penalty * (in_degrees.sum() + loadings.size)
        leverage = (noise_regression * loadings).sum(axis=1)
        return FactorFit(
            fit.order, fit.parents, cross_covariance, regression, uncertainty, leverage, score
        )
