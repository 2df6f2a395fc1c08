"""Drawing from a model: whole rows, and the cells of a row that were not observed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._equations.factors import factor_posterior
from hmrs._equations.imputation import fill_by_model, open_cell_bounds

from .structure import Structure

# Draws of a row's open cells. Both are judgements: many give an expectation to about 1%, and a few
# give the start of a chain that then redraws them.
MANY_DRAWS, _FEW_DRAWS = 200, 10


def with_conditions(model: Structure, roles: RowRoles, rng: np.random.Generator) -> RowRoles:
    """Return the roles in the model's terms. Rows without conditions mix them as its table did."""
    unknown, roles = not roles.labels, model.align_roles(roles)
    if unknown and model.conditions:
        shares = [condition.share for condition in model.conditions]
        roles = replace(roles, groups=rng.choice(len(shares), len(roles.groups), p=shares))
    if model.batches and roles.batch_codes is None:
        n = len(roles.groups)
        codes = [rng.choice(len(batch.shares), n, p=batch.shares) for batch in model.batches]
        roles = roles.in_batches(model.batches, np.column_stack(codes))
    return roles


def draw_rows(
    model: Structure,
    roles: RowRoles,
    do: Mapping[int, float],
    rng: np.random.Generator,
    within_range: bool = False,
) -> Table:
    """Draw each variable from its equation, causes first."""
    n, roles = len(roles.groups), with_conditions(model, roles, rng)
    values = np.full((n, len(model.variables)), np.inf, order="F")
    table = Table.of(values, model.variables, roles)
    hidden = model.hidden
    if hidden:
        table = table.with_factors(rng.standard_normal((n, len(hidden.names))), hidden)
    # Shares are taken of their total once all the amounts are known.
    closed = hidden and hidden.total
    sizes = np.ones((1, values.shape[1])) if closed else table.hidden_sizes
    for j in model.order:
        variable = model.variables[j]
        drawn = model.equations[j].quantile(table, table.values, rng.random(n))
        drawn = variable.into_support(drawn)
        if within_range and not closed:
            drawn = drawn.clip(variable.low / sizes[:, j], variable.high / sizes[:, j])
        table.values[:, j] = do[j] / sizes[:, j] if j in do else drawn
    if hidden and hidden.total:
        totals = np.maximum(table.values.sum(axis=1), 1e-300)
        table.roles.factors[:, 0] = np.log(hidden.total / totals) / hidden.exposures[0]
    # A copy, which has forgotten the sizes of any earlier factors.
    return replace(table)


def weighted_draws(
    model: Structure, table: Table, nodes: list[int], draws: int, conditions_unknown: bool
) -> Iterator[tuple[Table, np.ndarray]]:
    """Yield completions of the rows, with log weights that sum to each row's likelihood.

    This is likelihood weighting (Fung and Chang, 1989). An open cell is drawn from its equation.
    An observed one weighs in with its density, and one below a limit with the chance of that.
    With `conditions_unknown`, each condition is tried in turn. Only the `nodes` count.
    Hidden factors are drawn from near their posterior, and weighted to make up for the difference.
    """
    hidden = table.hidden
    draws = 1 if table.observed[:, nodes].all() and not hidden else draws
    # A Latin hypercube, shared by the rows, so that no row's result depends on the others.
    dimensions = len(nodes) + table.roles.factors.shape[1]
    strata = np.tile((np.arange(draws) + 0.5) / draws, (dimensions, 1))
    strata = np.random.default_rng(0).permuted(strata, axis=1)
    for_cells, for_factors = strata[: len(nodes)], strata[len(nodes) :]
    shares = [condition.share for condition in model.conditions] if conditions_unknown else [1.0]
    for group, share in enumerate(shares):
        roles = (
            replace(table.roles, groups=np.full(len(table), group))
            if conditions_unknown
            else table.roles
        )
        given = replace(table, roles=roles)
        if hidden:
            modes, roots = factor_posterior((model.equations[j] for j in nodes), given)
        for probabilities, scores in zip(for_cells.T, ndtri(for_factors.T), strict=True):
            drawn = given.with_values(table.values.copy(order="F"))
            log_weights = np.full(len(table), np.log(share / draws))
            if hidden:
                factors = modes + roots @ scores
                drawn = drawn.with_factors(factors, hidden)
                # The prior over the proposal, and the Jacobian from amounts to recorded values.
                log_weights += (scores @ scores - (factors**2).sum(axis=1)) / 2
                log_weights += np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
                exposure = (table.values[:, nodes] > 0) @ hidden.exposures[nodes]
                log_weights -= factors[:, 0] * exposure
            for j, stratum in zip(nodes, probabilities, strict=True):
                equation, seen, values = model.equations[j], table.observed[:, j], drawn.values
                if not seen.all():
                    low, high = open_cell_bounds(equation, drawn)
                    proposals = equation.quantile(drawn, values, low + (high - low) * stratum)
                    values[~seen, j] = model.variables[j].into_support(proposals)[~seen]
                    log_weights += np.log(np.maximum(high, 1e-300))
                log_weights += np.where(seen, equation.log_density(drawn, values), 0)
            yield drawn, np.nan_to_num(log_weights, nan=-np.inf)


def complete(model: Structure, table: Table, conditions_unknown: bool = False) -> Table:
    """Draw the open cells, the factors and any unknown conditions, given the rest."""
    if table.observed.all() and not (conditions_unknown or model.hidden):
        return table
    rng, best = np.random.default_rng(0), np.full(len(table), -np.inf)
    recorded = table.values.copy(order="F")
    groups, factors = table.groups.copy(), table.roles.factors.copy()
    for drawn, log_weights in weighted_draws(
        model, table, list(model.order), _FEW_DRAWS, conditions_unknown
    ):
        # The largest after Gumbel's noise is a draw in proportion to the weights.
        keys = log_weights + rng.gumbel(size=len(table))
        better = keys >= best
        best[better], groups[better] = keys[better], drawn.groups[better]
        recorded[better] = (drawn.values * drawn.hidden_sizes)[better]
        factors[better] = drawn.roles.factors[better]
    table = replace(table, values=recorded, roles=replace(table.roles, groups=groups))
    table = table.with_factors(factors, table.hidden)
    return fill_by_model(table, [model.equations[j] for j in model.order], rng)
