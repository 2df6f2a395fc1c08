"""Cutting a long table down, and leaving out the columns that say nothing in the rows kept."""

from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from hmrs._wording import counted, some_of
from hmrs.simulation import Dataset


def at_most(data: Dataset, rows: int, notices: list[str]) -> Dataset:
    """Keep the start of a series, or a fixed random sample of a table's rows, in their order."""
    total = len(data.X)
    if data.time is not None:
        notices.append(f"Kept the first {rows:,} of {total:,} rows, for most_rows.")
        return data.take(np.arange(rows))
    notices.append(f"Kept a random {rows:,} of {total:,} rows, for most_rows.")
    # Unlike that of default_rng, this generator's stream is fixed across releases of numpy.
    return data.take(np.sort(np.random.RandomState(0).permutation(total)[:rows]))


def without_unusable_columns(
    data: Dataset, columns: list[str], notices: list[str]
) -> tuple[Dataset, list[str]]:
    """Leave out each column that is constant or at least half empty, with its edges."""
    frame = pd.DataFrame(data.X)
    is_usable = ((frame.nunique() > 1) & (frame.isna().mean() < 0.5)).to_numpy()
    if is_usable.all():
        return data, columns
    if not is_usable.any():
        raise ValueError("Every column is constant or half empty in the rows kept. Keep more rows.")
    dropped = list(map(repr, compress(columns, ~is_usable)))
    notices.append(
        f"Left out {counted(len(dropped), 'column')}, constant or half empty in the rows kept: "
        f"{some_of(dropped, 8)}."
    )
    kept = np.flatnonzero(is_usable)
    targets = {
        label: np.flatnonzero(np.isin(kept, nodes)).tolist()
        for label, nodes in (data.targets or {}).items()
    }
    lagged = data.lagged_adjacency
    narrowed = replace(
        data,
        X=np.ascontiguousarray(data.X[:, kept]),
        adjacency=data.adjacency[np.ix_(kept, kept)],
        targets=targets or None,
        lagged_adjacency=None if lagged is None else lagged[:, kept][:, :, kept],
        tiers=None if data.tiers is None else data.tiers[kept],
    )
    return narrowed, list(compress(columns, is_usable))
