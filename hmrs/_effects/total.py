"""How much each variable changes when one of its causes does."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmrs._checks.opening import model_and_table
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import given_roles
from hmrs._data.validation import check_whole_numbers
from hmrs._data.variables import CONTINUOUS
from hmrs._equations.equation import Equation
from hmrs._graphs.paths import Paths
from hmrs._model.causal_model import CausalModel
from hmrs._model.what_if import SLOPE_DRAWS, half_width
from hmrs._progress import progress
from hmrs._wording import suggest

from .equilibrium import effects_at_equilibrium, weight_reach
from .levels import read_references, rounds, with_levels, without_false_bounds
from .series import effects_over_time
from .slopes import Units, average_slopes, units_of
from .undecided import shifts_if_turned

# These limits bound the time and leave the intervals' level as it is. They count work, not
# seconds, so that every run gives the same result.
MOST_PAIRS, _MOST_CURVED_PAIRS = 200_000, 10_000
_FEWEST_DRAWS, _AVERAGED_ROWS = 20, (250, 20_000)
# In rows that are read under one link: the whole, one call, and a row of a curve or of a count.
_BUDGET, _CALL_COST, _CURVE_COST, _DISCRETE_COST = 4e8, 3000, 10, 200


class Effects(NamedTuple):
    totals: pd.DataFrame
    # weight_low and weight_high, in the order of `edges_`.
    weights: pd.DataFrame


def total_effects(
    model: Any,
    X: Any,
    *,
    conditions: Any = None,
    sizes: Any = None,
    time: Any = None,
    units: Any = None,
    weights: Any = None,
    reference: Mapping[Hashable, Any] | None = None,
    causes: Iterable[Hashable] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Return each cause's total effect on each of its descendants, with a 95% interval.

    A total effect is the slope of the effect on the cause along all paths together, averaged
    over the rows of `X`, the table that `model` was fitted to. It comes from the equations
    of `model.model_`, as the weights do. The interval allows for the errors of their slopes and
    for the sampling of the rows. Where a direction at the cause is undecided, it spans both
    ways. Hidden factors are held fixed. It takes as given that the pairs and the form of each
    equation are right, that no other common cause is hidden, and that the rows are independent.

    In a series the cause is raised at step 0 and kept so, and a pair has a row for each step. The
    rows may then depend on each other as the model has it.

    Parameters
    ----------
    conditions, sizes, time, units, weights : optional
        AdaptiveHMRS remembers those of its own table, so only other rows need them.
    reference : dict, optional
        For a categorical or ordinal cause, the level to compare with. It is otherwise the first,
        which among words is a baseline such as "placebo".
    causes : list of columns, optional
        Only these causes. It is needed for a graph with over 200,000 pairs.
    seed : int, default=0
        The seed of the draws behind the intervals.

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
        level, reference, effect_level
            With categorical or ordinal variables only. Such a cause, on the scale "level", has a
            row for each level against the reference. A categorical effect has one for the
            "probability" of each level, and an ordinal one changes in its mean.
        step
            In a series only: 0, 1, 2 and so on, and inf for the long run, whose estimate is NaN
            if the response never settles. `weight` is that of the edge at this lag.

    Examples
    --------
    >>> from hmrs import RefinedHMRS, simulate, total_effects
    >>> X = simulate(p=5, d=2, n=500, seed=0).X
    >>> list(total_effects(RefinedHMRS().fit(X), X))[:5]
    ['cause', 'effect', 'estimate', 'low', 'high']
    """
    check_whole_numbers(seed=(seed, 0))
    roles = given_roles(conditions, sizes, time, units, weights)
    fitted, table = model_and_table(model, X, **roles)
    chosen = range(len(fitted.names)) if causes is None else cause_positions(causes, fitted.names)
    return estimate_effects(fitted, table, chosen, seed, reference).totals


def cause_positions(causes: Iterable[Hashable], names: Sequence[Hashable]) -> list[int]:
    place = {name: j for j, name in enumerate(names)}
    causes = [causes] if isinstance(causes, str) else list(causes)
    for name in causes:
        if name not in place:
            hint = suggest(str(name), map(str, names))
            raise ValueError(f"The graph has no variable {name!r} to give effects of. {hint}")
    return sorted({place[name] for name in causes})


