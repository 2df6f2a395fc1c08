"""One variable's causes, from a regression across conditions.

In every condition c that does not target it, the shift r of variable j is

    r[c, j] = intercept + sum over parents t of (slope[t] r[c, t] + direct[t, c]) + error

Experiments are assigned at random, so they are instruments (Hyttinen, Eberhardt and Hoyer, 2012):
neither a hidden cause nor a cycle nor noise in measuring biases a slope. A direct term is an effect
of an experiment on t that the measured value of t does not carry. A parent's shift counts only
where it can be real, and is 0 elsewhere. Otherwise the errors of many idle conditions would bring
the correlations between cells back in.

The loss is minus the Gaussian log likelihood, plus `Shifts.threshold` for each term. Among targets
that move together, any can stand in for the true cause. So a term costs more by whatever the
experiments on its cause fall short of that threshold, and goes if they hardly need it. Most of that
cost is for naming the cause. A slope is spared it if the rows have named its cause.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hmrs._model.structure import DECISIVE_MARGIN

from .shifts import Shifts

# Breaks ties, and is far below a term's cost. Of terms that fit alike, a slope comes first, since
# it predicts more than a direct term. Last is the slope of a target that its experiments did not
# move, so it must do the work of two terms.
_TIE = 1.0
# So many of the most promising terms are fitted exactly in each step: a judgement.
_TRIED = 3


class Candidate(NamedTuple):
    """A term on offer: a slope on `cause`, or with `conditions` a direct shift in those."""

    cause: int
    conditions: tuple[int, ...] = ()

    @property
    def is_slope(self) -> bool:
        return not self.conditions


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


class SelectedTerm(NamedTuple):
    """A term with the loss that dropping it costs: in all, and in the experiments on its cause."""

    candidate: Candidate
    weight: float
    gain: float
    targeted_gain: float


class ParentSearch:
    """Stepwise search over the `candidates`, of which the first `required` must stay.

    `reached` marks the shifts that can be real, and `used` the conditions that take part.
    """

    def __init__(
        self,
        shifts: Shifts,
        node: int,
        response: np.ndarray,
        reached: np.ndarray,
        used: np.ndarray,
        candidates: list[Candidate],
        required: int,
    ) -> None:
        self._shifts, self._node = shifts, node
        self._candidates, self._required = candidates, required
        self._response, self._variances = response[used], shifts.variances[used, node]
        self._null_variances = shifts.null_variances[used, node]
        self._intercept = shifts.from_baseline[used]
        self._causes = np.array([candidate.cause for candidate in candidates], np.intp)
        self._is_slope = np.array([candidate.is_slope for candidate in candidates], bool)
        reached = reached[:, self._causes].T & self._is_slope[:, None]
        columns = shifts.sizes[:, self._causes].T * reached
        for place, candidate in enumerate(candidates):
            columns[place, list(candidate.conditions)] = 1
        is_target = shifts.targets[self._causes]
        self._columns = columns[:, used]
        self._targeting = shifts.hits[used][:, self._causes].T | ~is_target[:, None]
        # If a target did not move, its slope can only pass on what comes from further up.
        self._only_relays = self._is_slope & is_target & ~shifts.moved[self._causes]
        self._errors = (np.sqrt(shifts.variances[:, self._causes].T) * reached)[:, used]
        shortfall = np.maximum(shifts.threshold - shifts.gains[self._causes, node], 0)
        ties = _TIE * (~self._is_slope + 2 * self._only_relays)
        self._costs = np.where(is_target, shifts.threshold + shortfall + ties, DECISIVE_MARGIN)
        self._barred = np.zeros(len(candidates), bool)

    def best(self) -> tuple[list[SelectedTerm], Regression]:
        """Search, then bar any term that the experiments on its cause do not need, and go on."""
        fit = self._fit(tuple(range(self._required)))
        while True:
            fit = self._descend(fit)
            selected = [self._judged(fit, place) for place in range(len(fit.terms))]
            optional = range(self._required, len(selected))
            free = [place for place in optional if not self._only_relays[fit.terms[place]]]
            weakest = min(free, key=lambda place: selected[place].targeted_gain, default=None)
            if weakest is None or selected[weakest].targeted_gain >= DECISIVE_MARGIN:
                return selected, fit
            self._barred[fit.terms[weakest]] = True
            fit = self._without(fit, weakest)

    def _descend(self, fit: Regression) -> Regression:
        """Add or drop a term while that pays, and where neither does, swap one."""
        while True:
            fewer = [self._without(fit, k) for k in range(self._required, len(fit.terms))]
            best = min([fit, *fewer, *self._with_one_more(fit)], key=_rounded_loss)
            if best is fit:
                swapped = (other for smaller in fewer for other in self._with_one_more(smaller))
                best = min([fit, *swapped], key=_rounded_loss)
            if best is fit:
                return fit
            fit = best

    def _judged(self, fit: Regression, place: int) -> SelectedTerm:
        term, without = fit.terms[place], self._without(fit, place)
        # The other weights are held, or the intercept would pass on what others' experiments show.
        residuals = fit.residuals + fit.weights[place] * fit.design[place]
        targeted_gain = self._targeted_gains(without._replace(residuals=residuals))[term]
        return SelectedTerm(
            self._candidates[term],
            float(fit.weights[place]),
            without.misfit - fit.misfit,
            float(targeted_gain),
        )

    def _targeted_gains(self, fit: Regression) -> np.ndarray:
        """Return what each candidate would gain in the experiments on its cause alone."""
        columns = self._columns * self._targeting
        information = np.maximum(columns**2 @ (1 / fit.variances), 1e-300)
        return (columns @ (fit.residuals / fit.variances)) ** 2 / information / 2

    def _gains(self, fit: Regression) -> np.ndarray:
        """Return what each candidate would gain, were the variances to stay as they are."""
        scales = fit.variances**-0.5
        columns, axes = self._columns * scales, np.linalg.qr((fit.design * scales).T)[0]
        squares = (columns**2).sum(axis=1)
        unspanned = squares - ((columns @ axes) ** 2).sum(axis=1)
        explained = (columns @ (fit.residuals * scales)) ** 2
        gains = explained / np.maximum(unspanned, 1e-300) / 2
        return np.where(unspanned > 1e-8 * squares, gains, 0)

    def _with_one_more(self, fit: Regression) -> Iterator[Regression]:
        gains = self._gains(fit) - self._costs
        is_new_cause = ~np.isin(self._causes, self._causes[list(fit.terms)])
        is_weak = self._targeted_gains(fit) < DECISIVE_MARGIN
        gains[self._barred | np.where(self._only_relays, is_new_cause, is_weak)] = -np.inf
        for term in np.argsort(-gains.round(6), kind="stable")[:_TRIED].tolist():
            if gains[term] > -self._costs[term] / 2:
                yield self._fit(tuple(sorted((*fit.terms, term))))

    def _without(self, fit: Regression, place: int) -> Regression:
        """A slope that only relays goes with the last of its cause's direct terms."""
        rest = fit.terms[:place] + fit.terms[place + 1 :]
        named = {self._causes[term] for term in rest if not self._only_relays[term]}
        return self._fit(tuple(term for term in rest if self._causes[term] in named))

    def _fit(self, terms: tuple[int, ...]) -> Regression:
        """Weighted least squares, done again with the variances that the parents' errors give."""
        at = list(terms)
        design = np.vstack([self._columns[at], self._intercept])
        of_response = np.where(design[:-1].any(axis=0), self._variances, self._null_variances)
        variances = of_response
        weights = _solve(design, self._response, variances)
        if self._is_slope[at].any():
            causes, correlations = self._causes[at], self._shifts.correlations
            errors = weights[:-1, None] * self._errors[at]
            shared = np.sqrt(of_response) * (correlations[self._node, causes] @ errors)
            of_parents = (correlations[np.ix_(causes, causes)] @ errors * errors).sum(axis=0)
            variances = np.maximum(of_response - 2 * shared + of_parents, 1e-6 * of_response)
            weights = _solve(design, self._response, variances)
        residuals = self._response - weights @ design
        misfit = np.sum(residuals**2 / variances + np.log(variances / of_response)) / 2
        return Regression(
            float(misfit), self._costs[at].sum(), terms, weights, design, residuals, variances
        )


def _solve(design: np.ndarray, response: np.ndarray, variances: np.ndarray) -> np.ndarray:
    weighted = design / variances
    gram = weighted @ design.T
    return np.linalg.solve(gram + np.diag(1e-10 * gram.diagonal() + 1e-300), weighted @ response)


def _rounded_loss(fit: Regression) -> float:
    """Rounded, so that a change of units cannot break a tie another way."""
    return round(fit.misfit + fit.cost, 5)
