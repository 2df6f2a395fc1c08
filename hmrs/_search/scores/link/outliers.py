"""Finding outliers: single wrong cells, such as a slipped decimal mark or a code for a gap.

A cell is an outlier only if nothing else accounts for it. Its residual must stand apart from the
tail that the other residuals show. The other link must miss it too, and rows with like fitted
values must fit far better, or the fault is the model's. And another value in its place must make
the whole row fit, which fails for a true shock, since that reaches the variable's effects.

The constants are judgements, for the reasons that stand beside them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import log, sqrt
from statistics import NormalDist

import numpy as np

from hmrs._families.noise.likelihood import SAMPLE_ROWS
from hmrs._search.scores.shared import LEAST_UNEXPLAINED

from .score import LinkScore, Regression

# Fewer rows than this say too little about a tail.
_FEWEST_ROWS = 30
# The tail is extrapolated from the sizes that these fractions of a node's residuals exceed.
_INNER_TAIL = 0.2
_OUTER_TAIL = 0.02
_GAUSSIAN_INNER = NormalDist().inv_cdf(1 - _INNER_TAIL / 2)
# The chance that a table has a genuine residual beyond the limit, if its tails are as extrapolated.
_FALSE_ALARM = 0.05
# How unlikely the gap between the outliers' residuals and the rest must be, under a power-law tail.
_GAP_ODDS = 10.0
# Rounding can leave an exact relation with residuals of any shape, but none this large.
_SMALLEST_OUTLIER = 0.01
# The log of the largest multiple of its mean that a value counts as. More would swamp all digits.
_FARTHEST = 25
# With outliers in more than this fraction of the rows, the model is at fault and not the cells.
_MOST_ROW_FRACTION = 0.05
# Values to try in a cell's place, in deviations from its fitted value.
_REPAIRS = np.linspace(-3, 3, 13)[:, None]

Graph = Sequence[Sequence[int]]


def find_outliers(
    fitted: Sequence[tuple[LinkScore, Graph]], order: Sequence[int]
) -> list[tuple[int, int]]:
    """Return the (row, node) of each outlier of the table, among the rows set aside too.

    `fitted` holds a graph for each link, the best first, and `order` is a causal order of that one.
    """
    columns = fitted[0][0].columns
    n = len(columns.rows)
    if n < _FEWEST_ROWS:
        return []
    best, *others = (_Equations(*pair) for pair in fitted)

    def find(false_alarms: float, need_gap: bool) -> dict[tuple[int, int], float]:
        log_rarity = log(n * columns.p / false_alarms)
        suspects = {}
        for node in order:
            node_suspects = _suspects(node, best, others, log_rarity, need_gap)
            if node_suspects:
                suspects[node] = node_suspects
        return _blame(best, suspects) if suspects else {}

    cells = find(_FALSE_ALARM, need_gap=True)
    # Where more outliers are plain than heavy tails could explain, a doubtful one is likely real.
    if len(cells) >= max(3, columns.p / 4):
        cells = find(len(cells) / 10, need_gap=False)
    worst_first = dict.fromkeys(row for row, _ in sorted(cells, key=lambda cell: -cells[cell]))
    rows = set(list(worst_first)[: int(_MOST_ROW_FRACTION * n)])
    if not rows:
        return []
    # A column must not lose all that varies in it.
    for node in np.flatnonzero(columns.tie_fractions > 0.5):
        values = columns.raw_values()[node]
        if np.ptp(np.log(np.delete(values, list(rows)))) < 1e-9:
            rows -= set(np.flatnonzero(values != np.median(values)).tolist())
    return sorted(cell for cell in cells if cell[0] in rows)


@dataclass(frozen=True)
class _Line:
    node: int
    parents: np.ndarray
    intercept: float
    slopes: np.ndarray
    variance: float

    def residuals(self, logs: np.ndarray, predictors: np.ndarray) -> np.ndarray:
        return logs[self.node] - self.intercept - self.slopes @ predictors[self.parents]

    def loss(self, residuals: np.ndarray) -> np.ndarray:
        """Return minus the log density of Student's t with 4 degrees of freedom.

        Its heavy tails keep one equation from outweighing all others.
        """
        return 2.5 * np.log1p(residuals**2 / (4 * self.variance))


class _Equations:
    """A graph's least-squares equations, applied to the rows that it was fitted to and the rest."""

    def __init__(self, score: LinkScore, graph: Graph) -> None:
        self.score = score
        self.graph = graph
        self._aside = score.columns.aside
        self._aside_logs, self._aside_predictors = self.standardised(self._aside)

    def fit(self, node: int) -> Regression:
        return self.score.regression(node, self.graph[node])

    def fit_without(self, node: int, rows: np.ndarray) -> _Line:
        """Refit without some rows, since outliers of one row can seem to explain each other."""
        columns = self.score.columns
        parents = self.fit(node).parents
        used = ~np.isin(np.delete(np.arange(len(columns.rows)), self._aside), rows)
        sample = np.flatnonzero(used)[:: max(1, columns.n // SAMPLE_ROWS)]
        target = columns.logs.rows[node, sample]
        design = np.vstack(
            [np.ones(len(sample)), self.score.predictors.rows[np.ix_(parents, sample)]]
        )
        weights = np.linalg.lstsq(design.T, target, rcond=1e-10)[0]
        variance = max(float(np.mean((target - weights @ design) ** 2)), LEAST_UNEXPLAINED)
        return _Line(node, parents, weights[0], weights[1:], variance)

    def standardised(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the logs and the predictors of some rows, with a row for each node."""
        columns = self.score.columns
        logs = np.log(columns.raw_values(rows))
        logs = (logs - columns.logs.means[:, None]) / columns.logs.spreads[:, None]
        return logs, self.predictor(np.arange(columns.p)[:, None], logs).copy()

    def predictor(self, node: int | np.ndarray, logs: np.ndarray) -> np.ndarray:
        """Turn a node's standardised logs into its standardised predictor."""
        if self.score.link == "loglog":
            return logs
        log_scale = self.score.columns.logs
        raw_scale = self.score.predictors
        log_ratios = (
            log_scale.means[node] + log_scale.spreads[node] * logs - np.log(raw_scale.means[node])
        )
        return np.expm1(np.minimum(log_ratios, _FARTHEST)) * (
            raw_scale.means[node] / raw_scale.spreads[node]
        )

    def residuals(self, node: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the node's residual and fitted value in every row of the table."""
        parents, _, slopes, _ = self.fit(node)
        logs = self.score.columns.logs.rows[node]
        fitted = np.zeros(self.score.n)
        for parent, slope in zip(parents, slopes, strict=True):
            fitted += slope * self.score.predictors.rows[parent]
        if len(self._aside):
            places = self._aside - np.arange(len(self._aside))
            logs = np.insert(logs, places, self._aside_logs[node])
            fitted = np.insert(fitted, places, slopes @ self._aside_predictors[parents])
        return logs - fitted, fitted


@dataclass(frozen=True)
class _Suspects:
    rows: np.ndarray
    limit: float


def _suspects(
    node: int, best: _Equations, others: Sequence[_Equations], log_rarity: float, need_gap: bool
) -> _Suspects | None:
    score = best.score
    # In a column that is mostly one value, the others are rare but not wrong.
    if score.columns.tie_fractions[node] > 0.5:
        return None
    residuals, fitted = best.residuals(node)
    n = len(residuals)
    # A shortcut: even with the deviation swollen by as many outliers as can be found, none is.
    swollen = 1 + 2 * log_rarity * _rank(_OUTER_TAIL, n) / n
    if (
        max(residuals.max(), -residuals.min()) ** 2 * swollen
        < 2 * log_rarity * best.fit(node).unexplained
    ):
        return None
    residuals -= np.median(residuals)
    sizes = np.abs(residuals)
    limit = _limit(np.sort(sizes)[::-1], log_rarity, need_gap)
    rows = np.flatnonzero(sizes > limit)
    if not len(rows):
        return None
    for other in others:
        logs, predictors = other.standardised(rows)
        other_residuals = other.fit_without(node, rows).residuals(logs, predictors)
        missed = other_residuals / residuals[rows] > 0.5
        # A row that is far out in most columns, such as a row of codes, can fit a link by chance.
        far_out = np.median(np.abs(logs), axis=0) ** 2 > 2 * log_rarity
        rows = rows[missed | far_out]
    if len(rows) and len(best.graph[node]):
        rows = rows[sizes[rows] > 2 * _nearby_size(fitted, sizes, limit, rows)]
    return _Suspects(rows, limit) if len(rows) else None


def _rank(fraction: float, n: int) -> int:
    return max(round(fraction * n), 2)


def _limit(sizes: np.ndarray, log_rarity: float, need_gap: bool) -> float:
    """Return the size beyond which a residual is no part of the tail. `sizes` run downwards.

    `log_rarity` is minus the log of the fraction of genuine residuals that may lie beyond it.
    """
    n = len(sizes)
    ranks = np.array([_rank(_INNER_TAIL, n), _rank(_OUTER_TAIL, n)])
    inner, outer = sizes[ranks]
    inner_rarity, outer_rarity = np.log(n / (ranks + 1))
    if not inner > 0:
        return np.inf
    growth = max(log(outer / inner), 1e-3)
    # Gaussian and exponential tails are straight lines in the log of the rarity, and power laws
    # in the rarity itself.
    light_log_ratio = growth * log(log_rarity / outer_rarity) / log(outer_rarity / inner_rarity)
    tail_index = (outer_rarity - inner_rarity) / growth
    gaussian_limit = max(inner / _GAUSSIAN_INNER * sqrt(2 * log_rarity), _SMALLEST_OUTLIER)
    light_limit = max(outer * np.exp(min(light_log_ratio, 100)), gaussian_limit)
    if not need_gap:
        return light_limit
    limit = max(outer * np.exp(min((log_rarity - outer_rarity) / tail_index, 100)), light_limit)
    # Between the two, a gap decides. Under a power law, these multiples of the gaps are Exp(1).
    k = np.arange(1, np.count_nonzero(sizes > light_limit) + 1)
    apart = k[k * tail_index * np.log(sizes[k - 1] / sizes[k]) > np.log(_GAP_ODDS * k * k)]
    return min(limit, max(light_limit, sizes[apart[-1]])) if len(apart) else limit


def _nearby_size(
    fitted: np.ndarray, sizes: np.ndarray, limit: float, rows: np.ndarray
) -> np.ndarray:
    """Return the second largest ordinary residual among those fitted most like each of `rows`."""
    ordinary = np.flatnonzero(sizes <= limit)
    ordinary = ordinary[np.argsort(fitted[ordinary], kind="stable")]
    width = min(_FEWEST_ROWS, len(ordinary))
    starts = np.searchsorted(fitted[ordinary], fitted[rows]) - width // 2
    windows = np.clip(starts, 0, len(ordinary) - width)[:, None] + np.arange(width)
    return np.sort(sizes[ordinary[windows]])[:, -2]


def _blame(equations: _Equations, suspects: dict[int, _Suspects]) -> dict[tuple[int, int], float]:
    """Trace each suspect residual to the cell, its node's or a parent's, that best mends its row.

    Returns how much each such cell mends. Causes come first, and what is mended stays so.
    """
    rows = np.unique(np.concatenate([suspected.rows for suspected in suspects.values()]))
    logs, predictors = equations.standardised(rows)
    children: list[list[int]] = [[] for _ in equations.graph]
    for node, parents in enumerate(equations.graph):
        for parent in parents:
            children[parent].append(node)

    @cache
    def line(node: int) -> _Line:
        return equations.fit_without(node, rows)

    def residual(node: int, rows_at: np.ndarray) -> np.ndarray:
        return line(node).residuals(logs, predictors)[rows_at]

    def repair(node: int, rows_at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the fall in loss from the best other value of the node, and that value."""
        residuals = residual(node, rows_at)
        tried = _REPAIRS * sqrt(line(node).variance)
        values = logs[node, rows_at] - residuals + tried
        gains = line(node).loss(residuals) - line(node).loss(tried)
        moved = equations.predictor(node, values) - predictors[node, rows_at]
        for child in children[node]:
            slope = line(child).slopes[list(equations.graph[child]).index(node)]
            child_residuals = residual(child, rows_at)
            gains += line(child).loss(child_residuals) - line(child).loss(
                child_residuals - slope * moved
            )
        return gains.max(axis=0), values[gains.argmax(axis=0), np.arange(len(rows_at))]

    cells = {}
    for node, suspected in suspects.items():
        rows_at = np.searchsorted(rows, suspected.rows)
        rows_at = rows_at[np.abs(residual(node, rows_at)) > suspected.limit / 2]
        candidates = [node, *equations.graph[node]]
        gains, values = np.array(
            [repair(candidate, rows_at) for candidate in candidates]
        ).transpose(1, 0, 2)
        for k in np.flatnonzero(gains.max(axis=0) > line(node).loss(residual(node, rows_at)) / 2):
            best = gains[:, k].argmax()
            blamed = candidates[best]
            place = rows_at[k]
            logs[blamed, place] = values[best, k]
            predictors[blamed, place] = equations.predictor(blamed, values[best, k])
            cells[int(rows[place]), blamed] = float(gains[best, k])
    return cells
