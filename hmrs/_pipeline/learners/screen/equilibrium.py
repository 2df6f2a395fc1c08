"""From a screen's graph to the equilibrium that a model holds."""

from dataclasses import replace

import numpy as np

from hmrs._data.coordinates import Coordinates
from hmrs._families.distribution import matrix_root
from hmrs._families.family import Family
from hmrs._model.equilibrium.linear_system import (
    DirectShift,
    Equilibrium,
    LatentEquation,
    solve_equilibrium,
)
from hmrs._model.equilibrium.posterior import may_be_absent
from hmrs._pipeline.stages.experiments import Experiments
from hmrs._search.screens.graph import Causes, ScreenGraph

from .within_conditions import Slope, Slopes


def equilibrium_of(
    experiments: Experiments, graph: ScreenGraph, standing: Slopes, columns: np.ndarray
) -> Equilibrium:
    """`standing` are the slopes from the rows. `columns[node]` is the user's index of each node."""
    coordinates = experiments.coordinates
    in_users_order = Coordinates([coordinates.variables[node] for node in np.argsort(columns)])
    places = coordinates.places_in(in_users_order, columns)
    families = [experiments.table.families[j] for j in coordinates.owners]
    equations = [
        _equation(families[j], causes, {k: s for (k, to), s in standing.items() if to == j})
        for j, causes in enumerate(graph.causes)
    ]
    slopes = np.zeros((len(equations),) * 2)
    for effect, equation in enumerate(equations):
        slopes[list(equation.parents), effect] = equation.slopes
    direct_shifts = _direct_shifts(graph, slopes) + _shifts_of_total(experiments, slopes)
    inputs = np.zeros_like(graph.shifts.sizes)
    for shift in direct_shifts:
        inputs[shift.condition, shift.variable] += shift.size
    baseline, present, covariance = _distribution(
        experiments, families, graph.shifts.baseline, solve_equilibrium(slopes, inputs)
    )
    order, number = np.argsort(places), places.tolist()
    equations = [replace(e, parents=tuple(number[k] for k in e.parents)) for e in equations]
    direct_shifts = [
        replace(
            shift,
            variable=number[shift.variable],
            cause=None if shift.cause is None else int(columns[coordinates.owners[shift.cause]]),
        )
        for shift in direct_shifts
    ]
    return Equilibrium(
        tuple(equations[k] for k in order),
        tuple(direct_shifts),
        baseline[order],
        present[order],
        covariance[np.ix_(order, order)],
        experiments.means.exogenous_slopes.T[order],
    )


def _equation(family: Family, causes: Causes, from_rows: dict[int, Slope]) -> LatentEquation:
    places = [place for place, term in enumerate(causes.terms) if term.candidate.is_slope]
    terms, count = [causes.terms[place] for place in places], len(places)
    errors = np.diag([0.0] * count + [slope.error for slope in from_rows.values()])
    errors[:count, :count] = matrix_root(causes.covariance[np.ix_(places, places)])
    parents = (*(term.candidate.cause for term in terms), *from_rows)
    slopes = [term.weight for term in terms] + [slope.size for slope in from_rows.values()]
    form = _form(family) + ("; linear in the parents' levels" if parents else "")
    return LatentEquation(parents, np.array(slopes), errors, form)


def _form(family: Family) -> str:
    if family.counted:
        return "counts that are Poisson about a level"
    if family.few_values:
        return "the chance of each value"
    if may_be_absent(family):
        return "log values, with zeros left to chance"
    return f"{family.scale} values"


def _direct_shifts(graph: ScreenGraph, slopes: np.ndarray) -> list[DirectShift]:
    """Add to the direct terms the shift of each target, and those of unmeasured targets."""
    shifts = graph.shifts
    direct_shifts = [
        DirectShift(condition, effect, term.weight, float(np.sqrt(variance)), term.candidate.cause)
        for effect, (terms, covariance) in enumerate(graph.causes)
        for term, variance in zip(terms, covariance.diagonal(), strict=True)
        for condition in term.candidate.conditions
    ]
    unmeasured = ~(shifts.controls | shifts.hits.any(axis=1))[:, None]
    unexplained = shifts.sizes - (shifts.sizes * (graph.reached | unmeasured)) @ slopes
    weights = np.eye(len(slopes)) - slopes
    for condition in np.flatnonzero(~shifts.controls).tolist():
        spread = np.sqrt(shifts.variances[condition])[:, None] * weights
        sizes, variances = unexplained[condition], (shifts.correlations @ spread * spread).sum(0)
        clear = unmeasured[condition] & (sizes**2 / 2 > shifts.threshold * variances)
        for j in np.flatnonzero(shifts.hits[condition] | clear).tolist():
            direct_shifts.append(
                DirectShift(condition, j, float(sizes[j]), float(np.sqrt(variances[j])))
            )
    return direct_shifts


def _shifts_of_total(experiments: Experiments, slopes: np.ndarray) -> list[DirectShift]:
    """Return the direct shifts that move all the parts alike, against the shift of their total."""
    if not experiments.composition:
        return []
    parts = experiments.composition.parts
    sizes = -np.outer(experiments.total_shifts, parts - parts @ slopes)
    return [DirectShift(c, j, float(sizes[c, j])) for c, j in np.argwhere(sizes).tolist()]


def _distribution(
    experiments: Experiments, families: list[Family], baseline: np.ndarray, shifts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the baseline, the fraction of each amount that is present, and the covariance."""
    table, means = experiments.table, experiments.means
    baseline, present = baseline.copy(), np.ones(len(families))
    spreads, values = np.sqrt(means.covariance.diagonal()), table.recorded
    correlations = means.covariance / np.outer(spreads, spreads)
    np.fill_diagonal(correlations, means.latent_variances / spreads**2)
    weights = np.ones(len(table)) if table.roles.weights is None else table.roles.weights
    weights = weights / weights.mean() + 1e-300
    for j in np.flatnonzero([may_be_absent(family) for family in families]):
        rows = values[:, j] > 0
        logs = np.log(values[rows, j]) - shifts[table.groups[rows], j]
        logs -= table.roles.exogenous[rows] @ means.exogenous_slopes[:, j]
        baseline[j] = np.average(logs, weights=weights[rows])
        variance = np.average((logs - baseline[j]) ** 2, weights=weights[rows])
        spreads[j] = max(np.sqrt(variance), 1e-6)
        present[j] = weights[rows].sum() / (weights[~np.isnan(values[:, j])].sum() + 1)
    # Without the noise of counting, an estimated covariance may need mending to be one.
    eigenvalues, axes = np.linalg.eigh(correlations)
    least = 1e-3 if any(family.counted for family in families) else 1e-9
    correlations = axes * np.maximum(eigenvalues, least) @ axes.T
    return baseline, present, correlations * np.outer(spreads, spreads)