def causes_that_fit(model: CausalModel) -> list[int]:
    """Return every column or, with too many pairs, those with the most children."""
    if model.timing or model.equilibrium:
        most = _MOST_CURVED_PAIRS if model.timing else MOST_PAIRS
        counts = [len(model.reached([j])) - 1 for j in range(len(model.variables))]
        widest = np.argsort(np.negative(counts), kind="stable")
        return sorted(widest[np.take(counts, widest).cumsum() <= most].tolist())
    paths = _paths(model)
    ranked = sorted(range(len(model.variables)), key=lambda j: -len(paths.children[j]))
    pairs = np.cumsum([paths.count(j) for j in ranked])
    most = MOST_PAIRS if model.link else _MOST_CURVED_PAIRS
    return sorted(ranked[: np.searchsorted(pairs, most, side="right")])


def _paths(model: CausalModel) -> Paths:
    return Paths([own.specification.parents for own in model.equations], model.order)


def estimate_effects(
    model: CausalModel, table: Table, causes: Sequence[int], seed: int, reference: Any = None
) -> Effects:
    references = read_references(model, reference)
    if model.timing:
        return _over_time(model, table, causes, seed)
    if model.equilibrium:
        return _at_equilibrium(model, causes, seed)
    parts, weights = [], []
    units = [units_of(model, table, column) for column in range(len(model.variables))]
    for own in rounds(model, units, causes, references):
        totals, bounds = _along_paths(model, table, own.causes, own.units, seed)
        totals = without_false_bounds(
            model, table, totals[totals.effect.isin(own.effects)], own.units
        )
        parts.append(with_levels(model, totals, own.units) if references else totals)
        weights.append(bounds)
    totals = pd.concat([own for own in parts if len(own)] or parts[:1], ignore_index=True)
    ranked = np.argsort(-_sure_size(totals), kind="stable")
    return Effects(totals.iloc[ranked].reset_index(drop=True), weights[0])


def _along_paths(
    model: CausalModel, table: Table, causes: Sequence[int], units: Sequence[Units], seed: int
) -> Effects:
    paths, names = _paths(model), model.names
    if (count := sum(map(paths.count, causes))) > MOST_PAIRS:
        raise ValueError(
            f"The graph has {count:,} pairs of a cause and a descendant, and at most "
            f"{MOST_PAIRS:,} can be estimated at once. Name fewer causes."
        )
    descendants = {cause: paths.descendants(cause) for cause in causes if paths.count(cause)}
    pairs = [(cause, effect) for cause, reached in descendants.items() for effect in reached]
    # Effects are of the usual mechanism, also in rows where an experiment replaced it.
    equations = {
        j: replace(model.equations[j], under_intervention={})
        for j in model.order
        if paths.parents[j]
    }
    edges = [(cause, effect) for effect in equations for cause in paths.parents[effect]]

    def estimate(own: dict[int, Equation], rows: np.ndarray) -> np.ndarray:
        sample = table.take(rows)
        totals = average_slopes(model, sample, own, descendants, units)
        return np.concatenate([totals, *(equation.weights(sample) for equation in own.values())])

    discrete = sum(table.kinds[j] not in CONTINUOUS and bool(paths.children[j]) for _, j in pairs)
    row_cost = (1 if model.link else _CURVE_COST) * len(pairs + edges) + _DISCRETE_COST * discrete
    count, averaged = _effort(max(row_cost, 1), len(table))
    rng, draws = np.random.default_rng(seed), []
    with progress("Estimating effects", count) as advance:
        for _ in range(count):
            with_drawn_slopes = {j: own.with_drawn_slopes(rng) for j, own in equations.items()}
            draws.append(estimate(with_drawn_slopes, rng.integers(len(table), size=averaged)))
            advance()
    peaks = np.maximum(np.abs(draws).max(axis=0), np.finfo(float).tiny)
    reach = half_width((draws / peaks).std(axis=0, ddof=1) * peaks, count, model.rows)
    centre, reaches = estimate(equations, np.arange(averaged))[: len(pairs)], reach[len(pairs) :]

    direct, reach = dict(zip(edges, reaches, strict=True)), reach[: len(pairs)]
    bounds = {
        (own.cause, own.effect): own.weight + direct[own.cause, own.effect] * np.array([0, -1, 1])
        for own in model.edge_list
    }
    weights, estimates = _weight_columns(bounds, pairs), dict(zip(pairs, centre, strict=True))
    sample = table.take(slice(averaged))
    down, up = shifts_if_turned(model, sample, equations, descendants, units, estimates)
    undecided = {(own.cause, own.effect) for own in model.edge_list if not own.decided}
    totals = pd.DataFrame(
        {
            "cause": [names[cause] for cause, _ in pairs],
            "effect": [names[effect] for _, effect in pairs],
            "estimate": centre,
            "low": centre - reach + down,
            "high": centre + reach + up,
            "cause_scale": [units[cause].as_cause for cause, _ in pairs],
            "effect_scale": [units[effect].as_effect for _, effect in pairs],
            "standardised": centre
            * [units[a].cause_spread / units[b].effect_spread for a, b in pairs],
            "decided": np.array(paths.firm(pairs, undecided), dtype=bool),
        }
    ).join(weights)
    return Effects(totals, _weight_columns(bounds, bounds).drop(columns="weight"))


