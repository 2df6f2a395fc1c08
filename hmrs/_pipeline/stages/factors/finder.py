"""Finding a table's hidden factors, and drawing them for each row."""

from dataclasses import replace

import numpy as np
from scipy.linalg import orth

from hmrs._data.composition import Composition
from hmrs._data.factors import HiddenFactors
from hmrs._data.knowledge import Constraints
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._equations.terms import Basis, Term, on_main_scale
from hmrs._families.distribution import parameter_cost
from hmrs._pipeline.options import is_auto
from hmrs._pipeline.search import MOST_ROWS, WORTH_A_FORM, SearchProblem, fit_graph
from hmrs._search.factors import SIZE_LIKE, FactorFit, FactorSearch, most_factors
from hmrs._search.scores.forms.score import LINK_OPTIONS, FormOptions
from hmrs._search.scores.shared import edge_penalty

from .redrawing import GAUSSIAN, redrawn_under_equations

# Beyond so many columns the search takes seconds, so a cheap test comes first.
_WIDE = 200
# The variance of a composition's unknown total, over that of its parts. It stands for a flat prior.
_UNKNOWN_TOTAL = 100


class FactorFinder:
    """Chooses the factors on the covariance of the columns' logarithms, within conditions.

    The parts of a composition are amounts over an unknown total. Adding a large constant to their
    covariance gives what it would be if that total were random and varied widely, which is one more
    factor.

    Parameters
    ----------
    count : int or "auto"
        The number of factors.
    inflation : float
        The rows count as if they were fewer by this factor.
    composition : Composition, optional
        The columns that are parts of a total.
    """

    def __init__(
        self,
        problem: SearchProblem,
        count: int | str,
        inflation: float,
        composition: Composition | None = None,
    ) -> None:
        self._problem, self._composition, self.count = problem, composition, 0
        self._search: FactorSearch | None = None
        table = problem.table
        if count == 0 or not most_factors(table.p):
            return
        scaled = table.adjusted(on_main_scale(table))
        self._scaled = _without_further_contrasts(scaled.copy() if composition else scaled, table)
        if composition:
            # What those contrasts did to most parts alike, they did to the total.
            self._total_by_category = np.median((scaled - self._scaled)[composition.parts], axis=0)
        rows = min(len(table), MOST_ROWS)
        self._n = min(tempered_n(rows), rows - table.group_count + 1, int(len(table) / inflation))
        if not is_auto(count):
            self._search, self.count = self._search_on(self._scaled), int(count)
        elif composition or table.p <= _WIDE or _could_matter(self._scaled[:, :rows], self._n):
            self._choose_count()
        else:
            del self._scaled

    def as_terms(self) -> tuple[np.ndarray, HiddenFactors, np.ndarray]:
        """Return a draw of the factors, how they act, and their regression on the columns."""
        assert self._search
        fit = self._search.fit(self.count)
        turn = rotation(fit.cross_covariance)
        factors, loadings = self._drawn(fit) @ turn, fit.cross_covariance @ turn
        total = None
        if self._composition:
            parts, total = self._composition.parts, self._composition.total
            loading = loadings[parts, 0].mean()
            factors[:, 0] += self._total_by_category / loading
            spread = factors[:, 0].std()
            loadings[:, 0] = parts * loading * spread
            factors[:, 0] /= spread
        hidden = HiddenFactors(loadings, np.zeros(len(loadings)), fit.leverage, total)
        return factors, hidden, fit.regression @ turn

    def table_with_factors(self) -> Table:
        """Return the table with the chosen factors. A size divides the values, if that fits."""
        table = self._problem.table
        if not (self._search and self.count):
            return table
        fit = self._search.fit(self.count)
        factors, as_terms, _ = self.as_terms()
        first_loadings = as_terms.loadings[:, 0]
        exposures = first_loadings * table.columns_where(lambda family: family.is_amount)
        divided = table.with_factors(factors, replace(as_terms, exposures=exposures))
        if self._composition:
            # Among many parts, no one column's misfit moves the total.
            if table.p > _WIDE or all(family.continuous for family in table.families):
                return divided
            return redrawn_under_equations(replace(self._problem, table=divided), fit.order)
        chosen = table.with_factors(factors, as_terms)
        straight_score = self._score(chosen, fit, LINK_OPTIONS["loglog"])
        curved_score = self._score(chosen, fit, GAUSSIAN)
        cost = edge_penalty(*table.values.shape)
        if np.mean(first_loadings > 0) >= SIZE_LIKE:
            divided_score = self._score(divided, fit, GAUSSIAN)
            if divided_score > curved_score + cost:
                chosen, curved_score = divided, divided_score
        # The covariance says all there is to say of straight lines among complete columns.
        plain = all(family.follows_one_link for family in table.families) and table.observed.all()
        if plain and curved_score < straight_score + WORTH_A_FORM * cost:
            return chosen
        return redrawn_under_equations(replace(self._problem, table=chosen), fit.order)

    def with_one_more(self, table: Table, edges: int) -> Table | None:
        """Add one more factor to some of the rows, if the covariance has entries to spare."""
        p, count = table.p, self.count + 1
        if not self._search or p * count + edges >= p * (p - 1) / 2:
            return None
        positions = self._problem.table.roles.positions
        order = np.argsort(positions)
        rows = order[np.searchsorted(positions[order], table.roles.positions)]
        factors, drawn = table.roles.factors, self._drawn(self._search.fit(count))[rows]
        drawn -= factors @ np.linalg.lstsq(factors, drawn, rcond=None)[0]
        new = np.linalg.svd(drawn, full_matrices=False)[0][:, :1] * np.sqrt(len(rows))
        return replace(table, roles=replace(table.roles, factors=np.hstack([factors, new])))

    def _choose_count(self) -> None:
        """Choose the number of factors, unless a curve of one column does their work better."""
        search = self._search_on(self._scaled)
        count = search.best(1 if self._composition else 0)
        while count and not self._composition:
            scaled, cost = self._without_a_hub(search.fit(count))
            rival = self._search_on(scaled)
            if rival.fit(count - 1).score - cost <= search.fit(count).score:
                break
            self._scaled, search = scaled, rival
            count = search.best(0)
        self._search, self.count = search, count

    def _search_on(self, scaled: np.ndarray) -> FactorSearch:
        sample = scaled[:, :MOST_ROWS]
        covariance = sample @ sample.T / sample.shape[1]
        # A column that only restates the conditions must keep something that varies.
        covariance += 1e-9 * covariance.diagonal().mean() * np.eye(len(scaled))
        parts = self._composition.parts if self._composition else None
        return factor_search(covariance, self._n, self._problem.constraints, parts)

    def _without_a_hub(self, fit: FactorFit) -> tuple[np.ndarray, float]:
        """Take from all other columns a curve of the one that best predicts a factor.

        Returns what is left, and the cost of those curves. A hub that acts along a curve leaves
        its children more alike than any straight edges from it explain.
        """
        table, p = self._problem.table, len(self._scaled)
        factors = np.linalg.qr(self._scaled.T @ fit.regression)[0]

        def curves(j: int) -> np.ndarray:
            values = table.values[:, j]
            basis = Basis.of(values, table.kinds[j], table.log_sizes)
            terms = [basis.predictors(values, table.log_sizes, t) for t in (Term.RAW, Term.CURVE)]
            return orth(table.adjusted(np.vstack(terms)).T, 1e-8)

        correlations = [np.linalg.norm(curves(j).T @ factors, 2) for j in range(p)]
        hub = int(np.argmax(np.round(correlations, 9)))
        axes = curves(hub)
        scaled = self._scaled - self._scaled @ axes @ axes.T
        scaled[hub] = self._scaled[hub]
        curve_cost = edge_penalty(self._n, p) + (axes.shape[1] - 1) * parameter_cost(self._n)
        return scaled, (p - 1) * curve_cost

    def _drawn(self, fit: FactorFit) -> np.ndarray:
        """Draw the factors from their posterior. Its mean would leave the noise too tidy."""
        noise = np.random.default_rng(1).standard_normal((self._scaled.shape[1], fit.rank))
        return self._scaled.T @ fit.regression + noise @ np.linalg.cholesky(fit.uncertainty).T

    def _score(self, table: Table, fit: FactorFit, options: FormOptions) -> float:
        """Score the recorded values on the fit's graph."""
        problem = replace(self._problem, table=table).take(slice(ENOUGH_ROWS))
        jacobian = np.log(problem.table.hidden_sizes[problem.table.values > 0]).sum()
        selector = problem.selector(replace(options, shapes=False))
        return fit_graph(selector, fit.order, fit.parents).score - jacobian


