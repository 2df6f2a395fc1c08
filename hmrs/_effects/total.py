"""How much each variable changes when one of its causes does."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmrs._checks.model_and_table import model_and_table
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import given_roles
from hmrs._data.validation import check_whole_numbers
from hmrs._model.causal_model import CausalModel
from hmrs._model.responses.base import Responses
from hmrs._model.responses.scales import Contrast, Measure
from hmrs._progress import progress
from hmrs._wording import suggest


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
    over the rows of `X`, the table that `model` was fitted to. It comes from the fitted
    equations, as the weights do. The interval allows for the errors of their slopes and for the
    sampling of the rows. Where a direction at the cause is undecided, it spans both ways. Hidden
    factors are held fixed. It takes as given that the pairs and the form of each equation are
    right, that no other common cause is hidden, and that the rows are independent.

    In a series the cause is raised at step 0 and kept so, and a pair has a row for each step. The
    rows may then depend on each other as the model has it.

    Parameters
    ----------
    model : estimator or CausalModel
        A fitted HMRS, RefinedHMRS or AdaptiveHMRS, or the model of one.
    X : array or DataFrame of shape (n, p)
        The table that it was fitted to.
    conditions, sizes, time, units, weights : optional
        As `AdaptiveHMRS.fit` takes them. That estimator remembers those of its own table, so only
        other rows and a CausalModel need them.
    reference : dict, optional
        For a categorical or ordinal cause, the category to compare with. It is otherwise the
        first, which among words is a baseline such as "placebo".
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
            "log", "raw" or "logit". With "log" for both, the estimate is an elasticity. A
            two-valued cause is "binary": the estimate compares its higher value with its lower. A
            two-valued effect is "probability", that of its higher value.
        standardised
            The estimate in standard deviations of the effect, for one of the cause.
        decided
            False if turning an undecided edge would change the paths between the two.
        weight, weight_low, weight_high
            The direct edge's weight as in `edges_`, and its interval. NaN without such an edge.
        level, reference, effect_level
            With categorical or ordinal variables only. Such a cause, on the scale "level", has a
            row for each category against the reference. A categorical effect has one for the
            "probability" of each category, and an ordinal one changes in its mean.
        step
            In a series only: 0, 1, 2 and so on, and inf for the long run, whose estimate is NaN
            if the response never settles. `weight` is that of the edge at this lag.

    Warns
    -----
    UserWarning
        For each reason to doubt the model, such as a failed check.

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
    totals = estimate_effects(fitted, table, chosen, seed, reference).totals
    for doubt in fitted.doubts:
        warnings.warn(doubt, stacklevel=2)
    return totals


def cause_positions(causes: Iterable[Hashable], names: Sequence[Hashable]) -> list[int]:
    place = {name: j for j, name in enumerate(names)}
    causes = [causes] if isinstance(causes, str) else list(causes)
    for name in causes:
        if name not in place:
            hint = suggest(str(name), map(str, names))
            raise ValueError(f"The graph has no variable {name!r} to give effects of. {hint}")
    return sorted({place[name] for name in causes})


def causes_that_fit(model: CausalModel) -> list[int]:
    """Return every column or, with too many pairs, those whose effects are the broadest."""
    dynamics = model.dynamics
    ranked = sorted(range(len(model.variables)), key=dynamics.breadth, reverse=True)
    pairs = np.cumsum([len(dynamics.reached([cause])) - 1 for cause in ranked])
    return sorted(ranked[: np.searchsorted(pairs, dynamics.most_pairs, side="right")])


def estimate_effects(
    model: CausalModel, table: Table, causes: Sequence[int], seed: int, reference: Any = None
) -> Effects:
    """Summarise the responses that the model's dynamics give. The table is as they read it."""
    responses = model.dynamics.responses(table, causes, _read_references(model, reference))
    rng, draws = np.random.default_rng(seed), []
    with progress("Estimating effects", responses.draws) as advance:
        for _ in range(responses.draws):
            draws.append(responses.draw(rng))
            advance()
    estimates = responses.estimates()
    margins = responses.margins([draw.responses for draw in draws])
    low, high, decided = responses.widened_for_undecided(
        estimates, estimates - margins, estimates + margins
    )
    for place, lowest, highest, notice in responses.unbounded():
        low[place], high[place] = lowest, highest
        estimates[place] = lowest if np.isinf(lowest) else highest
        warnings.warn(notice, stacklevel=3)

    weight_margins = responses.weight_margins([draw.weights for draw in draws])
    weights = np.array([edge.weight for edge in model.edge_list])
    weight_table = pd.DataFrame(
        {
            "weight": weights,
            "weight_low": weights - weight_margins,
            "weight_high": weights + weight_margins,
        }
    )
    totals = _as_frame(responses, estimates, low, high, decided, weight_table)
    between = [place for place, edge in enumerate(model.edge_list) if edge.cause != edge.effect]
    bounds = weight_table.iloc[between].drop(columns="weight").reset_index(drop=True)
    return Effects(_largest_first(totals, len(responses.steps)), bounds)


