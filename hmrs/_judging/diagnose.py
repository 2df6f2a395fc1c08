"""The checks, and the verdict that they add up to."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.utils.validation import check_is_fitted

from hmrs._inputs.validation import check_table
from hmrs._wording import counted, some_of

from .directions import BARELY, direction_margins
from .residuals import (
    fit_logs,
    log_moment_ratio,
    uneven_variance,
    weighted_residuals,
    worst_dependence,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LINK_NAMES = {"semilog": "semi-log", "loglog": "log-log"}
WEIGHT_MEANINGS = {
    "semilog": "A weight is the change in the effect's logarithm for one more unit of the cause.",
    "loglog": "A weight is the percentage change in the effect for 1% more of the cause.",
}
_MOST_ROWS = 50_000
# A check fails on a departure that is both unlikely by chance and large enough to matter.
_LEVEL = 0.01
_UNEVEN = 1.5
_DEPENDENT = 0.1
_BETTER_LINK = 10.0
_LOW_RATIO = 0.5
_LEFT_OVER = 0.5
_FEW_ROWS = 100


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


@dataclass(frozen=True)
class Diagnostics:
    """What `diagnose` found.

    Attributes
    ----------
    link : str
        The model that was checked: "semilog" or "loglog".
    checks : list of (name, passed, detail)
    variables : DataFrame
        The statistics behind the checks, a row for each variable.
    directions : DataFrame
        The edges, with each direction's `margin` and whether that leaves it `decided`.
    fitted, residuals : DataFrame
        On the log scale, for the rows that were checked.
    """

    link: str
    checks: list[Check]
    variables: pd.DataFrame
    directions: pd.DataFrame
    fitted: pd.DataFrame
    residuals: pd.DataFrame

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        model = f"the {LINK_NAMES[self.link]} model"
        if failed := [check.name.lower() for check in self.checks if not check.passed]:
            return (
                f"The data do not fit {model} with this graph. Failed checks: {'; '.join(failed)}. "
                "Read the edges as associations at most, and do not rely on their directions."
            )
        weak = (
            " With so few rows, the checks can miss much." if len(self.fitted) < _FEW_ROWS else ""
        )
        return (
            f"No check speaks against {model}.{weak} That does not rule out hidden common causes "
            "or feedback."
        )

    @property
    def direction_summary(self) -> str:
        undecided = self.directions[~self.directions.decided]
        if undecided.empty:
            return "Within the model, the data favour every edge's direction by 20 to 1 or more."
        named = some_of(f"{edge.cause} -> {edge.effect}" for edge in undecided.itertuples())
        total = counted(len(self.directions), "direction")
        return f"The data barely decide {len(undecided)} of {total}: {named}."

    def plot_residuals(self, most: int = 20) -> "Figure":
        """Plot residuals against fitted values, for the `most` variables that fit worst."""
        from .plots import residual_figure

        return residual_figure(self.variables, self.fitted, self.residuals, most)


def diagnose(model: Any, X: Any) -> Diagnostics:
    """Check a fitted `HMRS` or `RefinedHMRS` against the table that it was fitted to.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, diagnose, simulate
    >>> X = simulate(p=6, d=1, n=500, seed=0).X
    >>> diagnose(RefinedHMRS().fit(X), X).passed
    True
    """
    check_is_fitted(model)
    if not hasattr(model, "link_"):
        raise ValueError(f"diagnose checks HMRS and RefinedHMRS, not {type(model).__name__}.")
    values, names = check_table(X)
    if len(names) != model.n_features_in_ or (
        hasattr(X, "columns") and names != model.variable_names_
    ):
        raise ValueError("X must have the columns that the model was fitted to, in their order.")
    names, link, graph = model.variable_names_, model.link_, model.adjacency_ != 0
    if len(values) > _MOST_ROWS:
        values = values[np.random.default_rng(0).choice(len(values), _MOST_ROWS, replace=False)]
    parents = [np.flatnonzero(column) for column in graph.T]
    fitted = np.column_stack([fit_logs(values, j, own, link) for j, own in enumerate(parents)])
    residuals = np.log(values) - fitted
    rows = [
        _describe(values, j, own, link, fitted[:, j]) for j, own in enumerate(model.adjacency_.T)
    ]
    variables = pd.DataFrame(rows, index=pd.Index(names, name="variable", tupleize_cols=False))
    if hasattr(model, "moment_ratios_"):
        # H-MRS acted on the ratio at the step that placed each variable.
        placed = model.moment_ratios_[np.argsort(model.causal_order_), np.arange(len(names))]
        variables["moment_ratio"] = np.minimum(variables.moment_ratio, placed)

    tested = max(np.count_nonzero(variables.parents), 1)
    variables["uneven"] = (variables.spread_ratio > _UNEVEN) & (
        variables.spread_p < _LEVEL / tested
    )
    variables["dependent"] = (variables.dependence > _DEPENDENT) & (
        variables.dependence_p < _LEVEL / max(graph.sum(), 1)
    )
    checks = [
        _flagged("Even variance", variables.spread_ratio[variables.uneven], _UNEVEN_TEXTS),
        _flagged(
            "Residuals free of parents", variables.dependence[variables.dependent], _DEPENDENT_TEXTS
        ),
        _link_check(variables, link),
        _flagged(
            "Moment ratios",
            variables.moment_ratio[variables.moment_ratio < _LOW_RATIO],
            _RATIO_TEXTS,
        ),
        _left_over_check(residuals, names),
    ]
    margins = direction_margins(model, values, link)
    directions = model.edges_.assign(margin=margins, decided=margins >= BARELY)
    frames = (pd.DataFrame(array, columns=variables.index) for array in (fitted, residuals))
    return Diagnostics(link, checks, variables, directions, *frames)


def _describe(
    X: np.ndarray, child: int, weights: np.ndarray, link: str, fitted: np.ndarray
) -> dict[str, Any]:
    logs, parents = np.log(X[:, child]), np.flatnonzero(weights)
    residuals = logs - fitted
    spread = uneven_variance(residuals, fitted)
    # Under noise with a sharp edge, the error of least squares alone can look like dependence.
    # So a dependence counts only if it also shows under the model's own weights.
    both = (residuals, weighted_residuals(X, child, weights, link))
    worst = max((worst_dependence(own, X[:, parents]) for own in both), key=lambda t: t.p_value)
    total = max(logs.var(), np.finfo(float).tiny)
    left = {
        name: max((logs - fit_logs(X, child, parents, name)).var() / total, 1e-14)
        for name in LINK_NAMES
    }
    return {
        "parents": len(parents),
        "r2_semilog": 1 - left["semilog"],
        "r2_loglog": 1 - left["loglog"],
        "loglog_gain": len(X) / 2 * np.log(left["semilog"] / left["loglog"]),
        "spread_ratio": spread.size or np.nan,
        "spread_p": spread.p_value,
        "dependence": worst.size,
        "dependence_p": worst.p_value,
        "moment_ratio": np.exp(min(log_moment_ratio(logs, fitted), 700)),
    }


_UNEVEN_TEXTS = (
    "No variable's residuals clearly change in spread with the fitted value.",
    "The residuals' spread changes with the fitted value, by these factors:",
)
_DEPENDENT_TEXTS = (
    "No variable's residuals clearly depend on a parent.",
    "Residuals still depend on a parent, so the form or the direction is wrong (Cramér's V):",
)
_RATIO_TEXTS = (
    f"No moment ratio is below {_LOW_RATIO}.",
    "A true moment ratio is at least 1, but predictions overshoot so far that these are:",
)


def _flagged(name: str, sizes: pd.Series, texts: tuple[str, str]) -> Check:
    if sizes.empty:
        return Check(name, True, texts[0])
    named = some_of(f"{variable} ({size:.2g})" for variable, size in sizes.items())
    return Check(name, False, f"{texts[1]} {named}.")


def _link_check(variables: pd.DataFrame, link: str) -> Check:
    gain = variables.loglog_gain.sum()
    better, worse = ("loglog", "semilog") if gain > 0 else ("semilog", "loglog")
    detail = (
        f"On this graph the {LINK_NAMES[better]} model beats the {LINK_NAMES[worse]} model by "
        f"{abs(gain):,.0f} in Gaussian log likelihood."
    )
    if abs(gain) < _BETTER_LINK:
        return Check("Choice of link", True, "On this graph the two links fit about equally well.")
    return Check("Choice of link", better == link, detail)


def _left_over_check(residuals: np.ndarray, names: list[Any]) -> Check:
    n, p = residuals.shape
    standard = residuals / np.maximum(residuals.std(axis=0), 1e-7)
    correlations = np.triu(standard.T @ standard / n, 1)
    by_chance = np.tanh(stats.norm.isf(_LEVEL / p**2) / np.sqrt(max(n - 3, 1)))
    pairs = np.argwhere(np.abs(correlations) > max(_LEFT_OVER, by_chance))
    sizes = pd.Series({f"{names[i]} with {names[j]}": correlations[i, j] for i, j in pairs})
    texts = (
        "No two variables' residuals are strongly correlated.",
        "Residuals are strongly correlated, which points to a missed edge or a hidden cause:",
    )
    return _flagged("Nothing strong left over", sizes, texts)
