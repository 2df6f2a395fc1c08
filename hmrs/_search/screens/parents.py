"""One variable's causes, from a regression across conditions.

In every condition c that does not target it, the shift r of variable j is

    r[c, j] = intercept + sum over parents t of (slope[t] r[c, t] + direct[t, c]) + error

Experiments are assigned at random, so they are instruments (Hyttinen, Eberhardt and Hoyer, 2012):
neither a hidden cause nor a cycle nor noise in measuring biases a slope. A direct term is an effect
of an experiment on t that the measured level of t does not carry. A parent's shift counts only
where it can be real, and is 0 elsewhere. Otherwise the errors of many idle conditions would bring
the correlations between cells back in.

The loss is minus the Gaussian log likelihood, plus `Shifts.bar` for each term. Among targets that
move together, any can stand in for the true cause. So a term costs more by whatever its cause's own
experiments fall short of that bar, and goes if they hardly need it. Most of that cost is for naming
the cause. A slope is spared it if the rows have named its cause.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hmrs._model.structure import DECISIVE_MARGIN

from .shifts import Shifts

# Of terms that fit alike, a slope comes first, since it predicts more than a direct term. Last is
# the slope of a level that missed its own experiment, so it must do the work of two terms.
_TIE = 1.0
# So many of the most promising terms are fitted exactly in each step.
_TRIED = 3


class Offer(NamedTuple):
    """A term: the level of `cause`, or with `conditions` a direct shift in those."""

    cause: int
    conditions: tuple[int, ...] = ()


class Regression(NamedTuple):
    misfit: float
    cost: float
    terms: tuple[int, ...]
    # Of the terms, and last of the intercept.
    weights: np.ndarray
    design: np.ndarray
    residuals: np.ndarray
    variances: np.ndarray

    @property
    def covariance(self) -> np.ndarray:
        """That of the weights, widened where the misfit is more than the errors explain."""
        freedom = len(self.residuals) - len(self.weights)
        misfit = np.sum(self.residuals**2 / self.variances) / freedom if freedom > 0 else 1
        information = self.design / self.variances @ self.design.T
        return np.linalg.pinv(information, hermitian=True) * max(misfit, 1)


class Chosen(NamedTuple):
    """A term with the loss that dropping it costs: in all, and in its cause's own experiments."""

    offer: Offer
    weight: float
    gain: float
    own_gain: float


