"""One resample of a series, for the bootstrap."""

from dataclasses import replace

import numpy as np

from hmrs._data.measured_table import Table


def resampled(rows: Table, rng: np.random.Generator) -> Table:
    """Draw whole units of a panel's window, and otherwise blocks of its rows.

    Each row brings its past, so a block need only cover what memory the equations miss. Its length
    is the cube root of the rows' number (Hall, Horowitz and Jing, 1995).
    """
    order, n = rows.roles.sequence, len(rows)
    if rows.groups_are_units:
        units = np.split(order, np.flatnonzero(np.diff(rows.groups[order])) + 1)
        drawn = [units[k] for k in rng.integers(len(units), size=len(units))]
        table, groups = (
            rows.take(np.concatenate(drawn)),
            np.repeat(np.arange(len(drawn)), list(map(len, drawn))),
        )
        return replace(table, roles=replace(table.roles, groups=groups, units=groups))
    length = int(np.ceil(np.cbrt(n)))
    blocks = rng.integers(n, size=(-(-n // length), 1)) + np.arange(length)
    return rows.take(rng.permutation(order[blocks.ravel()[:n] % n]))
