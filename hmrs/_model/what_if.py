"""What each variable's mean would be, if some variables were set or scaled.

Each row keeps its noise, and the change is followed through the equations. These are Pearl's three
steps of abduction, action and prediction (Causality, 2009, section 7.1). The variance of a mean is
that from the sampling of the rows, plus its variance over draws of the slopes.

An array of means has a row for each step and a column for each quantity.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.variables import Variable

from . import cautions
from .dynamics.base import Dynamics
from .intervals import half_width
from .rows import Intervention, Population, Quantity, Rows
from .structure import Structure

# The most steps that a response is given to settle. One with a memory of 0.97 does so within them.
_MOST_STEPS = 150


class _Trajectory(NamedTuple):
    """The means `without` and `under` the change, at the steps that are reported."""

    without: np.ndarray
    under: np.ndarray
    reported: list[int]
    # Which quantities had not settled by the last step, and all the rows there.
    moving: np.ndarray
    last: Rows
    # A few of the rows at every step. A draw moves all rows alike, so these show by how much.
    sample: list[Rows]


def what_if(
    model: Structure,
    table: Table | None,
    conditions_unknown: bool,
    intervention: Intervention,
    steps: int | None,
) -> tuple[pd.DataFrame, list[str]]:
    """Return the answer of `CausalModel.what_if`, and its cautions."""
    dynamics, rng = model.dynamics, np.random.default_rng(0)
    population = dynamics.population(table, conditions_unknown, intervention, rng)
    reached = dynamics.reached(intervention.targets)
    quantities = _quantities(model.variables)
    affected = np.isin([quantity.variable for quantity in quantities], reached)
    means = _Means(dynamics, [q for q, moves in zip(quantities, affected, strict=True) if moves])
    logged = np.array([quantity.logged for quantity in quantities])
    before = np.array([population.mean(quantity) for quantity in quantities])
    numbered = 0 if steps is None else steps + 1

    # An equation may explode outside the range of the data. The cautions say so.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        trajectory = means.until_settled(population, intervention, numbered)
        after = np.tile(before, (len(trajectory.reported), 1))
        after[:, affected] = means.applied_to_baseline(before[affected], trajectory)
        sampling = [
            dynamics.variance_of_mean(population, quantity, trajectory.last, mean)
            for quantity, mean in zip(quantities, after[-1], strict=True)
        ]
        variance = np.tile(sampling, (len(after), 1))
        variance[:, affected] += means.variance_over_draws(trajectory, intervention, reached, rng)
        errors = np.sqrt(np.nan_to_num(variance, nan=np.inf))
        margin = half_width(errors, dynamics.what_if_draws, model.rows)
        ends = np.array([-margin, margin])
        ends = np.where(logged, after * np.exp(ends), after + ends)
        ends[..., affected] = means.widened_for_undecided(
            ends[..., affected], population, trajectory, intervention
        )

    numbers = np.array([np.broadcast_to(before, after.shape), after, *ends])
    unsettled = np.flatnonzero(affected)[trajectory.moving]
    numbers[1:, -1, unsettled] = np.nan
    for k, quantity in enumerate(quantities):
        numbers[1:, :, k] = _made_possible(numbers[1:, :, k], model, quantity, intervention)
    labels = [_label(model.variables[quantity.variable], quantity) for quantity in quantities]
    return _as_frame(numbers, labels, steps), [
        *cautions.beyond_the_data(model, population.start, trajectory.last, intervention, reached),
        *cautions.undecided_directions(model, reached),
        *cautions.no_long_run([labels[k] for k in unsettled], len(trajectory.sample)),
        *dynamics.cautions(reached),
        *model.doubts,
    ]


class _Means:
    """The means of the quantities that a change reaches."""

    def __init__(self, dynamics: Dynamics, quantities: Sequence[Quantity]) -> None:
        self.dynamics, self.quantities = dynamics, quantities
        self.logged = np.array([quantity.logged for quantity in quantities])

    def of(self, rows: Rows) -> np.ndarray:
        columns = [quantity.of(rows) for quantity in self.quantities]
        return np.array([column.sum() for column in columns]) / len(columns[0])

    def under(
        self, steps: Iterable[Rows], intervention: Intervention, parameters: Any = None
    ) -> np.ndarray:
        after = self.dynamics.propagate(steps, intervention, parameters)
        return np.array([self.of(rows) for rows in after])

    def on_scale(self, means: np.ndarray) -> np.ndarray:
        return np.where(self.logged, np.log(np.maximum(means, 1e-300)), means)

    def until_settled(
        self, population: Population, intervention: Intervention, numbered: int
    ) -> _Trajectory:
        """Follow the change for the `numbered` steps, and then until the response stops moving."""
        without, under, responses, sample = [], [], [], []
        for rows in self.dynamics.propagate(population.steps, intervention):
            without.append(self.of(rows.unchanged()))
            under.append(self.of(rows))
            responses.append(self.on_scale(under[-1]) - self.on_scale(without[-1]))
            sample.append(rows.head(self.dynamics.rows_for_a_draw))
            # Noise excuses a drift only at the end, or a slow response would be cut short.
            out_of_steps = len(sample) >= _MOST_STEPS
            noise = self._noise_of_shares(rows) if out_of_steps else 0.0
            moving = self.dynamics.still_moving(np.array(responses), noise)
            if len(sample) >= numbered and (out_of_steps or not moving.any()):
                break
        reported = [*range(numbered), -1]
        means = np.array(without)[reported], np.array(under)[reported]
        return _Trajectory(*means, reported, moving, rows, sample)

    def _noise_of_shares(self, rows: Rows) -> np.ndarray:
        """Return the standard error of each response that counts rows which changed category."""
        errors = np.zeros(len(self.quantities))
        for k, quantity in enumerate(self.quantities):
            if self.dynamics.model.variables[quantity.variable].family.few_values:
                changes = quantity.of(rows) - quantity.of(rows.unchanged())
                errors[k] = changes.std() / np.sqrt(len(changes))
        return errors

    def applied_to_baseline(self, before: np.ndarray, trajectory: _Trajectory) -> np.ndarray:
        """Apply the rows' response to `before`: as a ratio for an amount, else as a difference.

        Their means without the change may differ from `before`, by a trend or by their draws.
        """
        by_ratio = self.logged & (trajectory.without > 0)
        ratios, differences = before / trajectory.without, before - trajectory.without
        return np.where(by_ratio, trajectory.under * ratios, trajectory.under + differences)

    def variance_over_draws(
        self,
        trajectory: _Trajectory,
        intervention: Intervention,
        reached: Sequence[int],
        rng: np.random.Generator,
    ) -> np.ndarray:
        draws = []
        for _ in range(self.dynamics.what_if_draws):
            parameters = self.dynamics.drawn_parameters(reached, rng)
            draws.append(
                self.under(trajectory.sample, intervention, parameters)[trajectory.reported]
            )
        return self.on_scale(np.array(draws)).var(axis=0, ddof=1)

    def widened_for_undecided(
        self,
        ends: np.ndarray,
        population: Population,
        trajectory: _Trajectory,
        intervention: Intervention,
    ) -> np.ndarray:
        """Move an end by what the means would lose, if undecided edges out of a target ran inward.

        The variables at their other ends would then not answer to the change, so they are held.
        """
        targets, rule = intervention.targets, self.dynamics.undecided_rule
        edges = self.dynamics.model.edge_list
        held = {edge.effect for edge in edges if edge.cause in targets and not edge.decided}
        turned = replace(intervention, held=held - targets)
        if not turned.held or rule is None:
            return ends
        if rule == "difference":
            by_ratio = np.zeros_like(self.logged)
            shifts = self.under(population.steps, turned) - trajectory.under
        else:
            if_turned = self.on_scale(self.under(trajectory.sample, turned))
            as_drawn = self.on_scale(self.under(trajectory.sample, intervention))
            by_ratio, shifts = self.logged, (if_turned - as_drawn)[trajectory.reported]
        outward = np.array([np.minimum(shifts, 0), np.maximum(shifts, 0)])
        return np.where(by_ratio, ends * np.exp(outward), ends + outward)


def _quantities(variables: Sequence[Variable]) -> list[Quantity]:
    return [
        Quantity(j, category, variable.family.logged)
        for j, variable in enumerate(variables)
        for category in ([None] if variable.family.ordered else variable.categories)
    ]


def _label(variable: Variable, quantity: Quantity) -> Any:
    if quantity.category is None:
        return variable.name
    return f"{variable.name}={variable.label(quantity.category)}"


def _made_possible(
    means: np.ndarray, model: Structure, quantity: Quantity, intervention: Intervention
) -> np.ndarray | float:
    """Keep means within what the variable can be. One that was set has no interval."""
    variable, setting = model.variables[quantity.variable], intervention.do.get(quantity.variable)
    if quantity.category is not None:
        return means.clip(0, 1) if setting is None else float(setting == quantity.category)
    if setting is not None:
        return setting
    if variable.family.few_values:
        return means.clip(variable.low, variable.high)
    return np.maximum(means, 0) if quantity.logged else variable.into_support(means)


def _as_frame(numbers: np.ndarray, labels: list[Any], steps: int | None) -> pd.DataFrame:
    """`numbers` are by [column, step, quantity]."""
    index = pd.Index(labels, name="variable", tupleize_cols=False)
    if steps is not None:
        every_step = [*range(steps + 1), np.inf]
        index = pd.MultiIndex.from_product([index, every_step], names=["variable", "step"])
    columns = ["before", "after", "low", "high"]
    return pd.DataFrame(numbers.T.reshape(-1, len(columns)), index, columns)
