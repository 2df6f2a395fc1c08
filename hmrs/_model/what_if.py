"""What each variable's mean would be, if some variables were set or scaled.

Each row keeps its own noise, and the change is followed through the equations in causal order.
These are Pearl's three steps of abduction, action and prediction (Causality, 2009, section 7.1).
The variance of a mean is that of the rows over their number, plus what the slopes' errors add.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from hmrs._data.measured_table import Table
from hmrs._data.variables import CONTINUOUS, STEPPED, UNLOGGED
from hmrs._equations.equation import Equation
from hmrs._wording import some_of

from .structure import Structure

# So many draws of the slopes give a standard error to within 7%.
SLOPE_DRAWS = 100
# A draw moves all rows alike, so a sample of them shows by how much.
_ROWS_FOR_A_DRAW = 1000
# A fitted table has hardly a row outside its own range. This share is plainly more.
_OUTSIDE = 0.01
# A smaller arm excuses no more than this one does.
_FEWEST_IN_AN_ARM = 30
_OF_SHARES = (
    "The columns are shares. This changes the amounts behind them, and gives those as shares of "
    "each row's total before the change."
)


class Intervention(NamedTuple):
    """Values to set, and factors to multiply by, for variables by index."""

    do: Mapping[int, float]
    scale: Mapping[int, float]


def follow(
    model: Structure,
    equations: Mapping[int, Equation],
    table: Table,
    change: Intervention,
    values: np.ndarray,
) -> np.ndarray:
    """Write the changed columns into `values`, a copy of the table's, and return their means.

    `equations` are those of the variables that the change reaches, causes first.
    """
    for j, equation in equations.items():
        own = change.do[j] / table.hidden_sizes[:, j] if j in change.do else table.values[:, j]
        if j not in change.do and not equations.keys().isdisjoint(equation.specification.parents):
            own = model.variables[j].into_support(equation.respond(table, values))
        values[:, j] = own * change.scale.get(j, 1)
    return (values[:, list(equations)] * table.hidden_sizes[:, list(equations)]).mean(axis=0)


def copies_needed(model: Structure, table: Table, change: Intervention) -> bool:
    """Whether a row's answer rests on a draw, and so must be averaged over copies of the row."""
    kinds = {model.variables[j].kind for j in model.descendants([*change.do, *change.scale])}
    return bool(model.hidden) or not (table.observed.all() and kinds.issubset(CONTINUOUS))


def what_if(
    model: Structure, table: Table, change: Intervention, copies: int, rows: float
) -> tuple[pd.DataFrame, list[str]]:
    """Return the answer and its cautions.

    `table` holds each row so many times, copy after copy. It is as sure as `rows` measured ones.
    """
    reached = model.descendants([*change.do, *change.scale])
    equations = {j: model.equations[j] for j in reached}
    rng, few = np.random.default_rng(0), table.take(slice(_ROWS_FOR_A_DRAW))
    values, scratch = table.values.copy(order="F"), few.values.copy(order="F")
    before, draws = (
        (values * table.hidden_sizes).mean(axis=0),
        np.ones((SLOPE_DRAWS, values.shape[1])),
    )
    drawn_shares = []
    # An equation may explode outside the range of the data. The cautions say so.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        turned = _shifts_if_turned(model, table, change, values)
        follow(model, equations, table, change, values)
        values *= table.hidden_sizes
        for draw in draws:
            drawn = {j: own.with_drawn_slopes(rng) for j, own in equations.items()}
            draw[reached] = follow(model, drawn, few, change, scratch)
            drawn_shares.append(_are_at_levels(model, scratch).mean(axis=0))
        after = values.mean(axis=0)
        after[list(change.do)] = list(change.do.values())
        # An amount's interval is taken on the log scale, where a skewed mean is nearer Gaussian.
        logged = np.array([own.kind not in UNLOGGED for own in model.variables])
        units = np.where(logged & (after > 0), after, 1)
        by_row = (values / units).reshape(copies, -1, len(after)).mean(axis=0)
        variance = by_row.var(axis=0) / (rows * table.information)
        variance += np.where(logged, np.log(np.maximum(draws, 1e-300)), draws).var(axis=0, ddof=1)
        variance[list(change.do)] = 0
        reach = half_width(np.nan_to_num(variance, nan=np.inf) ** 0.5, SLOPE_DRAWS, model.rows)
        low, high = (np.where(logged, after * np.exp(w), after + w) for w in (-reach, reach))
        low, high = low + np.minimum(turned, 0), high + np.maximum(turned, 0)
    for j, own in enumerate(model.variables):
        low[j] = max(low[j], 0) if logged[j] else low[j]
        if own.kind in STEPPED:
            low[j], high[j] = max(low[j], own.low), min(high[j], own.high)
    index = pd.Index(model.names, name="variable", tupleize_cols=False)
    answer = pd.DataFrame({"before": before, "after": after, "low": low, "high": high}, index)
    if "categorical" in table.kinds:
        was, now = (_are_at_levels(model, own).mean(axis=0) for own in (table.values, values))
        variance = now * (1 - now) / rows + np.var(drawn_shares, axis=0, ddof=1)
        reach = half_width(variance**0.5, SLOPE_DRAWS, model.rows)
        answer = _by_level(
            model, answer, np.column_stack([was, now, now - reach, now + reach]).clip(0, 1)
        )
    cautions = range_cautions(model, values, reached, _outside_by_chance(model, table, change))
    cautions += direction_cautions(model, reached)
    return answer, [
        *cautions,
        *model.doubts,
        *[_OF_SHARES] * bool(model.hidden and model.hidden.total),
    ]


