"""The pilot fit: RefinedHMRS on any table, to find its wild cells and give the search a start."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hmrs._data.measured_table import Table
from hmrs._data.variables import CONTINUOUS
from hmrs._equations.terms import on_main_scale
from hmrs._estimators.refined.estimator import RefinedHMRS
from hmrs._search.orders import nearest_allowed_order

from .forms import Design


@dataclass(frozen=True)
class Pilot:
    """`refined` has the user's order of columns, and the rest has the task's."""

    refined: RefinedHMRS
    # Whether it saw the table itself, so that its graph may be the answer.
    as_given: bool
    order: list[int]
    parents: list[tuple[int, ...]]
    margins: dict[tuple[int, int], float]
    outliers: pd.DataFrame


def pilot_fit(
    task: Design, columns: np.ndarray, names: Sequence[Hashable], settings: dict[str, Any]
) -> Pilot:
    """`columns[node]` is the user's index of each of the task's nodes."""
    table, nodes = task.table, np.argsort(columns)
    as_given = (
        set(table.kinds) == {"positive"}
        and table.observed.all()
        and table.group_count == 1
        and not (table.hidden or table.roles.batches or table.roles.copied)
    )
    values = table.values if as_given else _positive_view(table)
    refined = RefinedHMRS(**settings).fit(pd.DataFrame(values[:, nodes], columns=names, copy=False))
    margins = {
        (int(nodes[cause]), int(nodes[effect])): margin
        for (cause, effect), margin in refined._margins_.items()
    }
    parents: list[list[int]] = [[] for _ in nodes]
    for cause, effect in sorted(margins):
        if task.constraints.allowed[cause, effect]:
            parents[effect].append(cause)

    cells, node_of = refined.outliers_, dict(zip(names, nodes, strict=True))
    at = cells.row.to_numpy(), np.array([node_of[name] for name in cells.column], dtype=np.intp)
    # A count or a zero is judged by its own law, and an experiment may set any value.
    wild = [
        table.observed[row, node]
        and table.kinds[node] in CONTINUOUS
        and not (task.targeted and table.groups[row] in task.targeted[node])
        for row, node in zip(*at, strict=True)
    ]
    cells = cells.assign(
        row=table.roles.positions[at[0]],
        value=(table.values * table.hidden_sizes)[at] if len(cells) else [],
    )
    cells = (
        cells[np.array(wild, bool)]
        .drop_duplicates()
        .sort_values("row", kind="stable", ignore_index=True)
    )
    order = nearest_allowed_order(nodes[refined.causal_order_], task.constraints)
    return Pilot(refined, bool(as_given), order, list(map(tuple, parents)), margins, cells)


def _positive_view(table: Table) -> np.ndarray:
    """Return positive values whose logs are the columns' levels, less shifts and factors."""
    logs = on_main_scale(table)
    within = table.adjusted(logs)
    # A column that only restates the conditions must keep something that varies.
    varies = within.std(axis=1) > 1e-6 * logs.std(axis=1)
    jitter = np.random.default_rng(0).random(logs.shape)
    logs = np.where(varies[:, None], within, logs + 1e-2 * jitter)
    # Nor may two columns with a few values each agree by chance, which RefinedHMRS would refuse.
    if (stepped := ~np.isin(table.kinds, CONTINUOUS)).any():
        logs += 1e-4 * jitter * logs.std(axis=1, keepdims=True) * stepped[:, None]
    return np.exp(np.clip(logs, -300, 300)).T
