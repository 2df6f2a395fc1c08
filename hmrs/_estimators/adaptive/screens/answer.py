"""The step in which the experiments decide: from their graph to a model's equations and edges."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from hmrs._data.factors import HiddenFactors
from hmrs._data.knowledge import Constraints
from hmrs._estimators.adaptive.steps import TEMPER
from hmrs._families.distribution import matrix_root
from hmrs._graphs.cycles import upstream_first
from hmrs._model.equilibrium.recording import WITH_ZEROS
from hmrs._model.equilibrium.system import Equilibrium, LevelEquation, Push, settled
from hmrs._model.structure import Edge
from hmrs._search.screens.graph import ScreenGraph, search_screen
from hmrs._search.screens.parents import Chosen

from .experiments import Experiments
from .rows import Slopes, borne_out, within_conditions

_FORMS = {
    "signed": "raw values",
    "positive": "log values",
    "count": "counts that are Poisson about a level",
    **dict.fromkeys(WITH_ZEROS, "log values, with zeros left to chance"),
}


class ScreenAnswer(NamedTuple):
    """In the user's order of columns."""

    system: Equilibrium
    edges: list[Edge]
    order: np.ndarray
    hidden: HiddenFactors | None
    # Whether the edges from variables that are no targets could be taken from the rows.
    rows_trusted: bool


def answer_by_experiments(
    experiments: Experiments,
    constraints: Constraints,
    feedback: bool,
    hidden: int | str,
    columns: np.ndarray,
) -> ScreenAnswer:
    """`columns[node]` is the user's index of each of the table's columns."""
    means, shifts = experiments.means, experiments.shifts
    by_rows, factors = within_conditions(means, experiments.ordering(constraints), hidden)
    trusted, slopes = borne_out(by_rows, shifts), {}
    given, hints = np.zeros((len(columns),) * 2), np.zeros((len(columns),) * 2, bool)
    # An experiment that moves a cause judges the edges that the rows offer. Other edges stand.
    for (cause, effect), own in by_rows.items():
        if constraints.required[cause, effect] or (trusted and not shifts.targets[cause]):
            if shifts.stirred[cause]:
                hints[cause, effect] = not shifts.targets[cause]
            else:
                slopes[cause, effect], given[cause, effect] = own, own.size or np.finfo(float).tiny
    graph = search_screen(shifts, constraints, feedback, given, hints)
    found = _Found(experiments, graph, slopes, columns)
    edges = [
        replace(own, cause=int(columns[own.cause]), effect=int(columns[own.effect]))
        for own in found.edges(constraints)
    ]
    order = columns[upstream_first(graph.edges | constraints.precedes)]
    return ScreenAnswer(
        found.system(), edges, order, factors and factors.take(np.argsort(columns)), trusted
    )