def _are_at_levels(model: Structure, values: np.ndarray) -> np.ndarray:
    """Return a column for each level of each categorical variable."""
    named = ((j, own) for j, own in enumerate(model.variables) if own.kind == "categorical")
    return np.hstack([values[:, :0], *(values[:, [j]] == own.categories for j, own in named)])


def _by_level(model: Structure, answer: pd.DataFrame, shares: np.ndarray) -> pd.DataFrame:
    """A categorical variable has no mean. It gets the share of each level, as in "arm=low"."""
    rows: dict[Hashable, np.ndarray] = {}
    of_levels = iter(shares)
    for own, row in zip(model.variables, answer.to_numpy(), strict=True):
        if own.kind == "categorical":
            rows |= {f"{own.name}={own.label(level)}": next(of_levels) for level in own.categories}
        else:
            rows[own.name] = row
    index = pd.Index(list(rows), name="variable", tupleize_cols=False)
    return pd.DataFrame(list(rows.values()), index, answer.columns)


def _shifts_if_turned(
    model: Structure, table: Table, change: Intervention, scratch: np.ndarray
) -> np.ndarray:
    """Return how each mean would differ, if undecided edges out of the change ran inward."""
    changed, shifts = {*change.do, *change.scale}, np.zeros(len(model.variables))
    held = {own.effect for own in model.edge_list if own.cause in changed and not own.decided}
    if held := held - changed:
        reached = model.descendants(changed)
        equations = {j: model.equations[j] for j in reached}
        shifts[reached] = (table.values * table.hidden_sizes)[:, reached].mean(axis=0)
        free = [j for j in reached if j not in held]
        shifts[free] = follow(model, {j: equations[j] for j in free}, table, change, scratch)
        shifts[reached] -= follow(model, equations, table, change, scratch)
    return shifts


def half_width(errors: np.ndarray, draws: int, rows: int) -> np.ndarray:
    """Of a 95% interval. Student's t allows for an error that rests on few draws or few rows."""
    return special.stdtrit(1 / (1 / (draws - 1) + 1 / max(rows - 2, 1)), 0.975) * errors


def _outside_by_chance(model: Structure, table: Table, change: Intervention) -> float:
    """Setting an arm goes nowhere new. But 3 / n of further rows may pass the range of its n."""
    if change.scale or any(model.variables[j].kind not in STEPPED for j in change.do):
        return _OUTSIDE
    share = (table.values[:, list(change.do)] == list(change.do.values())).all(axis=1).mean()
    return max(_OUTSIDE, 3 / max(share * model.rows, _FEWEST_IN_AN_ARM))


def range_cautions(
    model: Structure, values: np.ndarray, reached: Sequence[int], most: float = _OUTSIDE
) -> list[str]:
    found = []
    for j in reached:
        own = model.variables[j]
        low = 0 if own.limit else own.low
        if (share := 1 - np.mean((low <= values[:, j]) & (values[:, j] <= own.high))) > most:
            found.append(f"{own.name} leaves {low:.3g} to {own.high:.3g} in {share:.0%} of rows")
    caution = (
        f"This goes beyond the range of the data: {some_of(found, 5, '; ')}. The equations are "
        "untested there, and a semi-log one soon explodes. The intervals do not allow for that."
    )
    return [caution] if found else []


def direction_cautions(model: Structure, reached: Sequence[int]) -> list[str]:
    """Turning an edge into any changed variable would change the answer."""
    names, changed = model.names, set(reached)
    undecided = [own for own in model.edge_list if not own.decided and own.effect in changed]
    pairs = some_of(f"{names[own.cause]} -> {names[own.effect]}" for own in undecided)
    caution = (
        f"This rests on directions that are undecided, and takes them as {pairs}. If one runs the "
        "other way, the answer is wrong. An experiment or prior knowledge can settle them."
    )
    return [caution] if undecided else []
