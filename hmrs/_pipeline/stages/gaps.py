"""Gaps, and cells below a detection limit: a first draw of each, which the learners improve."""

from dataclasses import replace

import numpy as np

from hmrs._equations.imputation import fill_gaussian
from hmrs._notices import Notice
from hmrs._pipeline.design import Design
from hmrs._wording import counted


def impute(design: Design) -> Design:
    measured = design.original
    gaps = np.count_nonzero(~measured.observed & np.isinf(measured.ceilings))
    if gaps:
        text = (
            f"The fit uses the {1 - gaps / measured.values.size:.1%} of cells that exist, around "
            f"{counted(gaps, 'gap')}. It assumes that whether a cell is missing does not depend on "
            "the value that it would have had."
        )
        design = design.with_notices(Notice("gaps", text))
    # A window of lags is filled as it is made, and a condition's means need no filling.
    if design.timing or design.experiments_decide:
        return design
    return replace(design, table=fill_gaussian(design.table, np.random.default_rng(0)))