@dataclass(frozen=True)
class _Found:
    experiments: Experiments
    graph: ScreenGraph
    # Those that come from the rows.
    slopes: Slopes
    columns: np.ndarray

    def edges(self, constraints: Constraints) -> list[Edge]:
        edges = [
            Edge(*edge, own.size, None, "none", _firmness(own.gain), 0.5)
            for edge, own in self.slopes.items()
        ]
        for effect, causes in enumerate(self.graph.causes):
            for cause in {own.offer.cause for own in causes.terms}:
                terms = [own for own in causes.terms if own.offer.cause == cause]
                edges.append(self._edge(cause, effect, terms))
        return [
            own
            if constraints.allowed[own.effect, own.cause]
            else replace(own, evidence="prior", agreement=1.0)
            for own in edges
        ]

    def _edge(self, cause: int, effect: int, terms: list[Chosen]) -> Edge:
        """Its weight is its slope or, without one, the largest of its direct shifts."""
        main = max(terms, key=lambda own: (not own.offer.conditions, abs(own.weight)))
        hits, support = self.graph.shifts.hits, _firmness(max(own.gain for own in terms))
        tried = list(main.offer.conditions) or np.flatnonzero(hits[:, cause])
        partners = hits[tried].all(axis=0) & (np.arange(hits.shape[1]) != cause)
        # A partner in all these experiments may be the cause, unless others show what it does.
        known = np.delete(hits, tried, axis=0).any(axis=0) & (not main.offer.conditions)
        if not len(tried) or (partners & ~known).any():
            return Edge(cause, effect, main.weight, None, "none", support, 0.5)
        agreement = _firmness(max(own.own_gain for own in terms))
        return Edge(cause, effect, main.weight, None, "experiment", support, agreement)

    def system(self) -> Equilibrium:
        means, nodes = self.experiments.means, np.argsort(self.columns)
        equations, slopes = (
            [self._equation(j) for j in range(len(nodes))],
            np.zeros_like(means.covariance),
        )
        for effect, own in enumerate(equations):
            slopes[list(own.parents), effect] = own.slopes
        pushes, pushed = self._pushes(slopes), np.zeros_like(means.levels)
        for push in pushes:
            pushed[push.condition, push.variable] += push.size
        baseline, present, covariance = self._law(settled(slopes, pushed))
        users = self.columns.tolist()
        return Equilibrium(
            tuple(
                replace(equations[j], parents=tuple(users[k] for k in equations[j].parents))
                for j in nodes
            ),
            tuple(
                replace(
                    own,
                    variable=users[own.variable],
                    cause=None if own.cause is None else users[own.cause],
                )
                for own in pushes
            ),
            baseline[nodes],
            present[nodes],
            covariance[np.ix_(nodes, nodes)],
            means.known_slopes.T[nodes],
        )

    def _equation(self, effect: int) -> LevelEquation:
        terms, covariance = self.graph.causes[effect]
        places = [place for place, own in enumerate(terms) if not own.offer.conditions]
        by_rows = {cause: own for (cause, j), own in self.slopes.items() if j == effect}
        errors = np.diag([0.0] * len(places) + [own.error for own in by_rows.values()])
        errors[: len(places), : len(places)] = matrix_root(covariance[np.ix_(places, places)])
        form = _FORMS[self.experiments.table.kinds[effect]]
        return LevelEquation(
            (*(terms[place].offer.cause for place in places), *by_rows),
            np.array(
                [terms[place].weight for place in places] + [own.size for own in by_rows.values()]
            ),
            errors,
            form + "; linear in the parents' levels" * bool(len(errors)),
        )

    def _pushes(self, slopes: np.ndarray) -> list[Push]:
        """Add to the direct terms each target's own push, and those of unmeasured targets."""
        shifts = self.graph.shifts
        pushes = [
            Push(condition, effect, own.weight, float(np.sqrt(variance)), own.offer.cause)
            for effect, (terms, covariance) in enumerate(self.graph.causes)
            for own, variance in zip(terms, covariance.diagonal(), strict=True)
            for condition in own.offer.conditions
        ]
        unmeasured = ~(shifts.controls | shifts.hits.any(axis=1))[:, None]
        left = shifts.sizes - (shifts.sizes * (self.graph.live | unmeasured)) @ slopes
        weights = np.eye(len(slopes)) - slopes
        for condition in np.flatnonzero(~shifts.controls).tolist():
            spread = np.sqrt(shifts.variances[condition])[:, None] * weights
            variances = (shifts.correlations @ spread * spread).sum(axis=0)
            clear = unmeasured[condition] & (left[condition] ** 2 / 2 > shifts.bar * variances)
            for j in np.flatnonzero(shifts.hits[condition] | clear).tolist():
                pushes.append(
                    Push(condition, j, float(left[condition, j]), float(np.sqrt(variances[j])))
                )
        return pushes

    def _law(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the baseline, the shares of amounts that are present, and the covariance."""
        table, means = self.experiments.table, self.experiments.means
        baseline, present = self.graph.shifts.baseline.copy(), np.ones(table.p)
        spreads, values = np.sqrt(means.covariance.diagonal()), table.recorded
        among = means.covariance / np.outer(spreads, spreads)
        np.fill_diagonal(among, means.level_variances / spreads**2)
        for j in np.flatnonzero(np.isin(table.kinds, WITH_ZEROS)):
            there, seen = values[:, j] > 0, np.count_nonzero(~np.isnan(values[:, j]))
            logs = np.log(values[there, j]) - shifts[table.groups[there], j]
            logs -= table.roles.exogenous[there] @ means.known_slopes[:, j]
            baseline[j], spreads[j] = logs.mean(), max(logs.std(), 1e-6)
            present[j] = len(logs) / (seen + 1)
        # Without the noise of counting, an estimated covariance may need mending to be one.
        squares, axes = np.linalg.eigh(among)
        among = axes * np.maximum(squares, 1e-3 if "count" in table.kinds else 1e-9) @ axes.T
        return baseline, present, among * np.outer(spreads, spreads)


def _firmness(gain: float) -> float:
    return round(float(expit(TEMPER * max(gain, 0))), 6)
