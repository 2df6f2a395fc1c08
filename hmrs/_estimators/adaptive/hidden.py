"""Finding a table's hidden factors, and drawing them for each row."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from scipy.linalg import orth

from hmrs._data.categories import LEVELLED
from hmrs._data.factors import HiddenFactors, composition_total
from hmrs._data.measured_table import ENOUGH_ROWS, Table
from hmrs._equations.terms import Basis, Term, on_main_scale
from hmrs._families.distribution import parameter_cost
from hmrs._search.factors import FEWEST_FOR_A_SIZE, SIZE_LIKE, FactorFit, FactorSearch, most_factors
from hmrs._search.scores.forms.score import LINK_STYLES, FormOptions
from hmrs._search.scores.shared import edge_penalty

from .forms import MOST_ROWS, WORTH_A_FORM, Design, on_graph
from .hidden_redrawing import GAUSSIAN, under_own_laws

# Kinds that can be divided by a size. A count must stay whole, so its size is a term alone.
_AMOUNTS = ("positive", "censored", "hurdle")
# Beyond so many columns the search takes seconds, so a cheap test comes first.
_WIDE = 200
# The variance of the total that shares are given, over theirs. It stands for a flat prior.
_UNKNOWN_TOTAL = 100


def check_setting(hidden: Any, p: int) -> None:
    whole = isinstance(hidden, Integral) and not isinstance(hidden, bool)
    if not (
        0 <= hidden <= most_factors(p) if whole else isinstance(hidden, str) and hidden == "auto"
    ):
        raise ValueError(
            f"hidden must be 'auto' or a whole number from 0 to {most_factors(p)}, the most that "
            f"{p} columns can show, not {hidden!r}."
        )


class FactorFinder:
    """Chooses the factors on the covariance of the columns' logarithms, within conditions.

    Shares are their amounts over an unknown total. Adding a large constant to their covariance
    gives what it would be if that total were random and varied widely, which is one more factor.
    """

    def __init__(self, task: Design, setting: int | str, inflation: float = 1.0) -> None:
        """The rows count as if they were fewer by the factor `inflation`."""
        self._task, self._total, self.count = task, None, 0
        self._search: FactorSearch | None = None
        table, p = task.table, len(task.table.kinds)
        if setting == 0 or not most_factors(p):
            return
        self._levels = table.adjusted(on_main_scale(table))
        self._levels = _without_further_levels(self._levels, table)
        if p >= FEWEST_FOR_A_SIZE and set(table.kinds).issubset(_AMOUNTS):
            self._total = composition_total(table.recorded)
        # As in the search for forms, many rows must not make a small misfit count as evidence.
        rows = min(len(table), MOST_ROWS)
        self._n = min(
            rows - table.group_count + 1,
            int(np.sqrt(ENOUGH_ROWS * rows)),
            int(len(table) / inflation),
        )
        if setting != "auto":
            self._search, self.count = self._search_on(self._levels), int(setting)
        elif self._total or p <= _WIDE or _could_matter(self._levels[:, :rows], self._n):
            self._choose()
        else:
            del self._levels

    def _choose(self) -> None:
        """Choose the number of factors, unless a curve of one column does their work better."""
        search = self._search_on(self._levels)
        while (count := search.best(1 if self._total else 0)) and not self._total:
            levels, cost = self._without_a_hub(search.fit(count))
            rival = self._search_on(levels)
            if rival.fit(count - 1).score - cost <= search.fit(count).score:
                break
            self._levels, search = levels, rival
        self._search, self.count = search, count

    def _search_on(self, levels: np.ndarray) -> FactorSearch:
        sample = levels[:, :MOST_ROWS]
        covariance = sample @ sample.T / sample.shape[1]
        # A column that only restates the conditions must keep something that varies.
        covariance += 1e-9 * covariance.diagonal().mean() * np.eye(len(levels))
        covariance += _UNKNOWN_TOTAL * covariance.diagonal().mean() * bool(self._total)
        return FactorSearch(covariance, self._n, self._task.constraints)

    def _without_a_hub(self, fit: FactorFit) -> tuple[np.ndarray, float]:
        """Take from all other columns a curve of the one that best predicts a factor.

        Returns what is left, and the cost of those curves. A hub that acts along a curve leaves
        its children more alike than any straight edges from it explain.
        """
        table, factors = self._task.table, self._levels.T @ fit.regression
        factors = np.linalg.qr(factors)[0]

        def curves(j: int) -> np.ndarray:
            basis = Basis.of(values := table.values[:, j], table.kinds[j], table.log_sizes)
            terms = (basis.predictors(values, table.log_sizes, t) for t in (Term.RAW, Term.CURVE))
            return orth(table.adjusted(np.vstack(list(terms))).T, 1e-8)

        shares = [np.linalg.norm(curves(j).T @ factors, 2) for j in range(len(self._levels))]
        axes = curves(hub := int(np.argmax(np.round(shares, 9))))
        levels = self._levels - self._levels @ axes @ axes.T
        levels[hub] = self._levels[hub]
        each = edge_penalty(self._n, len(levels)) + (axes.shape[1] - 1) * parameter_cost(self._n)
        return levels, (len(levels) - 1) * each

    def as_terms(self) -> tuple[np.ndarray, HiddenFactors, np.ndarray]:
        """Return a draw of the factors, how they act, and their regression on the levels."""
        assert self._search
        fit = self._search.fit(self.count)
        turn = rotation(fit.shared)
        factors, loadings = self._drawn(fit) @ turn, fit.shared @ turn
        if self._total:
            spread = factors[:, 0].std()
            loadings[:, 0], factors[:, 0] = loadings[:, 0].mean() * spread, factors[:, 0] / spread
        hidden = HiddenFactors(loadings, np.zeros(len(loadings)), fit.leverage, self._total)
        return factors, hidden, fit.regression @ turn

    def task(self) -> Design:
        """Return the task with the chosen factors. A size divides the values, if that fits."""
        if not (self._search and self.count):
            return self._task
        fit, table = self._search.fit(self.count), self._task.table
        factors, as_term, _ = self.as_terms()
        loadings = as_term.loadings
        as_size = replace(as_term, exposures=loadings[:, 0] * np.isin(table.kinds, _AMOUNTS))
        sized = replace(self._task, table=table.with_factors(factors, as_size))
        if self._total:
            return sized
        task = replace(self._task, table=table.with_factors(factors, as_term))
        straight = _score(task, fit, LINK_STYLES["loglog"])
        bent = _score(task, fit, GAUSSIAN)
        cost = edge_penalty(*table.values.shape)
        if (
            np.mean(loadings[:, 0] > 0) >= SIZE_LIKE
            and (own := _score(sized, fit, GAUSSIAN)) > bent + cost
        ):
            task, bent = sized, own
        # The covariance says all there is to say of straight lines among complete columns.
        plain = set(table.kinds) == {"positive"} and table.observed.all()
        return (
            task
            if plain and bent < straight + WORTH_A_FORM * cost
            else under_own_laws(task, fit.order)
        )

    def with_one_more(self, table: Table, edges: int) -> Table | None:
        """Return some of the task's rows with one more factor, if the table is wide enough."""
        p, count = table.p, self.count + 1
        if not self._search or p * count + edges >= p * (p - 1) / 2:
            return None
        order = np.argsort(positions := self._task.table.roles.positions)
        rows = order[np.searchsorted(positions[order], table.roles.positions)]
        known, drawn = table.roles.factors, self._drawn(self._search.fit(count))[rows]
        drawn -= known @ np.linalg.lstsq(known, drawn, rcond=None)[0]
        new = np.linalg.svd(drawn, full_matrices=False)[0][:, :1] * np.sqrt(len(rows))
        return replace(table, roles=replace(table.roles, factors=np.hstack([known, new])))

    def _drawn(self, fit: FactorFit) -> np.ndarray:
        """Draw the factors from their posterior. Its mean would leave the noise too tidy."""
        noise = np.random.default_rng(1).standard_normal((self._levels.shape[1], fit.rank))
        return self._levels.T @ fit.regression + noise @ np.linalg.cholesky(fit.uncertainty).T