def factor_search(
    covariance: np.ndarray, n: int, constraints: Constraints, parts: np.ndarray | None
) -> FactorSearch:
    """The `parts` of a composition are given a total that varies widely."""
    if parts is not None:
        variance = covariance.diagonal()[parts].mean()
        covariance = covariance + _UNKNOWN_TOTAL * variance * np.outer(parts, parts)
    return FactorSearch(covariance, n, constraints, parts)


def tempered_n(rows: int) -> int:
    """Count many rows as fewer, as the score for forms does, so that a small misfit is no edge."""
    return min(rows, int(np.sqrt(ENOUGH_ROWS * rows)))


def rotation(loadings: np.ndarray) -> np.ndarray:
    """Any rotation of the factors fits alike. Take principal axes, after a size if there is one."""
    axes, mean = np.linalg.svd(loadings, full_matrices=False)[2].T, loadings.mean(axis=0)
    if np.mean(loadings @ mean > 0) >= SIZE_LIKE:
        axes = np.linalg.qr(np.column_stack([mean, axes[:, 1:]]))[0]
    return axes * np.where(mean @ axes < 0, -1, 1)


def _without_further_contrasts(scaled: np.ndarray, table: Table) -> np.ndarray:
    """A line takes one contrast of a column's categories. The others would pass for factors."""
    has_categories = table.columns_where(lambda family: family.has_categories)
    for j in np.flatnonzero(has_categories):
        values = table.values[:, j]
        contrasts = table.adjusted(1.0 * (np.unique(values)[:, None] == values))
        contrasts -= np.outer(contrasts @ scaled[j], scaled[j]) / (scaled[j] @ scaled[j] + 1e-12)
        axes = orth(contrasts.T, 1e-8)
        scaled[~has_categories] -= scaled[~has_categories] @ axes @ axes.T
    return scaled


def _could_matter(scaled: np.ndarray, n: int) -> bool:
    """Whether the first principal component gives a usual pair half of an edge's correlation."""
    p, lengths = len(scaled), np.maximum(np.linalg.norm(scaled, axis=1), 1e-300)
    axis = np.cos(np.arange(p))
    # The power method.
    for _ in range(20):
        axis = scaled @ (axis / np.linalg.norm(axis) / lengths @ scaled) / lengths
    return bool(np.linalg.norm(axis) / p > np.sqrt(2 * edge_penalty(n, p) / n) / 2)
