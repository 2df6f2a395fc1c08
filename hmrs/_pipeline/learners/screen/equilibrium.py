"""From the graph of a screen's shifts to the equations of its equilibrium."""

from dataclasses import replace

import numpy as np

from hmrs._families.distribution import matrix_root
from hmrs._families.family import Family
from hmrs._model.equilibrium.system import Equilibrium, LevelEquation, Push, settled
from hmrs._pipeline.stages.experiments import Experiments
from hmrs._search.screens.graph import ScreenGraph

from .within_conditions import Slopes


def equilibrium_of(
    experiments: Experiments, graph: ScreenGraph, row_slopes: Slopes, columns: np.ndarray
) -> Equilibrium:
    """Return it in the user's order. `columns[node]` is the user's index of each node."""
    means, families = experiments.means, experiments.table.families
    equations = [_equation(j, family, graph, row_slopes) for j, family in enumerate(families)]
    slopes = np.zeros_like(means.covariance)
    for effect, equation in enumerate(equations):
        slopes[list(equation.parents), effect] = equation.slopes
    pushes, pushed = _direct_shifts(graph, slopes), np.zeros_like(means.levels)
    for push in pushes:
        pushed[push.condition, push.variable] += push.size
    baseline, present, covariance = _distribution(
        experiments, graph.shifts.baseline, settled(slopes, pushed)
    )
    nodes, users = np.argsort(columns), columns.tolist()
    return Equilibrium(
        tuple(
            replace(equations[j], parents=tuple(users[k] for k in equations[j].parents))
            for j in nodes
        ),
        tuple(
            replace(
                push,
                variable=users[push.variable],
                cause=None if push.cause is None else users[push.cause],
            )
            for push in pushes
        ),
        baseline[nodes],
        present[nodes],
        covariance[np.ix_(nodes, nodes)],
        means.known_slopes.T[nodes],
    )


def _equation(effect: int, family: Family, graph: ScreenGraph, row_slopes: Slopes) -> LevelEquation:
    terms, covariance = graph.causes[effect]
    places = [place for place, term in enumerate(terms) if not term.offer.conditions]
    from_rows = {cause: slope for (cause, j), slope in row_slopes.items() if j == effect}
    parents = (*(terms[place].offer.cause for place in places), *from_rows)
    slopes = [terms[place].weight for place in places] + [s.size for s in from_rows.values()]
    root = np.diag([0.0] * len(places) + [slope.error for slope in from_rows.values()])
    root[: len(places), : len(places)] = matrix_root(covariance[np.ix_(places, places)])
    if family.counted:
        form = "counts that are Poisson about a level"
    elif _has_zeros(family):
        form = "log values, with zeros left to chance"
    else:
        form = f"{family.scale} values"
    if parents:
        form += "; linear in the parents' levels"
    return LevelEquation(parents, np.array(slopes), root, form)


def _direct_shifts(graph: ScreenGraph, slopes: np.ndarray) -> list[Push]:
    """Add to the graph's direct terms the shift of each target, and those of unmeasured targets."""
    shifts = graph.shifts
    pushes = [
        Push(condition, effect, term.weight, float(np.sqrt(variance)), term.offer.cause)
        for effect, (terms, covariance) in enumerate(graph.causes)
        for term, variance in zip(terms, covariance.diagonal(), strict=True)
        for condition in term.offer.conditions
    ]
    unmeasured = ~(shifts.controls | shifts.hits.any(axis=1))[:, None]
    unexplained = shifts.sizes - (shifts.sizes * (graph.live | unmeasured)) @ slopes
    weights = np.eye(len(slopes)) - slopes
    for condition in np.flatnonzero(~shifts.controls).tolist():
        spread = np.sqrt(shifts.variances[condition])[:, None] * weights
        variances = (shifts.correlations @ spread * spread).sum(axis=0)
        sizes = unexplained[condition]
        clear = unmeasured[condition] & (sizes**2 / 2 > shifts.bar * variances)
        for j in np.flatnonzero(shifts.hits[condition] | clear).tolist():
            pushes.append(Push(condition, j, float(sizes[j]), float(np.sqrt(variances[j]))))
    return pushes


def _distribution(
    experiments: Experiments, baseline: np.ndarray, shifts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the baseline, the fraction of each column that is not zero, and the covariance."""
    table, means = experiments.table, experiments.means
    baseline, present = baseline.copy(), np.ones(table.p)
    spreads, values = np.sqrt(means.covariance.diagonal()), table.recorded
    scaled = means.covariance / np.outer(spreads, spreads)
    np.fill_diagonal(scaled, means.level_variances / spreads**2)
    for j in np.flatnonzero(table.columns_where(_has_zeros)):
        rows = values[:, j] > 0
        logs = np.log(values[rows, j]) - shifts[table.groups[rows], j]
        logs -= table.roles.exogenous[rows] @ means.known_slopes[:, j]
        baseline[j], spreads[j] = logs.mean(), max(logs.std(), 1e-6)
        present[j] = len(logs) / (np.count_nonzero(~np.isnan(values[:, j])) + 1)
    # Without the noise of counting, an estimated covariance may need mending to be one.
    least = 1e-3 if any(family.counted for family in table.families) else 1e-9
    eigenvalues, axes = np.linalg.eigh(scaled)
    scaled = axes * np.maximum(eigenvalues, least) @ axes.T
    return baseline, present, scaled * np.outer(spreads, spreads)


def _has_zeros(family: Family) -> bool:
    return family.two_part or family.has_limit
