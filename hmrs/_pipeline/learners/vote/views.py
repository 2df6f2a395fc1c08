"""The table as each voter sees it."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from hmrs._compiled.centring import centred
from hmrs._data.measured_table import Table
from hmrs._equations.terms import Basis, Term
from hmrs._families import signed


def on_scale(table: Table, scale: str) -> Table:
    """Return the "log", "raw" or "rank" values as signed columns. Those of few values stay so."""
    values, kinds = table.values.copy(), list(table.kinds)
    for j in np.flatnonzero(table.columns_where(lambda family: not family.few_values)):
        basis = Basis.of(values[:, j], kinds[j], table.log_sizes)
        term = Term.MAIN if scale == "log" else Term.RAW
        values[:, j] = basis.predictors(values[:, j], table.log_sizes, term)[0]
        if scale == "rank":
            values[:, j] = ndtri(rankdata(values[:, j]) / (len(values) + 1))
        kinds[j] = signed.FAMILY.kind
    return replace(table, values=values, kinds=tuple(kinds))


def innovations(table: Table) -> Table:
    """Take from each continuous value what the one before it predicts."""
    values = table.values.copy()
    for j, family in enumerate(table.families):
        if family.continuous:
            scaled = family.to_scale(values[:, j])
            peak = np.abs(scaled).max()
            past = centred(scaled[None] / peak, table.groups)[0]
            memory = past[1:] @ past[:-1] / (past @ past + 1e-30)
            values[:, j] = family.from_scale(scaled - memory * peak * np.r_[past[0], past[:-1]])
    return replace(table, values=values)
