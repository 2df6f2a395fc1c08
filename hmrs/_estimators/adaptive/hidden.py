"""Finding a table's hidden factors, and drawing them for each row."""

from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from hmrs._data.hidden import Hidden, total_of_shares
from hmrs._data.table import ENOUGH_ROWS, Measured, centred
from hmrs._model.terms import Basis
from hmrs._search.factors import FactorFit, FactorSearch, most_factors
from hmrs._search.scores.forms.score import Style
from hmrs._search.scores.shared import edge_penalty

from .forms import MOST_ROWS, Task, on_graph

# Kinds that can be divided by a size. A count must stay whole, so its size is a term alone.
_AMOUNTS = ("positive", "censored", "hurdle")
# A factor that raises this share of the columns may be a size.
SIZE_LIKE = 0.9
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

    def __init__(self, task: Task, setting: int | str) -> None:
        self._task, self._search, self.count = task, None, 0
        table, p = task.table, len(task.table.kinds)
        if setting == 0 or not most_factors(p):
            return
        self._levels = centred(log_levels(table), table.groups)
        self._total = None
        if set(table.kinds).issubset(_AMOUNTS):
            self._total = total_of_shares(
                np.where(
                    np.isfinite(table.ceilings), 0, np.where(table.observed, table.values, np.nan)
                )
            )
        sample = self._levels[:, :MOST_ROWS]
        # As in the search for forms, many rows must not make a small misfit count as evidence.
        n = min(
            sample.shape[1] - table.group_count + 1, int(np.sqrt(ENOUGH_ROWS * sample.shape[1]))
        )
        if setting == "auto" and not self._total and p > _WIDE and not _could_matter(sample, n):
            return
        covariance = sample @ sample.T / sample.shape[1]
        # A column that only restates the conditions must keep something that varies.
        covariance += 1e-9 * covariance.diagonal().mean() * np.eye(p)
        covariance += _UNKNOWN_TOTAL * covariance.diagonal().mean() * bool(self._total)
        self._search = FactorSearch(covariance, n, task.constraints)
        self.count = self._search.best(1 if self._total else 0) if setting == "auto" else int(setting)

    def task(self) -> Task:
        """Return the task with the chosen factors. A size divides the values, if that fits."""
        if not (self._search and self.count):
            return self._task
        fit = self._search.fit(self.count)
        as_term, as_size = (self._drawn(fit, self._task.table, sized) for sized in (False, True))
        assert as_size.hidden
        if self._total or not as_size.hidden.exposures.any():
            return replace(self._task, table=as_size)

        def score(table: Measured) -> float:
            own = replace(self._task, table=table.take(slice(ENOUGH_ROWS)))
            jacobian = np.log(own.table.hidden_sizes[own.table.values > 0]).sum()
            return (
                on_graph(own.family(Style(shapes=False)), fit.order, fit.parents).score - jacobian
            )

        # Along straight lines the two are the same model.
        better = score(as_size) > score(as_term) + edge_penalty(*as_term.values.shape)
        return replace(self._task, table=as_size if better else as_term)

    def with_one_more(self, table: Measured, edges: int) -> Measured | None:
        """Return some of the task's rows with one more factor, if the table is wide enough."""
        p, count = len(table.kinds), self.count + 1
        if not self._search or 2 * (p * count + edges) > p * (p - 1) / 2 * _SPARE:
            return None
        sized = bool(table.hidden and table.hidden.exposures.any())
        return self._drawn(self._search.fit(count), table, sized)

    def _drawn(self, fit: FactorFit, table: Measured, sized: bool) -> Measured:
        """Draw the factors from their posterior. Its mean would leave the noise too tidy."""
        all_rows = self._task.table.roles.positions
        rows = np.argsort(all_rows)[table.roles.positions]
        noise = np.random.default_rng(1).standard_normal((len(all_rows), fit.count))[rows]
        factors = (self._levels.T @ fit.regression)[rows] + noise @ np.linalg.cholesky(
            fit.uncertainty
        ).T
        turn = _rotation(fit.shared)
        factors, loadings = factors @ turn, fit.shared @ turn
        if self._total:
            spread = factors[:, 0].std()
            loadings[:, 0], factors[:, 0] = loadings[:, 0].mean() * spread, factors[:, 0] / spread
        is_size = self._total or (sized and np.mean(loadings[:, 0] > 0) >= SIZE_LIKE)
        exposures = loadings[:, 0] * np.isin(table.kinds, _AMOUNTS) * bool(is_size)
        return table.with_factors(factors, Hidden(loadings, exposures, fit.leverage, self._total))


_SPARE = 2


def log_levels(table: Measured) -> np.ndarray:
    """Return a row for each column: its logarithms or, if it has none, its standard scores."""
    levels = np.empty(table.values.shape[::-1])
    for j, (values, kind) in enumerate(zip(table.values.T, table.kinds, strict=True)):
        basis = Basis.of(values, kind, table.log_sizes)
        levels[j] = basis.main(values, table.log_sizes) * (basis.spread if basis.logged else 1)
    return levels


def _could_matter(levels: np.ndarray, n: int) -> bool:
    """Whether the first principal component gives a usual pair half of an edge's correlation."""
    p, lengths = len(levels), np.maximum(np.linalg.norm(levels, axis=1), 1e-300)
    axis = np.cos(np.arange(p))
    for _ in range(20):
        axis = levels @ (axis / np.linalg.norm(axis) / lengths @ levels) / lengths
    return bool(np.linalg.norm(axis) / p > np.sqrt(2 * edge_penalty(n, p) / n) / 2)


def _rotation(shared: np.ndarray) -> np.ndarray:
    """Any rotation of the factors fits alike. Take principal axes, after a size if there is one."""
    axes, mean = np.linalg.svd(shared, full_matrices=False)[2].T, shared.mean(axis=0)
    if np.mean(shared @ mean > 0) >= SIZE_LIKE:
        axes = np.linalg.qr(np.column_stack([mean, axes[:, 1:]]))[0]
    return axes * np.where(mean @ axes < 0, -1, 1)
