"""Survey weights: each row stands in the table as often as its weight says."""

from dataclasses import replace

import numpy as np

from hmrs._data.weights import effective_rows
from hmrs._notices import Notice
from hmrs._pipeline.design import Design


def draw_by_weight(design: Design) -> Design:
    """The rows are drawn in many rounds. The search reads the first, and the equations all."""
    weights = design.original.roles.weights
    assert weights is not None
    effective_n = effective_rows(weights)
    notice = Notice(
        "weights",
        f"Under their weights, the {len(weights):,} rows count as {effective_n:,} equal ones. The "
        "intervals allow for that, but not for strata or clusters.",
    )
    design = design.with_notices(notice)
    if design.experiments_decide:
        # The means of a screen take the weights as they are.
        return design
    # A series has lost its first rows to the lags.
    search_rows = effective_rows(np.asarray(design.table.roles.weights))
    return replace(design, table=design.table.as_weighted(whole=True), search_rows=search_rows)
