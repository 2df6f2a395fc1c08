"""The pilot fit: RefinedHMRS on any table of independent rows, for a first graph and outliers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._equations.terms import on_main_scale
from hmrs._estimators.refined.estimator import RefinedHMRS
from hmrs._pipeline.design import Design
from hmrs._pipeline.search import Pair, Parents
from hmrs._search.orders import nearest_allowed_order


@dataclass(frozen=True)
class Pilot:
    """`refined` has the user's order of columns, and the rest is by node."""

    refined: RefinedHMRS
    # Whether it saw the table itself, so that its graph may be the answer.
    fitted_untransformed: bool
    order: list[int]
    parents: Parents
    margins: dict[Pair, float]


def fit_pilot(design: Design) -> Design:
    if design.timing or design.experiments_decide:
        return design
    table, nodes = design.search_problem.table, np.argsort(design.columns)
    fitted_untransformed = bool(
        all(family.follows_one_link for family in table.families)
        and table.observed.all()
        and table.group_count == 1
        and not (table.hidden or table.roles.batches or table.roles.copied)
    )
    values = table.values if fitted_untransformed else _positive_view(table)
    frame = pd.DataFrame(values[:, nodes], columns=design.in_users_order(design.names), copy=False)
    options = design.options
    refined = RefinedHMRS(prior_knowledge=options.prior_knowledge, n_jobs=options.n_jobs).fit(frame)
    refined._skip_checks()
    margins = {
        (int(nodes[cause]), int(nodes[effect])): margin
        for (cause, effect), margin in refined._margins_.items()
    }
    parents: Parents = [() for _ in nodes]
    for cause, effect in sorted(margins):
        if design.constraints.allowed[cause, effect]:
            parents[effect] += (cause,)
    order = nearest_allowed_order(nodes[refined.causal_order_], design.constraints)
    return replace(design, pilot=Pilot(refined, fitted_untransformed, order, parents, margins))


def _positive_view(table: Table) -> np.ndarray:
    """Return values whose logs are the columns' main scales, less the conditions and factors."""
    scaled = on_main_scale(table)
    within = table.adjusted(scaled)
    jitter = np.random.default_rng(0).random(scaled.shape)
    # A column that only restates the conditions must keep something that varies.
    varies = within.std(axis=1) > 1e-6 * scaled.std(axis=1)
    logs = np.where(varies[:, None], within, scaled + 1e-2 * jitter)
    # Nor may two columns with a few values each agree by chance, which RefinedHMRS would refuse.
    discrete = table.columns_where(lambda family: not family.continuous)
    if discrete.any():
        logs += 1e-4 * jitter * logs.std(axis=1, keepdims=True) * discrete[:, None]
    return np.exp(np.clip(logs, -300, 300)).T