def _sure_size(totals: pd.DataFrame) -> np.ndarray:
    """A large estimate with a wide interval must not lead the list."""
    nearer = np.minimum(totals.low / totals.estimate, totals.high / totals.estimate)
    sizes = (totals.standardised.abs() * nearer).to_numpy(float)
    return np.where(np.isinf(totals.estimate.to_numpy(float)), np.inf, sizes)


def _at_equilibrium(model: CausalModel, causes: Sequence[int], seed: int) -> Effects:
    totals = effects_at_equilibrium(model, causes, seed)
    bounds = {
        (own.cause, own.effect): own.weight + weight_reach(model, own) * np.array([0, -1, 1])
        for own in model.edge_list
    }
    totals = totals.reset_index(drop=True).join(_weight_columns(bounds, totals.index))
    totals = totals.iloc[np.argsort(-_sure_size(totals), kind="stable")].reset_index(drop=True)
    return Effects(totals, _weight_columns(bounds, bounds).drop(columns="weight"))


def _over_time(model: CausalModel, table: Table, causes: Sequence[int], seed: int) -> Effects:
    """Each pair's steps stay together, and the pair ranks by the largest of them."""
    units = [units_of(model, table, j) for j in range(table.p)] * (table.lags + 1)
    totals, bounds = effects_over_time(model, table, causes, units, seed)
    pairs = (totals.step == 0).cumsum()
    largest = pd.Series(_sure_size(totals)).groupby(pairs).transform("max")
    totals = totals.iloc[np.argsort(-largest.to_numpy(), kind="stable")].reset_index(drop=True)
    weights = np.reshape([bounds[own][1:] for own in model.edges_between], (-1, 2))
    return Effects(totals, pd.DataFrame(weights, columns=["weight_low", "weight_high"]))


def _effort(row_cost: int, n: int) -> tuple[int, int]:
    """Return how many draws to make, and rows to average over. Fewer widen the intervals."""
    rows = min(n, int(np.clip(_BUDGET / _FEWEST_DRAWS / row_cost, *_AVERAGED_ROWS)))
    return int(np.clip(_BUDGET / row_cost / (rows + _CALL_COST), _FEWEST_DRAWS, SLOPE_DRAWS)), rows


def _weight_columns(
    bounds: dict[tuple[int, int], np.ndarray], pairs: Iterable[tuple[int, int]]
) -> pd.DataFrame:
    rows = np.reshape([bounds.get(pair, [np.nan] * 3) for pair in pairs], (-1, 3))
    return pd.DataFrame(rows, columns=["weight", "weight_low", "weight_high"])