def _without_further_levels(levels: np.ndarray, table: Table) -> np.ndarray:
    """A line takes one contrast of a column's levels. The others would pass for factors."""
    named = np.flatnonzero(np.isin(table.kinds, LEVELLED))
    for j in named:
        values = table.values[:, j]
        contrasts = table.adjusted(1.0 * (np.unique(values)[:, None] == values))
        contrasts -= np.outer(contrasts @ levels[j], levels[j]) / (levels[j] @ levels[j] + 1e-12)
        axes, others = orth(contrasts.T, 1e-8), ~np.isin(np.arange(len(levels)), named)
        levels[others] -= levels[others] @ axes @ axes.T
    return levels


def _score(task: Design, fit: FactorFit, style: FormOptions) -> float:
    """Score the recorded values on the fit's graph."""
    task = task.take(slice(ENOUGH_ROWS))
    jacobian = np.log(task.table.hidden_sizes[task.table.values > 0]).sum()
    return (
        on_graph(task.family(replace(style, shapes=False)), fit.order, fit.parents).score - jacobian
    )


def _could_matter(levels: np.ndarray, n: int) -> bool:
    """Whether the first principal component gives a usual pair half of an edge's correlation."""
    p, lengths = len(levels), np.maximum(np.linalg.norm(levels, axis=1), 1e-300)
    axis = np.cos(np.arange(p))
    for _ in range(20):
        axis = levels @ (axis / np.linalg.norm(axis) / lengths @ levels) / lengths
    return bool(np.linalg.norm(axis) / p > np.sqrt(2 * edge_penalty(n, p) / n) / 2)


def rotation(shared: np.ndarray) -> np.ndarray:
    """Any rotation of the factors fits alike. Take principal axes, after a size if there is one."""
    axes, mean = np.linalg.svd(shared, full_matrices=False)[2].T, shared.mean(axis=0)
    if np.mean(shared @ mean > 0) >= SIZE_LIKE:
        axes = np.linalg.qr(np.column_stack([mean, axes[:, 1:]]))[0]
    return axes * np.where(mean @ axes < 0, -1, 1)
