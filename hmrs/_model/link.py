"""A model in which all variables share one link, from the regressions that an estimator made.

semi-log:  log X_j = theta_j + sum_k beta_kj X_k + eps_j        (Zhao, 2026)
log-log:   log X_j = theta_j + sum_k beta_kj log X_k + eps_j    (its Appendix A)
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hmrs._data.moments import Moments
from hmrs._data.variables import Variable
from hmrs._equations.equation import Equation
from hmrs._equations.specification import ConditionEffects, Specification
from hmrs._equations.terms import Basis, Term
from hmrs._families.continuous import Continuous
from hmrs._families.distribution import LinearPredictor, NoiseOptions, matrix_root
from hmrs._families.noise.shapes import CONSTANTS, CURVED

from .causal_model import CausalModel
from .structure import MarginOf, edges_of

LINK_NAMES = {"semilog": "semi-log", "loglog": "log-log"}


class Line(NamedTuple):
    """log X = intercept + slopes . the parents' standardised predictors + width * noise."""

    parents: np.ndarray
    slopes: np.ndarray
    intercept: float
    shape: int
    width: float
    # The inverse of the predictors' correlations.
    inverse: np.ndarray
    # How far the slopes lie from those that maximise the likelihood.
    bias: np.ndarray | float = 0.0


class LinkFit(NamedTuple):
    """A line for each column, and the mean and deviation of each column's predictor."""

    lines: Sequence[Line]
    means: np.ndarray
    spreads: np.ndarray
    rows: int


def with_given_weights(moments: Moments, adjacency: np.ndarray) -> LinkFit:
    """Keep the weights, and fit only an intercept and Gaussian noise."""
    n, lines = moments.rows, []
    spreads = np.sqrt(moments.gram.diagonal() / n)
    for j, weights in enumerate(adjacency.T):
        parents = np.flatnonzero(weights)
        scales = spreads[parents]
        correlations = moments.gram[np.ix_(parents, parents)] / np.outer(scales, scales) / n
        products, slopes = moments.products[j, parents] / scales / n, weights[parents] * scales
        variance = moments.log_squares[j] / n - slopes @ (2 * products - correlations @ slopes)
        inverse, width = np.linalg.pinv(correlations, hermitian=True), max(variance, 1e-14) ** 0.5
        bias = slopes - inverse @ products
        lines.append(Line(parents, slopes, moments.log_means[j], 0, width, inverse, bias))
    return LinkFit(lines, moments.means, spreads, n)


def link_model(estimator: Any, fit: LinkFit, ranges: np.ndarray, margins: MarginOf) -> CausalModel:
    """The estimator gives the names, order, link and weights. `ranges` holds lows and highs."""
    link, adjacency = estimator.link_, estimator.adjacency_
    ends = zip(estimator.variable_names_, *ranges.tolist(), strict=True)
    return CausalModel(
        variables=tuple(Variable(name, "positive", low, high) for name, low, high in ends),
        equations=tuple(_equation(j, fit, link) for j in range(len(adjacency))),
        edge_list=edges_of(adjacency, margins),
        order=tuple(estimator.causal_order_.tolist()),
        rows=fit.rows,
        step="link",
        link=link,
    )


def _equation(column: int, fit: LinkFit, link: str) -> Equation:
    """The slopes' mean squared error is the inverse of Fisher's information, plus bias squared."""
    parents, slopes, intercept, shape, width, inverse, bias = fit.lines[column]
    means, spreads = fit.means[parents], fit.spreads[parents]
    pairs = zip(means.tolist(), spreads.tolist(), strict=True)
    if link == "loglog":
        term, pivot = Term.MAIN, 0 * means
        bases = tuple(Basis("positive", 1.0, 0.0, mean, spread, 1.0, ()) for mean, spread in pairs)
    else:
        term, pivot = Term.RAW, means / spreads
        bases = tuple(Basis("positive", spread, 0.0, 0.0, 1.0, 1.0, ()) for _, spread in pairs)
    # Under a sharp shape, only the few rows at its edges inform. The second factor allows for that.
    informative = fit.rows * CONSTANTS[shape, CURVED]
    variance = width**2 / informative * (1 + (len(parents) + 2) / informative)
    errors = matrix_root(variance * inverse + np.outer(bias, bias)) if len(parents) else None
    centre = LinearPredictor(slopes, np.array([intercept - slopes @ pivot]), errors, pivot)
    distribution = Continuous(0.0, 0.0, True, centre, None, int(shape), float(width), 0.0)
    return Equation(
        column=column,
        kind="positive",
        specification=Specification(tuple((k, term) for k in parents.tolist()), "log"),
        conditions=ConditionEffects(),
        noise=NoiseOptions(spread=False),
        bases=bases,
        distribution=distribution,
        under_intervention={},
        single_index=None,
        seed=column,
    )
