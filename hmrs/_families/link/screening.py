"""Which pairs of nodes the search considers for an edge under one link."""

from collections.abc import Iterator, Sequence

import numpy as np

from hmrs._inputs.knowledge import Constraints
from hmrs._search.masks import mask_of
from hmrs._search.orders import OrderSearch

from .columns import Columns
from .priors import NoisePrior
from .scorer import LIGHT, Scorer

_FIRST_NEIGHBOURS = 4
_NEW_NEIGHBOURS = 2


class LinkSearch(OrderSearch):
    """A search under one link, in which what screening finds changes the scores."""

    def __init__(
        self,
        columns: Columns,
        link: str,
        constraints: Constraints,
        order: Sequence[int],
        ties: bool,
    ) -> None:
        self.scorer = Scorer(columns, link, constraints.required, ties)
        super().__init__(_Screening(self), constraints, order)
        self.work = lambda: self.scorer.regressions_run

    def use(self, prior: NoisePrior) -> None:
        self.scorer.use(prior)
        self.forget(*range(self.scorer.p))


class _Screening:
    def __init__(self, search: LinkSearch) -> None:
        self.search, self.p = search, search.scorer.p

    def choose(self, node: int, candidates: tuple[int, ...]) -> tuple[float, tuple[int, ...]]:
        return self.search.scorer.choose(node, candidates)

    def first_neighbours(self) -> Iterator[tuple[int, int]]:
        """Join each node to those that predict it best on their own."""
        scorer, allowed = self.search.scorer, self.search.constraints.allowed
        gains = np.where(allowed.T, scorer.n * scorer.products**2 / 2, 0)
        for node, row in enumerate(gains):
            for other in _strongest(row, _FIRST_NEIGHBOURS, LIGHT * scorer.penalty):
                yield node, other

    def overlooked(self, node: int, parents: tuple[int, ...], earlier: np.ndarray) -> list[int]:
        """Test the node's residuals against all earlier nodes."""
        scorer, mask = self.search.scorer, mask_of(parents)
        fit = scorer.regression(node, mask)
        shared = scorer.gram[fit.parents]
        unshared = np.ones(scorer.p)
        if parents:
            inner = shared[:, fit.parents] + 1e-10 * np.eye(len(shared))
            unshared -= np.einsum("ij,ij->j", shared, np.linalg.solve(inner, shared))
        usable = earlier & (unshared > 1e-8)
        factor = np.where(usable, scorer.n / 2 / np.maximum(unshared, 1e-8), 0)

        covariances = scorer.products[node] - fit.slopes @ shared
        left = (np.exp(fit.log_deviation) / scorer.columns.logs.spreads[node]) ** 2
        gains = factor * covariances**2 / left
        gains[self.search.neighbours[node]] = 0
        found = _strongest(gains, _NEW_NEIGHBOURS, LIGHT * scorer.penalty)

        if (influence := scorer.influence(node, mask)) is not None:
            gains = factor * (scorer.predictors.rows @ influence / scorer.n) ** 2 / influence.var()
            for other in _strongest(gains, _NEW_NEIGHBOURS, LIGHT * scorer.penalty):
                scorer.hints[node] |= 1 << other
                scorer.hints[other] |= 1 << node
                self.search.forget(node, other)
                found.append(other)
        return found


def _strongest(gains: np.ndarray, most: int, least: float) -> list[int]:
    passed = np.flatnonzero(gains > least)
    return passed[np.argsort(-gains[passed], kind="stable")[:most]].tolist()