class ParentSearch:
    """Stepwise search over the `offers`, of which the first `required` must stay.

    `live` marks the shifts that can be real, and `used` the conditions that take part.
    """

    def __init__(
        self,
        shifts: Shifts,
        node: int,
        response: np.ndarray,
        live: np.ndarray,
        used: np.ndarray,
        offers: list[Offer],
        required: int,
    ) -> None:
        self._shifts, self._node, self._offers, self._required = shifts, node, offers, required
        self._response, self._variances = response[used], shifts.variances[used, node]
        self._null_variances = shifts.null_variances[used, node]
        self._causes = np.array([own.cause for own in offers], np.intp)
        self._is_slope = np.array([not own.conditions for own in offers], bool)
        live = live[:, self._causes].T & self._is_slope[:, None]
        columns = shifts.sizes[:, self._causes].T * live
        for place, own in enumerate(offers):
            columns[place, list(own.conditions)] = 1
        tried = shifts.targets[self._causes]
        self._columns = columns[:, used]
        self._own = shifts.hits[used][:, self._causes].T | ~tried[:, None]
        # If a target did not move, its level can only pass on what comes from further up.
        self._follows = self._is_slope & tried & ~shifts.moved[self._causes]
        self._errors = (np.sqrt(shifts.variances[:, self._causes].T) * live)[:, used]
        shortfall = np.maximum(shifts.bar - shifts.gains[self._causes, node], 0)
        doubts = _TIE * (~self._is_slope + 2 * self._follows)
        self._costs = np.where(tried, shifts.bar + shortfall + doubts, DECISIVE_MARGIN)
        self._barred = np.zeros(len(offers), bool)

    def best(self) -> tuple[list[Chosen], Regression]:
        """Search, then bar any term that its cause's own experiments do not need, and go on."""
        fit = self._fit(tuple(range(self._required)))
        while True:
            fit = self._descend(fit)
            chosen = [self._judged(fit, place) for place in range(len(fit.terms))]
            free = [
                k for k in range(self._required, len(chosen)) if not self._follows[fit.terms[k]]
            ]
            weakest = min(free, key=lambda place: chosen[place].own_gain, default=None)
            if weakest is None or chosen[weakest].own_gain >= DECISIVE_MARGIN:
                return chosen, fit
            self._barred[fit.terms[weakest]] = True
            fit = self._without(fit, weakest)

    def _descend(self, fit: Regression) -> Regression:
        """Add or drop a term while that pays, and where neither does, swap one."""
        while True:
            fewer = [self._without(fit, k) for k in range(self._required, len(fit.terms))]
            best = min([fit, *fewer, *self._with_one_more(fit)], key=_rounded_loss)
            if best is fit:
                swapped = (other for own in fewer for other in self._with_one_more(own))
                if (best := min([fit, *swapped], key=_rounded_loss)) is fit:
                    return fit
            fit = best

    def _judged(self, fit: Regression, place: int) -> Chosen:
        term, without = fit.terms[place], self._without(fit, place)
        gain = without.misfit - fit.misfit
        # The other weights are held, or the intercept would pass on what others' experiments show.
        left = fit.residuals + fit.weights[place] * fit.design[place]
        own_gain = self._own_gains(without._replace(residuals=left))[term]
        return Chosen(self._offers[term], float(fit.weights[place]), gain, float(own_gain))

    def _own_gains(self, fit: Regression) -> np.ndarray:
        """Return what each offer would gain in its cause's own experiments alone."""
        own = self._columns * self._own
        information = np.maximum(own**2 @ (1 / fit.variances), 1e-300)
        return (own @ (fit.residuals / fit.variances)) ** 2 / information / 2

    def _gains(self, fit: Regression) -> np.ndarray:
        """Return what each offer would gain, were the variances to stay as they are."""
        scales = fit.variances**-0.5
        columns, axes = self._columns * scales, np.linalg.qr((fit.design * scales).T)[0]
        lengths = (columns**2).sum(axis=1)
        left = lengths - ((columns @ axes) ** 2).sum(axis=1)
        explained = (columns @ (fit.residuals * scales)) ** 2
        return np.where(left > 1e-8 * lengths, explained / np.maximum(left, 1e-300) / 2, 0)

    def _with_one_more(self, fit: Regression) -> Iterator[Regression]:
        gains, new = (
            self._gains(fit) - self._costs,
            ~np.isin(self._causes, self._causes[list(fit.terms)]),
        )
        unfounded = np.where(self._follows, new, self._own_gains(fit) < DECISIVE_MARGIN)
        gains[self._barred | unfounded] = -np.inf
        for term in np.argsort(-gains.round(6), kind="stable")[:_TRIED].tolist():
            if gains[term] > -self._costs[term] / 2:
                yield self._fit(tuple(sorted((*fit.terms, term))))

    def _without(self, fit: Regression, place: int) -> Regression:
        """A slope that only follows its cause's direct terms goes with the last of them."""
        rest = fit.terms[:place] + fit.terms[place + 1 :]
        named = {self._causes[term] for term in rest if not self._follows[term]}
        return self._fit(tuple(term for term in rest if self._causes[term] in named))

    def _fit(self, terms: tuple[int, ...]) -> Regression:
        """Weighted least squares, done again with the variances that the parents' errors give."""
        at = list(terms)
        design = np.vstack([self._columns[at], np.ones(len(self._response))])
        alone = variances = np.where(design[:-1].any(axis=0), self._variances, self._null_variances)
        weights = _solve(design, self._response, variances)
        if self._is_slope[at].any():
            causes, correlations = self._causes[at], self._shifts.correlations
            errors = weights[:-1, None] * self._errors[at]
            shared = np.sqrt(variances) * (correlations[self._node, causes] @ errors)
            theirs = (correlations[np.ix_(causes, causes)] @ errors * errors).sum(axis=0)
            variances = np.maximum(variances - 2 * shared + theirs, 1e-6 * variances)
            weights = _solve(design, self._response, variances)
        residuals = self._response - weights @ design
        misfit = np.sum(residuals**2 / variances + np.log(variances / alone)) / 2
        return Regression(
            float(misfit), self._costs[at].sum(), terms, weights, design, residuals, variances
        )


def _solve(design: np.ndarray, response: np.ndarray, variances: np.ndarray) -> np.ndarray:
    gram = (weighted := design / variances) @ design.T
    return np.linalg.solve(gram + np.diag(1e-10 * gram.diagonal() + 1e-300), weighted @ response)


def _rounded_loss(fit: Regression) -> float:
    """Rounded, so that a change of units cannot break a tie another way."""
    return round(fit.misfit + fit.cost, 5)
