"""How much each variable changes when one of its causes does."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from hmrs._checks.decisions import judge_directions
from hmrs._checks.fitted import Fitted, open_fit
from hmrs._graphs.paths import Paths
from hmrs._progress import progress
from hmrs._wording import suggest

from .slopes import average_slopes, units_of

MOST_PAIRS = 200_000
_MOST_CURVED_PAIRS = 10_000
_RESAMPLES = (20, 100)
_AVERAGED_ROWS = (250, 20_000)
# The work that sets both, in rows read. Counting work, not time, keeps runs identical.
_BUDGET = 4e8
# What a call costs before it reads any row.
_CALL_ROWS = 1000
# The cost of a row, against that of following a change through one link.
_REFIT_COST, _CURVE_COST, _REDRAW_COST = 5, 10, 200


class Effects(NamedTuple):
    totals: pd.DataFrame
    # weight_low and weight_high, in the order of `edges_`.
    weights: pd.DataFrame
    resamples: int


def total_effects(
    model: Any,
    X: Any,
    *,
    conditions: Any = None,
    sizes: Any = None,
    causes: Iterable[Hashable] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Return each cause's total effect on each of its descendants, with a 95% interval.

    A total effect is the slope of the effect on the cause along all paths together, averaged
    over the rows of `X`, the table that `model` was fitted to. The interval comes from refitting
    the equations to resamples of the rows. It takes as given that the graph and the form of each
    equation are right, that no common cause is hidden, and that the rows are independent.

    Parameters
    ----------
    conditions, sizes : optional
        Those that AdaptiveHMRS was fitted with.
    causes : list of columns, optional
        Only these causes. It is needed for a graph with over 200,000 pairs.
    seed : int, default=0
        The seed of the resamples.

    Returns
    -------
    DataFrame, largest first by the standardised end of the interval that is nearer zero:
        cause, effect
        estimate, low, high
            The change in the effect on `effect_scale`, for one unit more on `cause_scale`.
        cause_scale, effect_scale
            "log" or "raw". With "log" for both, the estimate is an elasticity. A two-valued
            cause is "binary": the estimate compares its higher value with its lower. A two-valued
            effect is "probability", that of its higher value.
        standardised
            The estimate in standard deviations of the effect, for one of the cause.
        decided
            False if turning an undecided edge would change the paths between the two.
        weight, weight_low, weight_high
            The direct edge's weight as in `edges_`, and its interval. NaN without such an edge.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, simulate, total_effects
    >>> X = simulate(p=5, d=2, n=500, seed=0).X
    >>> list(total_effects(RefinedHMRS().fit(X), X))[:5]
    ['cause', 'effect', 'estimate', 'low', 'high']
    """
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number >= 0, not {seed!r}.")
    fit = open_fit(model, X, conditions, sizes)
    chosen = range(len(fit.names)) if causes is None else cause_positions(causes, fit.names)
    return estimate_effects(fit, judge_directions(fit), chosen, seed).totals


def cause_positions(causes: Iterable[Hashable], names: Sequence[Hashable]) -> list[int]:
    place = {name: j for j, name in enumerate(names)}
    causes = [causes] if isinstance(causes, str) else list(causes)
    for name in causes:
        if name not in place:
            hint = suggest(str(name), map(str, names))
            raise ValueError(f"The graph has no variable {name!r} to give effects of. {hint}")
    return sorted({place[name] for name in causes})


def causes_that_fit(fit: Fitted) -> list[int]:
    """Return every column or, with too many pairs, those with the most children."""
    paths = _paths(fit)
    ranked = sorted(range(len(fit.names)), key=lambda j: -len(paths.children[j]))
    pairs = np.cumsum([paths.count(j) for j in ranked])
    most = MOST_PAIRS if fit.link else _MOST_CURVED_PAIRS
    return sorted(ranked[: np.searchsorted(pairs, most, side="right")])


def _paths(fit: Fitted) -> Paths:
    return Paths([list(map(int, own.parents)) for own in fit.equations], fit.model.causal_order_)


