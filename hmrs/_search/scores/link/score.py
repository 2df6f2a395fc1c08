"""One link for all nodes, as a family that the search can ask."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from math import inf, log
from typing import NamedTuple

import numpy as np

from hmrs._data.knowledge import Constraints
from hmrs._model.link import Line
from hmrs._model.noise.likelihood import INTERCEPT, SAMPLE_ROWS, WEIGHTS, WIDTH, fit_shapes
from hmrs._model.noise.shapes import (
    CONSTANTS,
    CURVED,
    EFFICIENCY,
    FAMILY_OF,
    FAMILY_STARTS,
    SHAPES,
    TIE_WIDTH,
)
from hmrs._search.answers import ANSWERED, ASKED, Answers, random_tags
from hmrs._search.orders import OrderSearch
from hmrs._search.scores.shared import edge_penalty, most_predictors

from .columns import Columns
from .kernels import FIT, LIGHT, NODE, SETTINGS, Model, best_shape, choose_parents, score_parents
from .least_squares import regress
from .priors import pooled_parent_costs
from .screening import NOBODY, most_correlated, most_promising

# The starting order conditions on no more nodes than this, as the cost grows with their square.
_MOST_CONDITIONS = 300
# Nodes are screened in groups of this many, by one matrix product for each group.
_GROUP = 128
# Fitting fewer rows than this takes less time than handing them to another thread.
_ROWS_FOR_THREADS = 30_000
# Compiled code is deaf to Ctrl-C, so a call fits no more rows than take a fraction of a second.
_ROWS_AT_A_TIME = 500_000


class Regression(NamedTuple):
    """Least squares on the standardised columns. `left` is the share of variance unexplained."""

    parents: np.ndarray
    left: float
    slopes: np.ndarray
    inverse: np.ndarray


class LinkFamily:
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
        self.columns, self.link, self._threads = columns, link, columns.threads
        n, p = self.n, self.p = columns.n, columns.p
        self.predictors = columns.predictors(link)
        self._allowed = np.require(constraints.allowed, bool, ["C", "W"])
        self._penalty = strictness * edge_penalty(n, p)
        self._shapes = False
        self._last_parents: dict[int, Sequence[int]] = {}
        self._last: dict[int, Regression] = {}
        self._last_fits: dict[int, np.ndarray] = {}
        logs, rows = columns.logs.rows, self.predictors.rows
        gram = products = columns.log_correlations
        if link != "loglog":
            gram, products = columns.correlate(rows, rows), columns.correlate(logs, rows)
        nodes = np.empty(p, NODE)
        nodes["tag"], nodes["log_spread"] = random_tags(p), np.log(columns.logs.spreads)
        nodes["finest"] = TIE_WIDTH * columns.tied_shares * tie_guard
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
            constants=CONSTANTS,
            starts=FAMILY_STARTS,
        )

    def use_shapes(self) -> None:
        self._model.settings["shapes"] = self._shapes = True
        self._model.fits["key"] = 0

    def share_scale(self, centre: float, spread: float) -> None:
        self._model.settings["scale_centre"], self._model.settings["scale_spread"] = centre, spread

    def expect_parents(self, in_degrees: Sequence[int]) -> None:
        self._model.parent_costs[:] = pooled_parent_costs(self.n, self.p, in_degrees)

    def score(self, node: int, parents: Iterable[int]) -> float:
        return score_parents(self._model, node, np.array(sorted(parents), np.int32))[0]

    def regression(self, node: int, parents: Sequence[int]) -> Regression:
        """Regress by least squares. Each node's last result is kept, as most never change."""
        if self._last_parents.get(node) != parents:
            listed = np.array(parents, np.int32)
            fit = regress(self._model.gram, self._model.products[node], listed)
            self._last_parents[node], self._last[node] = parents, Regression(listed, *fit)
            self._last_fits.pop(node, None)
        return self._last[node]

    def log_deviation(self, node: int, parents: Sequence[int]) -> float:
        return (
            0.5 * log(self.regression(node, parents).left) + self._model.nodes["log_spread"][node]
        )

    def line(self, node: int, parents: Sequence[int]) -> Line:
        """Return the maximum-likelihood equation of the node's logarithm."""
        listed, left, slopes, inverse = self.regression(node, parents)
        shape, intercept, width = 0, 0.0, left**0.5
        if self._shapes:
            fit = (fits := self._fit(node))[shape := best_shape(fits)]
            slopes, intercept, width = fit[WEIGHTS:], fit[INTERCEPT], fit[WIDTH]
        mean, unit = self.columns.logs.means[node], self.columns.logs.spreads[node]
        return Line(listed, unit * slopes, mean + unit * intercept, shape, unit * width, inverse)

    def least_variance_first(self) -> np.ndarray:
        """Place, each time, the node whose log varies least given the nodes placed before it.

        For log-normal noise, that variance is the log of the paper's moment ratio. It takes a step
        of a Cholesky factorisation for each node, and no pass over the rows.
        """
        gram, products, spreads = self._model.gram, self._model.products, self.columns.logs.spreads
        scales, left = (spreads / spreads.max()) ** 2, np.ones(self.p)
        # What the predictors and the logs have of each new direction among the placed predictors.
        shared, explained = np.zeros((2, min(self.p, _MOST_CONDITIONS), self.p))
        placed = []
        for step in range(len(shared)):
            # Rounded, so that a change of units cannot break a tie another way.
            node = int((left * scales).round(12).argmin())
            known = shared[:step, node]
            if (new := 1 - known @ known) > 1e-9:
                shared[step] = (gram[node] - known @ shared[:step]) / np.sqrt(new)
                explained[step] = (products[:, node] - known @ explained[:step]) / np.sqrt(new)
            left -= explained[step] ** 2
            left[node] = np.inf
            placed.append(node)
        rest = np.argsort((left * scales).round(12), kind="stable")[: self.p - len(placed)]
        return np.append(placed, rest)

    def answer(self, answers: Answers) -> None:
        waiting = answers.records[answers.tally[ANSWERED] : answers.tally[ASKED]]
        self._threads.stop_if_abandoned()
        if not self._shapes or len(waiting) * self.n < _ROWS_FOR_THREADS:
            choose_parents(self._model, waiting, answers.pool, 0, 1)
            return
        count = self._threads.count
        step = count * max(_ROWS_AT_A_TIME // self.n, 1)
        for start in range(0, len(waiting), step):
            choose = partial(choose_parents, self._model, waiting[start : start + step])
            self._threads.map(partial(choose, answers.pool, threads=count), range(count))

    def first_neighbours(self) -> list[tuple[int, int]]:
        found = most_correlated(self._model.products, self._allowed, self._least(self.n))
        return [(j, k) for j, others in enumerate(found.tolist()) for k in others if k != NOBODY]

    def overlooked(self, search: OrderSearch, nodes: list[int]) -> list[tuple[int, int]]:
        """Test each node's residuals against all earlier nodes."""
        parents = search.all_parents()

        def screen(start: int) -> list[tuple[int, int, bool]]:
            group = {j: self.regression(j, parents[j]) for j in nodes[start : start + _GROUP]}
            return list(self._screen(search, group))

        groups = self._threads.map(screen, range(0, len(nodes), _GROUP))
        found, hinted = [item for group in groups for item in group], self._model.hinted
        for node, other, is_hint in found:
            if is_hint and not hinted[node, other]:
                hinted[node, other] = hinted[other, node] = True
                search.forget([node, other])
        return [(node, other) for node, other, _ in found]

    def _screen(
        self, search: OrderSearch, group: dict[int, Regression]
    ) -> Iterator[tuple[int, int, bool]]:
        """Yield each node, a node that it may have overlooked, and whether its shape showed it."""
        gram, products = self._model.gram, self._model.products

        def test(node: int, covariances: np.ndarray, known: np.ndarray, least: float) -> list[int]:
            parents, _, _, inverse = group[node]
            found = most_promising(
                node, covariances, known, gram, parents, inverse, search.place, self._allowed, least
            )
            return [other for other in found.tolist() if other != NOBODY]

        pulls = {}
        for node, fit in group.items():
            covariances = products[node] - fit.slopes @ gram[fit.parents]
            least = self._least(self.n) * fit.left
            for other in test(node, covariances, search.neighbours(node), least):
                yield node, other, False
            if self._shapes and (pull := self._pull(node, fit)) is not None:
                pulls[node] = pull
        if pulls:
            pulled, rows = np.array(list(pulls.values())), self._sample.shape[1]
            pulled -= pulled.mean(axis=1, keepdims=True)
            variances = np.einsum("ij,ij->i", pulled, pulled).astype(float) / rows
            all_covariances = (pulled @ self._sample.T).astype(float) / rows
            for node, covariances, variance in zip(pulls, all_covariances, variances, strict=True):
                least = self._least(rows) * variance
                for other in test(node, covariances, group[node].parents, least):
                    yield node, other, True

    def _least(self, rows: int) -> float:
        """Return the squared correlation that gains the light penalty."""
        return 2 * LIGHT * self._penalty / rows

    @property
    def _stride(self) -> int:
        return max(1, self.n // (2 * SAMPLE_ROWS))

    @cached_property
    def _sample(self) -> np.ndarray:
        return self.predictors.rows[:, :: self._stride].astype(np.float32)

    def _pull(self, node: int, start: Regression) -> np.ndarray | None:
        """Return each sampled row's pull on the fit, or None where least squares is as sharp."""
        fits = self._fit(node)
        shape = best_shape(fits)
        # The sharpest shapes rest on a handful of rows, too few for a test.
        while shape and self.n // self._stride * CONSTANTS[shape, CURVED] < 20:
            shape = shape - 1 if FAMILY_OF[shape - 1] == FAMILY_OF[shape] else 0
        if EFFICIENCY[shape] < 1.1:
            return None
        fit, rows = fits[shape], slice(None, None, self._stride)
        fitted = fit[INTERCEPT] + fit[WEIGHTS:] @ self.predictors.rows[start.parents, rows]
        z = (self.columns.logs.rows[node, rows] - fitted) / fit[WIDTH]
        return SHAPES[shape].slope(z.astype(np.float32))

    def _fit(self, node: int) -> np.ndarray:
        """Fit every shape to the node's last regression."""
        if node not in self._last_fits:
            model, start = self._model, self._last[node]
            data = model.logs[node], model.predictors, start.parents, start.slopes
            finest = model.nodes["finest"][node]
            self._last_fits[node] = fit_shapes(*data, finest, CONSTANTS, FAMILY_STARTS)
        return self._last_fits[node]
