"""Outliers: cells that no equation could have given, such as a slipped decimal mark."""

from dataclasses import replace

import numpy as np

from hmrs._pipeline.design import Design


def set_outliers_aside(design: Design) -> Design:
    """Drop each row in which the pilot fit found one."""
    if not design.pilot:
        return design
    table, cells = design.problem.table, design.pilot.refined.outliers_
    node_of = {name: node for node, name in enumerate(design.names)}
    rows = cells.row.to_numpy()
    nodes = np.array([node_of[name] for name in cells.column], dtype=np.intp)
    # A count or a zero is judged by its family, and an experiment may set any value.
    is_outlier = [
        table.observed[row, node]
        and table.families[node].continuous
        and not (design.targeted and table.groups[row] in design.targeted[node])
        for row, node in zip(rows, nodes, strict=True)
    ]
    recorded = table.values[rows, nodes] * table.hidden_sizes[rows, nodes]
    cells = cells.assign(row=table.roles.positions[rows], value=recorded)
    cells = cells[np.array(is_outlier, bool)].drop_duplicates()
    design = replace(design, outliers=cells.sort_values("row", kind="stable", ignore_index=True))
    if cells.empty:
        return design
    kept = ~np.isin(design.table.roles.positions, cells.row)
    search_rows = design.search_rows and np.count_nonzero(kept[: design.search_rows])
    return replace(design, table=design.table.take(np.flatnonzero(kept)), search_rows=search_rows)
