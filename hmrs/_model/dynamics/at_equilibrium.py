"""A screen, whose equations may have loops and are all solved together.

A change keeps each row's noise u = y - y B, alters the equations that it names, and solves them all
again. Setting a variable replaces its equation, and scaling multiplies it, so that a loop can still
work against the change.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hmrs._data.coordinates import Coordinates
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._model.equilibrium import categories
from hmrs._model.equilibrium.latent import LatentRows
from hmrs._model.equilibrium.linear_system import Equilibrium, on_unstable_loops, solve_equilibrium
from hmrs._model.equilibrium.posterior import Posterior, latent_posterior
from hmrs._model.responses.screen import ScreenResponses
from hmrs._model.rows import Intervention, Population, Quantity, Rows, scaled
from hmrs._model.sampling import with_conditions
from hmrs._model.structure import Edge, Structure
from hmrs._notices import Notice
from hmrs._wording import some_of

from .base import MOST_PAIRS, Dynamics, require

# Each row of counts needs matrices of its own, and so many give a ratio of means to about 1%.
_MOST_INFERRED_ROWS = 2000


class AtEquilibrium(Dynamics):
    """The equations are linear in the variables' `coordinates`. The parameters are the matrix B."""

    explains_rows = False
    # A judgement. A draw's solution is linear, so it differs little between rows.
    rows_for_a_draw = 500
    undecided_rule = None
    most_pairs = MOST_PAIRS

    def __init__(self, model: Structure, system: Equilibrium) -> None:
        super().__init__(model)
        self.system, self.coordinates = system, Coordinates(model.variables)

    def parents_of(self, variable: int) -> tuple[int, ...]:
        equations = (self.system.equations[k] for k in self.coordinates.of_variable(variable))
        parents = [parent for equation in equations for parent in equation.parents]
        return tuple(dict.fromkeys(self.coordinates.owners[parents].tolist()))

    def form_of(self, variable: int) -> str:
        return self.system.equations[variable].form

    def scales_of(self, edge: Edge) -> tuple[str, str]:
        cause, effect = (self.model.variables[j].family for j in (edge.cause, edge.effect))
        effect_scale = "probability" if effect.has_categories else effect.scale
        if edge.cause not in self.parents_of(edge.effect):
            return "experiment", effect_scale
        return "level" if cause.has_categories else cause.scale, effect_scale

    def is_stable(self, held: Iterable[int] = ()) -> bool:
        return not on_unstable_loops(
            self.system.slopes * ~np.isin(self.coordinates.owners, list(held))
        )

    def _require_stable(self, slopes: np.ndarray) -> None:
        loop = np.unique(self.coordinates.owners[on_unstable_loops(slopes)])
        if len(loop):
            names = some_of(self.model.variables[j].name for j in loop)
            raise ValueError(
                f"The feedback among {names} amplifies itself, so there is no stable equilibrium "
                "to answer from. Set one of them to a value, or forbid an edge of the loop and fit "
                "again."
            )

    def propagate(
        self,
        steps: Iterable[LatentRows],
        intervention: Intervention,
        parameters: np.ndarray | None = None,
    ) -> Iterator[LatentRows]:
        for rows in steps:
            yield replace(rows, latent=self._solved(rows.latent, intervention, parameters))

    def _solved(
        self, latent: np.ndarray, intervention: Intervention, drawn: np.ndarray | None = None
    ) -> np.ndarray:
        slopes = (self.system.slopes if drawn is None else drawn).copy()
        noise = latent - latent @ slopes
        for j in (*intervention.do, *intervention.held):
            block = self.coordinates.of_variable(j)
            slopes[:, block], noise[:, block] = 0, latent[:, block]
            if j in intervention.do:
                noise[:, block] = self._as_latent(j, np.atleast_1d(intervention.do[j]))
        for j, factor in intervention.scale.items():
            family = self.model.variables[j].family
            if family.scale == "raw":
                slopes[:, j] *= factor
                noise[:, j] *= factor
            else:
                values = family.from_scale(latent[:, j])
                values = scaled(self.model.variables[j], values, factor, strict=drawn is None)
                noise[:, j] += family.to_scale(values) - latent[:, j]
        if drawn is None:
            self._require_stable(slopes)
        return solve_equilibrium(slopes, noise)

    def _as_latent(self, j: int, values: np.ndarray) -> np.ndarray:
        variable = self.model.variables[j]
        if variable.family.logged and values.min() <= 0:
            raise ValueError(
                f"What acts in this model is the latent value behind {variable.name!r}, which "
                "cannot be 0. Set it to a small value, or scale it."
            )
        return variable.family.to_scale(categories.encoded(variable, values))

    def drawn_parameters(self, variables: Iterable[int], rng: np.random.Generator) -> np.ndarray:
        return self.system.drawn_slopes(rng)

    def population(
        self,
        table: Table | None,
        conditions_unknown: bool,
        intervention: Intervention,
        rng: np.random.Generator,
    ) -> Population:
        """The latent values give the change, and any recorded ones what it starts from."""
        if table is None:
            roles = with_conditions(self.model, RowRoles.read(self._drawn_rows), rng)
            rows = self._rows(self._drawn(self._means(roles), rng), roles)
            return Population(rows, [rows], self._worth_of_drawn_rows)
        table = table.as_weighted(whole=True)
        few = table.take(slice(_MOST_INFERRED_ROWS))
        rows = self._rows(self._posterior(few, few.recorded, conditions_unknown).draws, few.roles)
        return Population(rows, [rows], len(table) / table.design_effect, recorded=table.recorded)

    def variance_of_mean(
        self, population: Population, quantity: Quantity, after: Rows, mean: float
    ) -> float:
        """The rows hold a count's rate, so Poisson's noise about it is added."""
        values = quantity.of(after)
        variance = (values / quantity.unit(values)).var() / population.size
        if self.model.variables[quantity.variable].family.counted:
            variance += 1 / (mean * population.size + 1)
        return variance

    def cautions(self, reached: Sequence[int]) -> list[Notice]:
        """Add what a change may do that the slopes cannot show."""
        names, notices = self.model.names, super().cautions(reached)
        edges = [edge for edge in self.model.edge_list if edge.cause in reached]
        slopeless = [edge for edge in edges if edge.cause not in self.parents_of(edge.effect)]
        if slopeless:
            pairs = some_of(f"{names[edge.cause]} -> {names[edge.effect]}" for edge in slopeless)
            text = (
                f"This leaves out {pairs}. Experiments show those effects, but the measured "
                "value does not carry them, so they have no slope."
            )
            notices.append(Notice("effects_without_slope", text, level="warning"))
        moved = {j for condition in self.model.conditions for j in condition.targets}
        moved |= {edge.effect for edge in edges}
        untried = [names[j] for j in reached if j not in moved]
        if untried:
            text = f"No experiment acted on {some_of(untried)}, so what it does is largely unknown."
            notices.append(Notice("no_experiment", text, level="warning"))
        return notices

    def responses(
        self, table: Table, causes: Sequence[int], references: Mapping[int, float]
    ) -> ScreenResponses:
        self._require_stable(self.system.slopes)
        return ScreenResponses(self, table, causes, references)

    def prepare_table(self, table: Table) -> Table:
        return table.as_weighted()

    def sample(
        self, roles: RowRoles, do: Mapping[int, float], rng: np.random.Generator
    ) -> tuple[np.ndarray, None]:
        roles, intervention = with_conditions(self.model, roles, rng), Intervention(do)
        means = self._means(roles)
        latent = self._solved(self._drawn(means, rng), intervention)
        discrete = [j for j in categories.discrete_variables(self.coordinates) if j not in do]
        if discrete:
            # The solution is affine in the rows, so it carries their mean and covariance along.
            root = np.linalg.cholesky(self.system.covariance).T
            root = self._solved(root, intervention) - self._solved(0 * root, intervention)
            moments = self._solved(means, intervention), root.T @ root
            latent = categories.drawn(latent, *moments, self.coordinates, discrete, rng)
        values = self._rows(latent, roles).recorded(rng)
        values[:, list(do)] = list(do.values())
        return values, None

    def predict(self, table: Table, conditions_unknown: bool, variable: int) -> np.ndarray:
        """It is given the variable's parents, and all that the variable does not reach."""
        values = table.recorded.copy()
        values[:, list(set(self.reached([variable])) - set(self.parents_of(variable)))] = np.nan
        posterior = self._posterior(table, values, conditions_unknown)
        means = self._rows(posterior.modes, table.roles).means(variable, posterior.variances)
        return means[np.argsort(table.roles.positions)]

    def score(self, table: Table, conditions_unknown: bool) -> float:
        likelihoods = self._posterior(table, table.recorded, conditions_unknown).likelihoods
        moments = self._moments(table, conditions_unknown)
        likelihoods += categories.likelihood_correction(
            table.recorded, *moments, self.coordinates, self.model.rows
        )
        return float(np.average(likelihoods, weights=table.roles.weights))

    def condition_shifts(self, measure: Callable[[Table], np.ndarray]) -> np.ndarray | None:
        if not any(condition.targets for condition in self.model.conditions):
            return None
        return self.system.shifts(len(self.model.conditions))

    def condition_means(self) -> np.ndarray:
        return self.system.baseline + self.system.shifts(len(self.model.conditions))

    def _rows(self, latent: np.ndarray, roles: RowRoles) -> LatentRows:
        return LatentRows(latent, latent, roles.log_sizes, self.coordinates, self.system.present)

    def _means(self, roles: RowRoles) -> np.ndarray:
        return self.condition_means()[roles.groups] + roles.exogenous @ self.system.batch_slopes.T

    def _drawn(self, means: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        root = np.linalg.cholesky(self.system.covariance).T
        return means + rng.standard_normal(means.shape) @ root

    def _moments(self, table: Table, conditions_unknown: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's latent means, and their covariance. A mixture is taken as Gaussian."""
        means, covariance = self._means(table.roles), self.system.covariance
        if not conditions_unknown:
            return means, covariance
        shifts = self.system.shifts(len(self.model.conditions))
        shares = [condition.share for condition in self.model.conditions]
        between = np.cov(shifts.T, aweights=shares, ddof=0)
        return means + shares @ shifts - shifts[table.groups], covariance + between

    def _posterior(self, table: Table, values: np.ndarray, conditions_unknown: bool) -> Posterior:
        self._require_stable(self.system.slopes)
        variables = [self.model.variables[j] for j in self.coordinates.owners]
        return latent_posterior(
            self.coordinates.encode(values),
            variables,
            self.system.present,
            table.log_sizes,
            *self._moments(table, conditions_unknown),
        )

    def as_stored(self) -> Structure:
        if not categories.discrete_variables(self.coordinates):
            return self.model
        return replace(self.model, equilibrium=replace(self.system, linear_probabilities=True))

    def verify(self) -> None:
        model, system, owners = self.model, self.system, self.coordinates.owners
        m, rng = len(owners), np.random.default_rng(0)
        require(
            {
                "an equilibrium needs conditions": bool(model.conditions),
                "an equilibrium has no time": not model.timing,
                "each variable needs one equation": len(system.equations) == m
                and not model.equations,
            }
        )
        pairs = {(parent, j) for j in range(len(model.variables)) for parent in self.parents_of(j)}
        for shift in system.direct_shifts:
            if shift.cause is not None:
                pairs.add((shift.cause, owners[shift.variable]))
        edges = [(edge.cause, edge.effect) for edge in model.edge_list]
        terms = with_conditions(model, RowRoles.read(1), rng).exogenous.shape[1]
        require(
            {
                "the edges must be the equations'": edges == sorted(pairs),
                "an edge must join two variables": all(
                    cause < len(model.variables) and cause != effect for cause, effect in pairs
                ),
                "each parent needs a slope": all(
                    len(equation.slopes) == len(equation.parents) for equation in system.equations
                ),
                "each variable needs a baseline": system.baseline.shape == (m,),
                "each variable needs the share in which it is present": system.present.shape == (m,)
                and bool(np.all((system.present > 0) & (system.present <= 1))),
                "each variable needs its covariances": system.covariance.shape == (m, m),
                "each batch needs its slopes": system.batch_slopes.shape == (m, terms),
            }
        )
        # Using the parts shows any index or matrix that is not valid.
        system.drawn_slopes(rng)
        system.shifts(len(model.conditions))
        np.linalg.cholesky(system.covariance)
