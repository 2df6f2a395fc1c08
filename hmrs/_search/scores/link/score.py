"""The score in which one link holds for all nodes."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from math import inf, log
from typing import NamedTuple

import numpy as np

from hmrs._compiled import for_kernels, kernel
from hmrs._data.knowledge import Constraints
from hmrs._families.noise.likelihood import (
    INTERCEPT,
    SAMPLE_ROWS,
    WEIGHTS,
    WIDTH,
    best_shape,
    fit_shapes,
)
from hmrs._families.noise.shapes import (
    CONSTANTS,
    CURVED,
    EFFICIENCY,
    TIE_WIDTH,
    TYPE_OF,
)
from hmrs._model.link import Line
from hmrs._search.answers import ANSWERED, ASKED, Answers, random_tags
from hmrs._search.moves import State
from hmrs._search.orders import Graph, OrderSearch
from hmrs._search.scores.shared import edge_penalty, most_predictors

from .columns import Columns
from .kernels import FIT, NODE, PROPOSAL_FRACTION, SETTINGS, Model, choose_parents, score_parents
from .least_squares import regress
from .priors import pooled_parent_costs
from .screening import NOBODY, fill_influence, most_correlated, most_promising
from .searching import advance_answering

# These constants are judgements about speed. The starting order conditions on no more nodes than
# this, as the cost grows with their square.
_MOST_CONDITIONS = 300
# Nodes are screened in groups of this many, by one matrix product for each group.
_GROUP = 128
# Fitting fewer rows than this takes less time than handing them to another thread.
_ROWS_FOR_THREADS = 30_000
# Compiled code is deaf to Ctrl-C, so a call does no more than takes a fraction of a second.
_ROWS_AT_A_TIME = 500_000
_GAUSSIAN_SCORES_AT_A_TIME = 2500
_NO_INFLUENCE = np.empty((0, 0), np.float32)


class Regression(NamedTuple):
    """Least squares on the standardised columns. `unexplained` is 1 - R^2."""

    parents: np.ndarray
    unexplained: float
    slopes: np.ndarray
    inverse: np.ndarray


class LinkScore:
    """Penalised log likelihoods under one link. The noise is Gaussian until `use_shapes`."""

    def __init__(
        self,
        columns: Columns,
        link: str,
        constraints: Constraints,
        tie_guard: bool = True,
        strictness: float = 1.0,
    ) -> None:
        """`strictness` multiplies the cost of an edge."""
        self.columns = columns
        self.link = link
        self._threads = columns.threads
        n = self.n = columns.n
        p = self.p = columns.p
        self.predictors = columns.predictors(link)
        self._allowed = for_kernels(constraints.allowed, bool)
        self._penalty = strictness * edge_penalty(n, p)
        self._shapes = False
        self._last_parents: dict[int, Sequence[int]] = {}
        self._last: dict[int, Regression] = {}
        # For each node, the fits of its last regression by their number of rows.
        self._last_fits: dict[int, dict[int, np.ndarray]] = {}
        logs = columns.logs.rows
        rows = self.predictors.rows
        gram = products = columns.log_correlations
        if link != "loglog":
            gram, products = columns.correlate(rows, rows), columns.correlate(logs, rows)
        nodes = np.empty(p, NODE)
        nodes["tag"] = random_tags(p)
        nodes["log_spread"] = np.log(columns.logs.spreads)
        nodes["least_width"] = TIE_WIDTH * columns.tie_fractions if tie_guard else 0.0
        required = np.zeros((p, p), bool)
        causes, effects = np.divmod(np.flatnonzero(constraints.required), p)
        required[effects, causes] = True
        self._model = Model(
            logs=logs,
            predictors=rows,
            gram=gram,
            products=products,
            required=required,
            hinted=np.zeros((p, p), bool),
            nodes=nodes,
            settings=np.array([(self._penalty, most_predictors(n), 0, 0, inf)], SETTINGS),
            parent_costs=self._penalty * np.arange(p + 1),
            fits=np.zeros((p, 512 if p < 1000 else 128), FIT),
        )

    def use_shapes(self) -> None:
        self._model.settings["shapes"] = self._shapes = True
        self._model.fits["key"] = 0

    def use_scale_prior(self, centre: float, spread: float) -> None:
        """Put a t prior, with this centre and spread, on each node's log noise deviation."""
        self._model.settings["scale_centre"] = centre
        self._model.settings["scale_spread"] = spread

    def use_in_degree_prior(self, in_degrees: Sequence[int]) -> None:
        self._model.parent_costs[:] = pooled_parent_costs(self.n, self.p, in_degrees)

    def score(self, node: int, parents: Iterable[int]) -> float:
        return score_parents(self._model, node, np.array(sorted(parents), np.int32))[0]

    def regression(self, node: int, parents: Sequence[int]) -> Regression:
        """Regress by least squares. Each node's last result is kept, as most never change."""
        if self._last_parents.get(node) != parents:
            listed = np.array(parents, np.int32)
            fit = regress(self._model.gram, self._model.products[node], listed)
            self._last_parents[node] = parents
            self._last[node] = Regression(listed, *fit)
            self._last_fits.pop(node, None)
        return self._last[node]

    def log_deviation(self, node: int, parents: Sequence[int]) -> float:
        unexplained = self.regression(node, parents).unexplained
        return 0.5 * log(unexplained) + self._model.nodes["log_spread"][node]

    def line(self, node: int, parents: Sequence[int]) -> Line:
        """Return the maximum-likelihood equation of the node's logarithm."""
        listed, unexplained, slopes, inverse = self.regression(node, parents)
        shape = 0
        intercept = 0.0
        width = unexplained**0.5
        if self._shapes:
            fits = self._fit(node, self._model.logs, self._model.predictors)
            shape = _best_shape(fits)
            fit = fits[shape]
            slopes = fit[WEIGHTS:]
            intercept = fit[INTERCEPT]
            width = fit[WIDTH]
        mean, unit = self.columns.logs.means[node], self.columns.logs.spreads[node]
        return Line(listed, unit * slopes, mean + unit * intercept, shape, unit * width, inverse)

    def least_variance_first(self) -> np.ndarray:
        """Place, each time, the node whose log varies least given the nodes placed before it.

        For log-normal noise, that variance is the log of the paper's moment ratio. It takes a step
        of a Cholesky factorisation for each node, and no pass over the rows.
        """
        gram = self._model.gram
        products = self._model.products
        spreads = self.columns.logs.spreads
        scales = (spreads / spreads.max()) ** 2
        unexplained = np.ones(self.p)
        # The covariances of the predictors, and of the logs, with each new direction among the
        # placed predictors.
        predictor_factor, response_factor = np.zeros((2, min(self.p, _MOST_CONDITIONS), self.p))
        placed = []
        for step in range(len(predictor_factor)):
            # Rounded, so that a change of units cannot break a tie another way.
            node = int((unexplained * scales).round(12).argmin())
            projection = predictor_factor[:step, node]
            pivot = 1 - projection @ projection
            if pivot > 1e-9:
                predictor_rest = gram[node] - projection @ predictor_factor[:step]
                response_rest = products[:, node] - projection @ response_factor[:step]
                predictor_factor[step] = predictor_rest / np.sqrt(pivot)
                response_factor[step] = response_rest / np.sqrt(pivot)
            unexplained -= response_factor[step] ** 2
            unexplained[node] = np.inf
            placed.append(node)
        rest = np.argsort((unexplained * scales).round(12), kind="stable")[: self.p - len(placed)]
        return np.append(placed, rest)

    def advance(self, state: State, answers: Answers) -> bool:
        """Move, and answer here what is neither worth other threads nor long in coming."""
        self._threads.stop_if_abandoned()
        in_all = _ROWS_AT_A_TIME // self.n if self._shapes else _GAUSSIAN_SCORES_AT_A_TIME
        threaded = self._shapes and self._threads.count > 1
        at_once = _ROWS_FOR_THREADS // self.n if threaded else in_all
        return advance_answering(state, answers, self._model, at_once, in_all)

    def answer(self, answers: Answers) -> None:
        waiting = answers.records[answers.tally[ANSWERED] : answers.tally[ASKED]]
        if not self._shapes or len(waiting) * self.n < _ROWS_FOR_THREADS:
            choose_parents(self._model, waiting, answers.pool, 0, 1)
            return
        count = self._threads.count
        step = count * max(_ROWS_AT_A_TIME // self.n, 1)
        for start in range(0, len(waiting), step):
            self._threads.stop_if_abandoned()
            choose = partial(choose_parents, self._model, waiting[start : start + step])
            self._threads.map(partial(choose, answers.pool, threads=count), range(count))

    def first_neighbours(self) -> list[tuple[int, int]]:
        least_gain = self._least_squared_correlation(self.n)
        strongest = most_correlated(self._model.products, self._allowed, least_gain).tolist()
        return [(j, k) for j, others in enumerate(strongest) for k in others if k != NOBODY]

    def overlooked(self, search: OrderSearch, nodes: list[int]) -> list[tuple[int, int]]:
        """Test each node's residuals against all earlier nodes."""
        graph = search.graph()
        parents = search.all_parents()

        def screen(start: int) -> list[tuple[int, int, bool]]:
            group = nodes[start : start + _GROUP]
            proposals = self._test(graph, group, self.n, _NO_INFLUENCE)
            if self._shapes:
                proposals += self._test_influence(graph, {node: parents[node] for node in group})
            return proposals

        groups = self._threads.map(screen, range(0, len(nodes), _GROUP))
        proposals = [item for group in groups for item in group]
        hinted = self._model.hinted
        for node, other, is_hint in proposals:
            if is_hint and not hinted[node, other]:
                hinted[node, other] = hinted[other, node] = True
                search.forget([node, other])
        return [(node, other) for node, other, _ in proposals]

    def _test(
        self, graph: Graph, nodes: list[int], rows: int, influence: np.ndarray
    ) -> list[tuple[int, int, bool]]:
        """Return each node, a node that it may have overlooked, and whether influence showed it."""
        self._threads.stop_if_abandoned()
        matrices = self._model.gram, self._model.products, self._allowed
        least_gain = self._least_squared_correlation(rows)
        strongest = most_promising(np.array(nodes), graph, *matrices, least_gain, influence)
        pairs = np.argwhere(strongest != NOBODY).tolist()
        return [(nodes[k], int(strongest[k, rank]), len(influence) > 0) for k, rank in pairs]

    def _test_influence(
        self, graph: Graph, group: dict[int, tuple[int, ...]]
    ) -> list[tuple[int, int, bool]]:
        """Test by each sampled row's influence, psi(residual), where that beats least squares.

        That is from an efficiency of 1.1, with 20 rows on the shape's parabola. Both are
        judgements.
        """
        logs, predictors, single = self._sample
        rows = logs.shape[1]
        tested: list[int] = []
        influence = np.empty((len(group), rows), np.float32)
        for node, parents in group.items():
            listed = self.regression(node, parents).parents
            fits = self._fit(node, logs, predictors)
            shape = _best_shape(fits)
            # The sharpest shapes rest on a handful of rows, too few for a test.
            while shape and rows * CONSTANTS[shape, CURVED] < 20:
                shape = shape - 1 if TYPE_OF[shape - 1] == TYPE_OF[shape] else 0
            if EFFICIENCY[shape] >= 1.1:
                row = influence[len(tested)]
                fill_influence(row, logs[node], predictors, listed, fits[shape], CONSTANTS[shape])
                tested.append(node)
        if not tested:
            return []
        correlations = influence[: len(tested)] @ single.T / np.float32(rows)
        return self._test(graph, tested, rows, correlations)

    def _least_squared_correlation(self, rows: int) -> float:
        """Return the squared correlation that gains enough for a parent to be proposed."""
        return 2 * PROPOSAL_FRACTION * self._penalty / rows

    @cached_property
    def _sample(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Evenly spaced rows of the logs and the predictors, and these in single precision."""
        rows = slice(None, None, max(1, self.n // (2 * SAMPLE_ROWS)))
        logs, predictors = self._model.logs[:, rows], self._model.predictors[:, rows]
        logs, predictors = np.ascontiguousarray(logs), np.ascontiguousarray(predictors)
        return logs, predictors, predictors.astype(np.float32)

    def _fit(self, node: int, logs: np.ndarray, predictors: np.ndarray) -> np.ndarray:
        """Fit every shape to these rows, from the node's last regression."""
        fits = self._last_fits.setdefault(node, {})
        rows = logs.shape[1]
        if rows not in fits:
            start = self._last[node]
            least_width = self._model.nodes["least_width"][node]
            data = logs[node], predictors, start.parents, start.slopes
            fits[rows] = fit_shapes(*data, least_width)
        return fits[rows]


@kernel
def _best_shape(fits: np.ndarray) -> int:
    return best_shape(fits, fits.shape[1] - WEIGHTS + 1)