def _read_references(model: CausalModel, given: Any) -> dict[int, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise ValueError(f"reference must be a dict such as {{'arm': 'placebo'}}, not {given!r}.")
    references = {}
    for name, label in given.items():
        j = model.index(name, "reference")
        if not model.variables[j].categories:
            raise ValueError(f"reference: {name!r} has no levels. Make it categorical or ordinal.")
        references[j] = model.variables[j].category(label)
    return references


def _as_frame(
    responses: Responses,
    estimates: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    decided: np.ndarray,
    weight_table: pd.DataFrame,
) -> pd.DataFrame:
    """Return a row for each comparison and step."""
    model, steps = responses.model, responses.steps
    rows = [(*comparison, step) for comparison in responses.comparisons for step in steps]
    spreads = [contrast.spread / measure.spread for contrast, measure, _ in rows]
    totals = pd.DataFrame(
        {
            "cause": [contrast.variable.name for contrast, _, _ in rows],
            "effect": [measure.variable.name for _, measure, _ in rows],
            "estimate": estimates.ravel(),
            "low": low.ravel(),
            "high": high.ravel(),
            "cause_scale": [contrast.scale for contrast, _, _ in rows],
            "effect_scale": [measure.scale for _, measure, _ in rows],
            "standardised": estimates.ravel() * spreads,
            "decided": np.repeat(decided, len(steps)),
        }
    )
    edges: dict[tuple[int, int, float], int] = {
        (edge.cause, edge.effect, edge.lag): place for place, edge in enumerate(model.edge_list)
    }
    direct = [edges.get((c.cause, m.effect, step), -1) for c, m, step in rows]
    totals = totals.join(weight_table.reindex(direct).reset_index(drop=True))
    if any(variable.categories for variable in model.variables):
        labels = [_labels(contrast, measure) for contrast, measure, _ in rows]
        columns = ["level", "reference", "effect_level"]
        totals = totals.join(pd.DataFrame(labels, columns=columns, dtype=object))
    if model.dynamics.has_steps:
        totals["step"] = [step for _, _, step in rows]
    return totals


def _labels(contrast: Contrast, measure: Measure) -> tuple[str | None, ...]:
    """Name the cause's category and its reference, and the effect's category."""
    reference = compared = measured = None
    if contrast.variable.categories and contrast.between:
        reference, compared = map(contrast.variable.label, contrast.between)
    if measure.category is not None:
        measured = measure.variable.label(measure.category)
    return compared, reference, measured


def _largest_first(totals: pd.DataFrame, steps: int) -> pd.DataFrame:
    """Rank by the end that is nearer zero, so that a large but unsure estimate does not lead.

    The steps of a comparison stay together, and it ranks by the largest of them.
    """
    nearer = np.minimum(totals.low / totals.estimate, totals.high / totals.estimate)
    sizes = (totals.standardised.abs() * nearer).to_numpy(float)
    sizes = np.where(np.isinf(totals.estimate.to_numpy(float)), np.inf, sizes)
    largest = np.repeat(np.fmax.reduce(sizes.reshape(-1, steps), axis=1), steps)
    return totals.iloc[np.argsort(-largest, kind="stable")].reset_index(drop=True)