def estimate_effects(
    fit: Fitted, directions: pd.DataFrame, causes: Sequence[int], seed: int
) -> Effects:
    paths = _paths(fit)
    if (count := sum(map(paths.count, causes))) > MOST_PAIRS:
        raise ValueError(
            f"The graph has {count:,} pairs of a cause and a descendant, and at most "
            f"{MOST_PAIRS:,} can be estimated at once. Name fewer causes."
        )
    descendants = {cause: paths.descendants(cause) for cause in causes if paths.count(cause)}
    pairs = [(cause, effect) for cause, reached in descendants.items() for effect in reached]
    edges = [(cause, effect) for effect, own in enumerate(paths.parents) for cause in own]
    forms = _forms(fit)
    units = [units_of(fit, column) for column in range(len(fit.names))]
    n = len(fit.rows)
    cost = 1 if fit.link else _CURVE_COST
    redrawn = sum(units[effect].discrete and bool(paths.children[effect]) for _, effect in pairs)
    following = cost * len(pairs) + _REDRAW_COST * redrawn
    resamples, averaged = _effort(following, cost * _REFIT_COST * len(forms), n)

    def estimate(rows: np.ndarray) -> np.ndarray:
        table = fit.table.take(rows)
        equations = {child: form.refit(table) for child, form in forms.items()}
        sample = table if averaged == n else fit.table.take(rows[:averaged])
        totals = average_slopes(sample, equations, descendants, units)
        return np.concatenate([totals, *(own.weights(table) for own in equations.values())])

    rng = np.random.default_rng(seed)
    centre = estimate(np.random.default_rng(0).permutation(n) if averaged < n else np.arange(n))
    draws = []
    with progress("Estimating effects", resamples) as advance:
        for _ in range(resamples):
            draws.append(estimate(rng.integers(n, size=n)))
            advance()
    reach = _half_widths(np.array(draws), n - 1 - max(map(len, paths.parents)))
    reach *= _widening(fit.table.information, [*pairs, *edges])
    bounds = pd.DataFrame({"estimate": centre, "low": centre - reach, "high": centre + reach})

    weights = _weight_intervals(bounds[len(pairs) :], edges, fit.model.adjacency_)
    undecided = set(weights.index[~directions.decided.to_numpy(dtype=bool)])
    totals = bounds[: len(pairs)].assign(
        cause_scale=[units[cause].as_cause for cause, _ in pairs],
        effect_scale=[units[effect].as_effect for _, effect in pairs],
        standardised=centre[: len(pairs)]
        * [units[cause].cause_spread / units[effect].effect_spread for cause, effect in pairs],
        decided=np.array(paths.firm(pairs, undecided), dtype=bool),
        **{key: own.to_numpy() for key, own in weights.reindex(_pair_index(pairs)).items()},
    )
    totals.insert(0, "effect", [fit.names[effect] for _, effect in pairs])
    totals.insert(0, "cause", [fit.names[cause] for cause, _ in pairs])
    # A large estimate with a wide interval must not lead the list.
    sizes = totals.standardised.abs()
    surely = sizes * (1 - (totals.high - totals.estimate) / totals.estimate.abs())
    totals = totals.iloc[np.argsort(-surely.to_numpy(), kind="stable")].reset_index(drop=True)
    return Effects(totals, weights.drop(columns="weight").reset_index(drop=True), resamples)


def _forms(fit: Fitted) -> dict[int, Any]:
    """Return the equation to refit for each column that has parents."""
    chosen = {child: own for child, own in enumerate(fit.equations) if len(own.parents)}
    if fit.link:
        return chosen
    # Imported here, since loading numba takes a second.
    from .flexible import FlexibleEquation

    return {child: FlexibleEquation.of(own, fit.table) for child, own in chosen.items()}


def _effort(following: int, refitting: int, n: int) -> tuple[int, int]:
    """Return the number of resamples, and of rows to average over, given what a row costs.

    Less of either widens the intervals, and leaves their level as it is.
    """
    rows = min(n, int(np.clip(_BUDGET / _RESAMPLES[0] / max(following, 1), *_AVERAGED_ROWS)))
    work = following * (rows + _CALL_ROWS) + refitting * (n + _CALL_ROWS)
    return int(np.clip(_BUDGET / max(work, 1), *_RESAMPLES)), rows


def _half_widths(draws: np.ndarray, spare_rows: int) -> np.ndarray:
    """Student's t allows for a standard error that rests on few resamples or few rows."""
    freedom = 1 / (1 / (len(draws) - 1) + 1 / max(spare_rows, 1))
    peaks = np.maximum(np.abs(draws).max(axis=0), np.finfo(float).tiny)
    return special.stdtrit(freedom, 0.975) * (draws / peaks).std(axis=0, ddof=1) * peaks


def _widening(information: np.ndarray, pairs: Sequence[tuple[int, int]]) -> np.ndarray:
    """The resamples take filled-in cells for data. With a share k of the information known, the
    variance is 1 / k times theirs, and the one draw for each open cell adds 1 - k more."""
    known = information[np.array(pairs, dtype=int).reshape(-1, 2)].prod(axis=1)
    return np.sqrt(1 / known + 1 - known)


def _pair_index(pairs: Sequence[tuple[int, int]]) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays(np.array(pairs, dtype=int).reshape(-1, 2).T)


def _weight_intervals(
    bounds: pd.DataFrame, edges: Sequence[tuple[int, int]], adjacency: np.ndarray
) -> pd.DataFrame:
    """The estimator fits weights in its own way, so each interval is stretched to hold its own."""
    weights = np.array([adjacency[edge] for edge in edges], dtype=float)
    columns = {
        "weight": weights,
        "weight_low": np.minimum(bounds.low.to_numpy(), weights),
        "weight_high": np.maximum(bounds.high.to_numpy(), weights),
    }
    return pd.DataFrame(columns, index=_pair_index(edges)).sort_index()
