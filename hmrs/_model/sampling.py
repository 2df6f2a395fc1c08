"""Drawing from a model: whole rows, and the cells of a row that were not observed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hmrs._data.roles import RowRoles
from hmrs._data.table import Measured

from .imputation import fill_by_model, open_shares
from .structure import Structure

# Draws of a row's open cells. Many give an expectation to about 1%, and a few a start for a chain.
MANY_DRAWS, _FEW_DRAWS = 200, 10


def draw_rows(
    model: Structure,
    roles: RowRoles,
    do: Mapping[int, float],
    rng: np.random.Generator,
    within_range: bool = False,
) -> Measured:
    """Draw each variable from its equation, causes first. Roles without conditions get some."""
    n, unknown = len(roles.groups), not roles.labels
    roles = roles.in_terms_of(model.labels, model.typical_size)
    if unknown and model.conditions:
        shares = [condition.share for condition in model.conditions]
        roles = replace(roles, groups=rng.choice(len(shares), n, p=shares))
    values = np.full((n, len(model.variables)), np.inf, order="F")
    table = Measured.of(values, model.variables, roles)
    for j in model.order:
        variable = model.variables[j]
        drawn = variable.possible(model.equations[j].quantile(table, table.values, rng.random(n)))
        table.values[:, j] = do.get(
            j, drawn.clip(variable.low, variable.high) if within_range else drawn
        )
    return table


def weighted_draws(
    model: Structure, table: Measured, nodes: Sequence[int], draws: int, mixed: bool
) -> Iterator[tuple[Measured, np.ndarray]]:
    """Yield completions of the rows, with log weights that sum to each row's likelihood.

    This is likelihood weighting (Fung and Chang, 1989). An open cell is drawn from its equation.
    An observed one weighs in with its density, and one below a limit with the chance of that.
    With `mixed`, the conditions are open too, and each is tried in turn. Only the `nodes` count.
    """
    draws = 1 if table.observed[:, nodes].all() else draws
    # A Latin hypercube, shared by the rows, so that no row's result depends on the others.
    strata = np.tile((np.arange(draws) + 0.5) / draws, (len(nodes), 1))
    strata = np.random.default_rng(0).permuted(strata, axis=1)
    for group, share in enumerate([own.share for own in model.conditions] if mixed else [1.0]):
        roles = replace(table.roles, groups=np.full(len(table), group)) if mixed else table.roles
        for shares in strata.T:
            drawn = replace(table, values=table.values.copy(order="F"), roles=roles)
            log_weights = np.full(len(table), np.log(share / draws))
            for j, stratum in zip(nodes, shares, strict=True):
                equation, seen, values = model.equations[j], table.observed[:, j], drawn.values
                if not seen.all():
                    low, high = open_shares(equation, drawn)
                    offers = equation.quantile(drawn, values, low + (high - low) * stratum)
                    values[~seen, j] = model.variables[j].possible(offers)[~seen]
                    log_weights += np.log(np.maximum(high, 1e-300))
                log_weights += np.where(seen, equation.log_density(drawn, values), 0)
            yield drawn, np.nan_to_num(log_weights, nan=-np.inf)


def complete(model: Structure, table: Measured, mixed: bool = False) -> Measured:
    """Draw the open cells, and with `mixed` the conditions, given the rest of each row."""
    if table.observed.all() and not mixed:
        return table
    rng, best = np.random.default_rng(0), np.full(len(table), -np.inf)
    values, groups = table.values.copy(order="F"), table.groups.copy()
    for drawn, log_weights in weighted_draws(model, table, model.order, _FEW_DRAWS, mixed):
        # The largest after Gumbel's noise is a draw in proportion to the weights.
        better = (keys := log_weights + rng.gumbel(size=len(table))) >= best
        best[better], values[better] = keys[better], drawn.values[better]
        groups[better] = drawn.groups[better]
    table = replace(table, values=values, roles=replace(table.roles, groups=groups))
    return fill_by_model(table, [model.equations[j] for j in model.order], rng)
