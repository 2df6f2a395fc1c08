"""The score of one node given its parents, and the choice of parents among candidates.

Sets of nodes are bit masks, which are cheap to combine and to use as cache keys.
"""

from math import log
from typing import NamedTuple

import numpy as np

from hmrs._search.masks import mask_of, members

from .columns import Columns
from .least_squares import regress, stepwise
from .noise_fit import fit_shapes
from .priors import NoisePrior, edge_penalty
from .shapes import CONSTANTS, CURVED, EFFICIENCY, FAMILY_OF, FAMILY_STARTS, SHAPES

MOST_PARENTS = 50
# Least squares proposes parents at this share of the full penalty.
LIGHT = 0.5
# A parent that gains this many penalties by least squares is not worth refitting without.
_CERTAIN = 5
# No shape may curve within less than this many deviations times the share of tied values.
_TIE_WIDTH = 3.0
_OCCAM = 0.5 * np.log(EFFICIENCY)
_GAUSSIAN_ENTROPY = 0.5 * log(2 * np.pi * np.e)


class Regression(NamedTuple):
    parents: np.ndarray
    log_deviation: float
    slopes: np.ndarray
    # The parents that a refit might drop, weakest first.
    doubtful: list[int]


class Scorer:
    """Penalised log likelihoods under one link. Higher is better.

    With `prior` None the noise is Gaussian, and no score needs a pass over the rows.
    """

    def __init__(
        self, columns: Columns, link: str, required: np.ndarray, ties: bool = True
    ) -> None:
        self.columns, self.link = columns, link
        n, p = self.n, self.p = columns.n, columns.p
        self.predictors = columns.predictors(link)
        self.gram = self.products = columns.log_correlations
        if link != "loglog":
            rows = self.predictors.rows
            self.gram, self.products = rows @ rows.T / n, columns.logs.rows @ rows.T / n
        self.penalty = edge_penalty(n, p)
        self.parent_costs = [count * self.penalty for count in range(p)]
        self.required = [mask_of(np.flatnonzero(column)) for column in required.T]
        # Neighbours that the noise shape reveals and least squares would overlook.
        self.hints = [0] * p
        self._most = min(MOST_PARENTS, n // 5)
        self._finest = _TIE_WIDTH * columns.tied_shares * ties
        self._log_spreads = np.log(columns.logs.spreads).tolist()
        self._regressions: list[dict[int, Regression]] = [{} for _ in range(p)]
        self._likelihoods: list[dict[int, np.ndarray]] = [{} for _ in range(p)]
        self._proposals: list[dict[int, int]] = [{} for _ in range(p)]
        self.regressions_run = 0
        self.use(None)

    def use(self, prior: NoisePrior | None) -> None:
        self.prior = prior
        self._scores: list[dict[int, float]] = [{} for _ in range(self.p)]

    def choose(self, node: int, candidates: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        """Return the best score, and the parents among `candidates` that give it."""
        score, parents = self._choose(node, mask_of(candidates))
        return score, tuple(members(parents))

    def _choose(self, node: int, candidates: int) -> tuple[float, int]:
        parents = self._propose(node, candidates)
        best = self.score(node, parents)
        for other in self.regression(node, parents).doubtful:
            if (score := self.score(node, parents ^ 1 << other)) > best:
                best, parents = score, parents ^ 1 << other
        for other in members(self.hints[node] & candidates & ~parents):
            if parents.bit_count() >= self._most:
                break
            if (score := self.score(node, parents | 1 << other)) > best:
                best, parents = score, parents | 1 << other
        return best, parents

    def _propose(self, node: int, candidates: int) -> int:
        proposal = self._proposals[node].get(candidates)
        if proposal is None:
            required = self.required[node]
            listed = np.array(members(required) + members(candidates & ~required), dtype=np.intp)
            least_gain = 2 * LIGHT * self.penalty / self.n
            kept = stepwise(
                self.gram, self.products[node], listed, required.bit_count(), least_gain, self._most
            )
            proposal = self._proposals[node][candidates] = mask_of(listed[kept].tolist())
        return proposal

    def score(self, node: int, parents: int) -> float:
        score = self._scores[node].get(parents)
        if score is None:
            deviation, count = self.regression(node, parents).log_deviation, parents.bit_count()
            if self.prior is None:
                score = -self.n * (_GAUSSIAN_ENTROPY + deviation)
            else:
                fit = self._shape_scores(node, parents).max() - self.n * self._log_spreads[node]
                score = float(fit) - self.prior.scale_cost(deviation)
            # The second term is AICc's, and matters only where rows are few.
            score -= self.parent_costs[count] + (count + 2) * (count + 3) / max(
                self.n - count - 3, 1
            )
            self._scores[node][parents] = score
        return score

    def regression(self, node: int, parents: int) -> Regression:
        found = self._regressions[node].get(parents)
        if found is None:
            self.regressions_run += 1
            listed = members(parents)
            indices = np.array(listed, dtype=np.intp)
            left, slopes, gains = regress(self.gram, self.products[node], indices)
            doubtful = [
                other
                for gain, other in sorted(zip(gains.tolist(), listed, strict=True))
                if self.n * gain / 2 < _CERTAIN * self.penalty
                and not self.required[node] >> other & 1
            ]
            deviation = 0.5 * log(left) + self._log_spreads[node]
            found = Regression(indices, deviation, slopes, doubtful)
            self._regressions[node][parents] = found
        return found

    def shape(self, node: int, parents: int) -> int:
        return 0 if self.prior is None else int(self._shape_scores(node, parents).argmax())

    def weights(self, node: int, parents: int) -> np.ndarray:
        """Return the parents' maximum-likelihood weights, in the table's units."""
        slopes = self._fit(node, parents)[self.shape(node, parents), 3:]
        spreads = self.predictors.spreads[members(parents)]
        return slopes * self.columns.logs.spreads[node] / spreads

    def influence(self, node: int, parents: int) -> np.ndarray | None:
        """Return each row's pull on the fit, or None where it is about that of least squares."""
        shape = self.shape(node, parents)
        # The sharpest shapes rest on a handful of rows, too few for a test.
        while shape and self.n * CONSTANTS[shape, CURVED] < 20:
            shape = shape - 1 if FAMILY_OF[shape - 1] == FAMILY_OF[shape] else 0
        if EFFICIENCY[shape] < 1.1:
            return None
        _, width, intercept, *slopes = self._fit(node, parents)[shape]
        fitted = intercept + np.dot(slopes, self.predictors.rows[members(parents)])
        return SHAPES[shape].slope((self.columns.logs.rows[node] - fitted) / width)

    def _shape_scores(self, node: int, parents: int) -> np.ndarray:
        assert self.prior is not None
        likelihoods = self._likelihoods[node].get(parents)
        if likelihoods is None:
            # A sharper shape can overfit more with each weight, so each weight costs more.
            likelihoods = self._fit(node, parents)[:, 0] - (parents.bit_count() + 1) * _OCCAM
            self._likelihoods[node][parents] = likelihoods
        return likelihoods - self.prior.shape_costs

    def _fit(self, node: int, parents: int) -> np.ndarray:
        start = self.regression(node, parents)
        return fit_shapes(
            self.columns.logs.rows[node],
            self.predictors.rows,
            start.parents,
            start.slopes,
            self._finest[node],
            CONSTANTS,
            FAMILY_STARTS,
        )
