"""What a fit found, in the user's order of columns, whichever route found it."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from hmrs._data.factors import HiddenFactors
from hmrs._data.measured_table import Table
from hmrs._data.row_roles import RowRoles
from hmrs._data.variables import Variable
from hmrs._estimators.refined.estimator import RefinedHMRS
from hmrs._graphs.evidence import Evidence
from hmrs._model.structure import Condition, Edge, Step

from . import notices
from .finishing import finished_equations
from .screens import notices as screen_notices
from .screens.answer import ScreenAnswer
from .sorted_table import SortedTable
from .steps import Answer

# A weight of zero would read as a missing edge.
_TINY = float(np.finfo(float).tiny)


@dataclass
class Result:
    """A margin is infinite in `edges` where the reverse is ruled out."""

    step: Step
    variables: list[Variable]
    equations: list[Any]
    edges: list[Edge]
    order: np.ndarray
    # The further fields of the CausalModel.
    parts: dict[str, Any]
    notices: list[str]
    cautions: list[str]
    refined: RefinedHMRS | None = None
    outliers: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["row", "column", "value"])
    )

    @classmethod
    def of_rows(
        cls,
        data: SortedTable,
        answer: Answer,
        evidence: dict[tuple[int, int], Evidence],
        table: Table,
        refined: RefinedHMRS | None = None,
    ) -> Self:
        """Finish the equations on `table`, which is a window in a series."""
        fit, columns, p = answer.fit, data.columns, table.p
        # Where the search read every row, it has drawn the open cells from these very equations.
        table = fit.family.table if len(fit.family.table) == len(table) else table
        equations = fit.equations if refined else finished_equations(fit, table)
        if refined:
            weights = [refined.adjacency_[columns[k], columns[j]] for k, j in fit.edges]
        else:
            weights = [
                w for own in equations if own.specification.terms for w in own.weights(table)
            ]
        edges = []
        rows = zip(
            fit.edges, weights, answer.support, answer.agreement, answer.margins, strict=True
        )
        for (k, j), weight, support, agreement, margin in rows:
            # Where experiments fixed the order, the reverse was never weighed.
            known = float(margin) if np.isfinite(margin) else None
            if not fit.family.constraints.allowed[j, k]:
                agreement, known = 1.0, np.inf
            (cause, effect), source = columns[[k % p, j]].tolist(), evidence[k, j]
            firmness = round(float(support), 6), round(float(agreement), 6)
            edges.append(
                Edge(cause, effect, float(weight) or _TINY, known, source, *firmness, k // p)
            )
        # An earlier value is the cause lag * p + column.
        numbers = (columns + p * np.arange(table.lags + 1)[:, None]).ravel()
        given = data.as_given([own.renumbered(numbers) for own in equations])
        roles = data.table.roles if table.groups_are_units else table.roles
        sought = {
            label: [own.column for own in given if group in own.conditions.hard]
            for group, label in enumerate(roles.labels if roles.targets is None else ())
        }
        hidden, names = (
            table.hidden and table.hidden.take(np.argsort(columns)),
            data.as_given(data.names),
        )
        worth = round(len(table) / table.design_effect)
        found = {label: [names[j] for j in hit] for label, hit in sought.items()}
        return cls(
            answer.step,
            data.as_given(data.variables),
            given,
            edges,
            columns[fit.order],
            _parts(roles, roles.targets or sought, worth, hidden),
            notices.target_notices(found) + notices.vote_notices(answer.reason),
            notices.factor_cautions(hidden, names)
            + notices.few_rows_cautions(worth, p)
            + notices.slope_notices(equations, table, data.variables),
            refined,
        )

    @classmethod
    def of_screen(cls, data: SortedTable, found: ScreenAnswer, roles: RowRoles) -> Self:
        names = data.as_given(data.names)
        edges = [
            replace(
                own,
                weight=own.weight or _TINY,
                margin=np.inf if own.evidence == "prior" else None,
                support=own.support or 0.0,
                agreement=own.agreement or 0.0,
            )
            for own in found.edges
        ]
        parts = _parts(roles, roles.targets or {}, len(roles.groups), found.hidden)
        return cls(
            "experiments",
            data.as_given(data.variables),
            list(found.system.equations),
            edges,
            found.order,
            parts | {"equilibrium": found.system},
            [],
            notices.factor_cautions(found.hidden, names)
            + screen_notices.answer_cautions(found, names),
        )

    def matrices(self) -> tuple[np.ndarray, np.ndarray, dict[tuple[int, int], float]]:
        """Return the weights as [lag, cause, effect], and each pair's decision and margin."""
        p, timing = len(self.variables), self.parts.get("timing")
        weights = np.zeros((timing.depth + 1 if timing else 1, p, p))
        decided, margins = np.zeros((p, p), bool), {}
        # Deepest first, so that an edge within the row has the last word on its pair.
        for own in sorted(self.edges, key=lambda edge: -edge.lag):
            weights[own.lag, own.cause, own.effect] = own.weight
            if own.cause != own.effect:
                decided[own.cause, own.effect] = own.decided
                margins[own.cause, own.effect] = np.nan if own.margin is None else own.margin
        return weights, decided, margins

    def edge_list(self) -> tuple[Edge, ...]:
        """Return the edges as a model has them: sorted, and with finite margins only."""
        edges = (replace(own, margin=None) if own.margin == np.inf else own for own in self.edges)
        return tuple(sorted(edges, key=lambda own: (own.cause, own.effect, own.lag)))


def _parts(
    roles: RowRoles, targets: dict[Hashable, list[int]], rows: int, hidden: HiddenFactors | None
) -> dict[str, Any]:
    counts = np.maximum(np.bincount(roles.groups, minlength=len(targets)), 1)
    shares = zip(targets.items(), (counts / counts.sum()).tolist(), strict=False)
    conditions = (
        Condition(k, share, tuple(hit), k in roles.controls) for (k, hit), share in shares
    )
    return {
        "rows": rows,
        "hidden": hidden,
        "conditions": tuple(conditions),
        "typical_size": roles.typical_size,
        "batches": roles.batches,
    }
